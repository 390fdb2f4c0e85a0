"""A study's tracts gathered into states, counties or the user's districts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from elaan.data.ids.fips import POSTAL_CODES
from elaan.places.districts import district_shares
from elaan.places.regions import Level, grouping
from elaan.study.study import Study
from elaan.text import listing

By = Literal["districts", "state", "county"]
_NO_STATES = ("11", "60", "66", "69", "72", "78")


@dataclass(frozen=True, eq=False)
class AreaSet:
    """`shares` is rows by areas. `codes` are those of a plan's places, and `states` are the codes
    of the states that the areas mostly lie in. `shapes` is None in a study with no boundaries.
    """

    by: By
    singular: str
    plural: str
    codes: np.ndarray
    names: np.ndarray
    states: np.ndarray
    shapes: np.ndarray | None
    shares: csc_array

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def counted(self) -> str:
        """8 wards, or 50 states and DC."""
        others = [POSTAL_CODES[code] for code in self.codes.tolist() if code in _NO_STATES]
        n = len(self) - len(others)
        return listing([f"{n:,} {self.singular if n == 1 else self.plural}"] * bool(n) + others, 7)

    def within(self, state: str) -> "AreaSet":
        own = np.flatnonzero(self.states == state)
        columns = (self.codes[own], self.names[own], self.states[own])
        shapes = None if self.shapes is None else self.shapes[own]
        return AreaSet(self.by, self.singular, self.plural, *columns, shapes, self.shares[:, own])


def ways_to_divide(study: Study) -> dict[By, str]:
    """Each way with its label, the most telling first."""
    districts = study.overlays.districts
    ways: dict[By, str] = {"districts": districts.title} if districts else {}
    if len(grouping(study.places, "state").regions) > 1:
        ways["state"] = "States"
    return ways | {"county": "Counties"}


def divide(study: Study, by: By, within: str = "") -> AreaSet:
    """All the areas of one kind, or those in the state with the code `within`."""
    every = (study.overlays if by == "districts" else study.places).remember(
        f"areas by {by}", lambda: _districts(study) if by == "districts" else _places(study, by)
    )
    return every.within(within) if within else every


def state_names(study: Study) -> dict[str, str]:
    return {place.code: place.name for place in grouping(study.places, "state").regions}


def _membership(of_row: np.ndarray) -> csc_array:
    return csc_array((np.ones(len(of_row)), (np.arange(len(of_row)), of_row)))


def _places(study: Study, level: Level) -> AreaSet:
    grouped, geography = grouping(study.places, level), study.geography
    codes = np.array([place.code for place in grouped.regions])
    names = np.array([place.name for place in grouped.regions], dtype=object)
    shapes = None
    if geography:
        outlines = geography.states if level == "state" else geography.counties
        shapes = np.append(outlines.shapes, np.array([None]))[
            pd.Index(outlines.ids).get_indexer(codes)
        ]
    plural = "states" if level == "state" else "counties"
    shares = _membership(grouped.of_row)
    return AreaSet(level, level, plural, codes, names, codes.astype("U2"), shapes, shares)


def _districts(study: Study) -> AreaSet:
    districts, shares = study.overlays.districts, district_shares(study.atlas)
    assert districts is not None
    assert shares is not None
    states = grouping(study.places, "state")
    main = (shares.T @ _membership(states.of_row)).argmax(axis=1)
    return AreaSet(
        by="districts",
        singular=districts.singular,
        plural=districts.plural,
        codes=np.array(study.overlays.codes.current),
        names=np.array(districts.names, dtype=object),
        states=np.array([place.code for place in states.regions])[main],
        shapes=districts.shapes,
        shares=shares.tocsc(),
    )
