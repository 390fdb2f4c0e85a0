"""The colours of a printed map of how far tracts are behind."""

import numpy as np

from elaan.count import wording
from elaan.count.course import Standing
from elaan.plots.palette import LIGHT, ramp

# Paper has few colours: the edges of their classes, in points behind.
_PAPER_EDGES = (10, 5, 2, -2, -5)
_PAPER_NAMES = ("10 or more", "5 to 10", "2 to 5", "Level", "Ahead", "Well ahead")


def behind_colours(standing: Standing, rows: np.ndarray) -> list[str]:
    """For paper, the colour of each row."""
    colours, behind = [colour for colour, _ in _paper_key()], standing.behind[rows]
    classes = np.searchsorted(-np.array(_PAPER_EDGES), -behind)
    classes[np.isnan(behind)] = np.where(standing.barely_started[rows], -2, -1)[np.isnan(behind)]
    return [colours[each] for each in classes]


def behind_key(used: list[str]) -> list[tuple[str, str]]:
    """Each colour with its name; those for no figure only if they are used."""
    return [
        entry for at, entry in enumerate(_paper_key()) if at < len(_PAPER_NAMES) or entry[0] in used
    ]


def _paper_key() -> list[tuple[str, str]]:
    shades = ramp(LIGHT.diverging, 9)[1:7]
    others = [(LIGHT.categories[4], wording.BARELY_STARTED), (LIGHT.no_data, "No rate")]
    return [*zip(shades, _PAPER_NAMES, strict=True), *others]
