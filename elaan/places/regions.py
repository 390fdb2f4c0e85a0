"""The states and counties of a study, and the rows that lie in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from elaan.places.tracts import Tracts

Level = Literal["state", "county"]
LEVELS: tuple[Level, ...] = ("state", "county")
EVERYWHERE = "all"
_STATES_IN_A_NATION = 45


@dataclass(frozen=True)
class Region:
    """A state (two-digit code) or a county (five)."""

    code: str
    name: str
    state: str
    n_rows: int

    @property
    def is_state(self) -> bool:
        return len(self.code) == 2

    @property
    def label(self) -> str:
        return self.name if self.is_state else f"{self.name}, {self.state}"


@dataclass(frozen=True, eq=False)
class Grouping:
    """The states or the counties in order of code, and each row's position among them."""

    regions: list[Region]
    of_row: np.ndarray


def grouping(tracts: Tracts, level: Level) -> Grouping:
    def compute() -> Grouping:
        prefixes = tracts.geoids.astype("U2" if level == "state" else "U5")
        codes, firsts, of_row, sizes = np.unique(prefixes, True, True, True)
        names, states = (tracts.frame[column].iloc[firsts] for column in (level, "state"))
        return Grouping(list(map(Region, codes.tolist(), names, states, sizes.tolist())), of_row)

    return tracts.remember(f"{level} grouping", compute)


def regions(tracts: Tracts) -> dict[str, Region]:
    """Every state, then every county, by code."""
    every = (place for level in LEVELS for place in grouping(tracts, level).regions)
    return tracts.remember("regions", lambda: {place.code: place for place in every})


def whole_study(tracts: Tracts) -> str:
    """What to call all of the study's tracts together, after "in"."""
    states = tracts.remember("state names", lambda: tracts.frame["state"].unique().tolist())
    if len(states) == 1:
        return states[0]
    return "the nation" if len(states) >= _STATES_IN_A_NATION else "the whole study"


def rows_with_prefix(tracts: Tracts, prefix: str) -> np.ndarray:
    # IDs are sorted digits, and ":" sorts just after "9".
    return np.arange(*np.searchsorted(tracts.geoids, [prefix, f"{prefix}:"]))


def rows_in(tracts: Tracts, codes: Iterable[str]) -> np.ndarray:
    """The sorted rows of these states and counties, or of EVERYWHERE."""
    is_in = np.zeros(len(tracts), dtype=bool)
    for code in codes:
        is_in[rows_with_prefix(tracts, "" if code == EVERYWHERE else code)] = True
    return np.flatnonzero(is_in)


def surroundings(tracts: Tracts, row: int) -> list[tuple[str, np.ndarray]]:
    """A row's county, its state and the whole study, each with its rows, without repeats."""
    geoid, known = str(tracts.geoids[row]), regions(tracts)
    rings = [(known[geoid[:n]].name, rows_with_prefix(tracts, geoid[:n])) for n in (5, 2)]
    rings.append((whole_study(tracts), np.arange(len(tracts.geoids))))
    return [ring for i, ring in enumerate(rings) if not i or len(ring[1]) > len(rings[i - 1][1])]
