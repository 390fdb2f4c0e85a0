"""The made-up places of the demo. Positions are kilometres east and north of `ORIGIN`."""

from typing import NamedTuple

ORIGIN = (-48.0, 36.5)  # in the open Atlantic, so that no basemap puts real streets under it
NORTH = 340


class State(NamedTuple):
    code: str
    name: str
    at: tuple[float, float]


class Town(NamedTuple):
    name: str
    at: tuple[float, float]
    share: float  # of the region's people
    radius: float


STATES = (
    State("91", "Averlane", (90, 190)),
    State("92", "Corvessa", (310, 110)),
    State("93", "Tamsland", (430, 240)),
)

CITIES = (
    Town("Port Averill", (318, 172), 0.205, 11),
    Town("Kestrel Falls", (118, 236), 0.095, 9),
    Town("Saint Orrin", (466, 262), 0.095, 8),
    Town("Marrow Bay", (152, 84), 0.075, 8),
    Town("Dunhallow", (268, 286), 0.045, 6.5),
    Town("Quillon", (212, 182), 0.022, 4.5),
    Town("Esker Mills", (44, 132), 0.022, 5),
    Town("Wrenhaven", (282, 66), 0.024, 5),
    Town("Gullsend", (452, 128), 0.004, 4),
)
CAMPUSES = ((212, 182), (124, 240), (460, 266), (311, 178))
RESORTS = ((452, 128), (405, 92), (372, 44), (560, 292), (30, 310))

# fmt: off
COAST = (
    (0, 42), (34, 30), (70, 38), (104, 24), (132, 34), (140, 58), (156, 76), (170, 60), (166, 36),
    (196, 16), (238, 8), (268, 22), (280, 44), (290, 60), (300, 42), (326, 50), (352, 78),
    (364, 108), (350, 128), (332, 132), (306, 126), (326, 144), (330, 162), (322, 170), (334, 180),
    (330, 208), (346, 186), (360, 166), (384, 160), (398, 138), (412, 120), (440, 110), (464, 120),
    (470, 146), (458, 152), (452, 134), (432, 132), (420, 152), (428, 182), (456, 198), (484, 222),
    (488, 246), (474, 258), (492, 268), (516, 258), (534, 274), (562, 282), (574, 306), (556, 330),
)
ISLANDS = (
    ((388, 86), (404, 84), (424, 94), (408, 102), (394, 98)),
    ((344, 26), (362, 32), (384, 52), (390, 68), (378, 60), (362, 42)),
    ((520, 232), (534, 234), (540, 246), (526, 246)),
    ((96, 8), (116, 4), (134, 12), (114, 13)),
)
RIVER = ((520, 352), (478, 338), (440, 356), (396, 332), (352, 346), (318, 326), (280, NORTH))
SURVEYED_BORDER = ((0, NORTH),)

COUNTIES = (
    "Averill", "Kestrel", "Orrin", "Marrow", "Dunhallow", "Quillon", "Esker", "Wrenhaven",
    "Gullsend", "Alderwick", "Ashgarth", "Barrowby", "Bellmarsh", "Birchollow", "Brackwater",
    "Calloway Ridge", "Cindervale", "Coldharbor", "Corrow", "Dellacourt", "Drummel", "Eastmere",
    "Elderfield", "Fallowby", "Farthing", "Fennick", "Foxmoor", "Garrow", "Glenmarrow", "Greyling",
    "Hallam Creek", "Harrowell", "Heronsgate", "Hollin", "Inglemoor", "Ironmere", "Jessamy",
    "Kilbrack", "Larkmead", "Linnet", "Lorrimer", "Maddern", "Merrowick", "Millrace", "Nettlecombe",
    "Norrell", "Oakhollow", "Osier", "Pellam", "Plover", "Quarrender", "Ravensby", "Redfern",
    "Rushmere", "Sallow", "Sedgely", "Stonewick", "Tansy", "Teasel", "Thornmere", "Umber",
    "Valewood", "Vetch", "Westerling", "Whinfell", "Willowmere", "Yarrow", "Zeller",
)
# fmt: on
