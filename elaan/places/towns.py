"""The towns and ZIP codes that lie in a study."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from elaan.data.gazetteer import Gazetteer, united_states
from elaan.places.geography import Geography
from elaan.places.regions import grouping, regions
from elaan.places.tracts import Tracts

_PEOPLE_IN_A_HOUSEHOLD = 2.55
_USUAL_PEOPLE = {"tract": 4200.0, "block group": 1400.0}
# A harbour town's point can lie just off a simplified coast.
_OFFSHORE_DEGREES = 0.015


@dataclass(frozen=True)
class Town:
    """A town, a neighbourhood or a ZIP code: a point, and never a boundary.

    `name` is Flint or ZIP 60623, and `label` adds the state or the post office's town. `county`
    is a code, and `population` is 0 where it is not known.
    """

    code: str
    name: str
    label: str
    county: str
    population: int


def town(tracts: Tracts, code: str) -> Town | None:
    """The town (t4992982) or the ZIP code (z60623) of this code, if it lies in the study."""
    known = gazetteer(tracts)
    if code in known.zips.index:
        office, county = known.zips.at[code, "town"], known.zips.at[code, "county"]
        name = f"ZIP {code[1:]}"
        return Town(code, name, f"{name}, {united_states().towns.at[office, 'name']}", county, 0)
    if code not in known.towns.index:
        return None
    name, county, people = (known.towns.at[code, c] for c in ("name", "county", "population"))
    return Town(code, name, f"{name}, {regions(tracts)[county].state}", county, int(people))


def gazetteer(tracts: Tracts) -> Gazetteer:
    """The study's own towns and ZIP codes, with the `row` that each lies in, or else -1."""

    def compute() -> Gazetteer:
        every = surrounding_gazetteer(tracts)
        if tracts.geography is not None:
            return Gazetteer(*(each[each["row"] >= 0] for each in (every.towns, every.zips)))
        counties = [place.code for place in grouping(tracts, "county").regions]
        return Gazetteer(
            *(each[each["county"].isin(counties)] for each in (every.towns, every.zips))
        )

    return tracts.remember("gazetteer", compute)


def surrounding_gazetteer(tracts: Tracts) -> Gazetteer:
    """As `gazetteer`, but all of the study's states: a tract may be near a town outside it."""

    def compute() -> Gazetteer:
        every = _fictional(tracts) if tracts.fictional and tracts.geography else united_states()
        return Gazetteer(_placed(tracts, every.towns), _placed(tracts, every.zips))

    return tracts.remember("surrounding gazetteer", compute)


def neighbourhoods(towns: pd.DataFrame) -> np.ndarray:
    """Which towns are parts of a city. A borough is not one, being as well known as a city."""
    return ((towns["part_of"] != "") & (towns["fills"] == "")).to_numpy()


def people(tracts: Tracts) -> np.ndarray:
    """About how many live in each row, which is enough to size a town."""
    counted = tracts.households * _PEOPLE_IN_A_HOUSEHOLD
    return np.where(np.isfinite(counted), counted, _USUAL_PEOPLE[tracts.area])


def _fictional(tracts: Tracts) -> Gazetteer:
    from elaan.data.demo.towns import fictional_towns

    assert tracts.geography is not None
    lon, lat = tracts.geography.centres.T
    area = shapely.area(tracts.geography.shapes)
    frame = tracts.frame[["county"]].assign(lon=lon, lat=lat, area=area, people=people(tracts))
    return fictional_towns(frame)


def _placed(tracts: Tracts, points: pd.DataFrame) -> pd.DataFrame:
    """The points of the study's states. One that lies in a row takes that row's county."""
    states = points["county"].to_numpy(dtype="U2")
    ours = np.isin(states, ["", *(place.code for place in grouping(tracts, "state").regions)])
    points, states = points[ours], states[ours]
    if tracts.geography is None:
        return points.assign(row=-1)
    rows = _rows_at(tracts.geography, points, states)
    counties = np.where(rows >= 0, tracts.geoids[rows].astype("U5"), points["county"])
    return points.assign(row=rows, county=pd.Series(counties, points.index, dtype=object))


def _rows_at(geography: Geography, points: pd.DataFrame, states: np.ndarray) -> np.ndarray:
    spots = shapely.points(points[["lon", "lat"]].to_numpy())
    found = np.full(len(spots), -1)

    def keep(spot: np.ndarray, row: np.ndarray) -> None:
        agrees = (geography.tracts.ids[row].astype("U2") == states[spot]) | (states[spot] == "")
        found[spot[agrees]] = row[agrees]

    keep(*geography.index.query(spots, predicate="intersects"))
    lost = np.flatnonzero(found < 0)
    spot, row = geography.index.query_nearest(spots[lost], max_distance=_OFFSHORE_DEGREES)
    # The county tells a point offshore from one that is just beyond the study's edge.
    is_ours = geography.tracts.ids[row].astype("U5") == points["county"].to_numpy()[lost[spot]]
    keep(lost[spot[is_ours]], row[is_ours])
    return found
