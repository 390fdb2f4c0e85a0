"""Codes that stay with a district when its file is edited and attached again.

A link holds a code, and must find its own district or learn that it is gone.
"""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from elaan.data.districts_and_sites.named_shapes import Features

# The share of their union that two outlines must have in common to be one district.
_SAME_WITH_ITS_NAME, _SAME_UNDER_ANY_NAME = 0.5, 0.95


@dataclass(frozen=True, eq=False)
class DistrictCodes:
    """`current` goes with the districts, and `retired` has the names of those that are gone.

    d0, d1 and so on also work, and mean `numbered`: the first districts that the study had.
    """

    current: tuple[str, ...] = ()
    numbered: tuple[str, ...] = ()
    retired: Mapping[str, str] = field(default_factory=dict)

    def position(self, code: str) -> int | None:
        return self._positions.get(self._lasting(code))

    def retired_name(self, code: str) -> str | None:
        return self.retired.get(self._lasting(code))

    def carried(self, old: Features | None, new: Features | None) -> "DistrictCodes":
        """The codes of `new`, which takes the place of `old`, whose codes these are."""
        heirs = _heirs(old, new) if old and new else {}
        taken = set(self.current)
        current = []
        for position, shape in enumerate(new.shapes if new else ()):
            code = self.current[heirs[position]] if position in heirs else _code_of(shape, taken)
            current.append(code)
            taken.add(code)
        known = {**self.retired, **dict(zip(self.current, old.names if old else (), strict=True))}
        retired = {code: known[code] for code in sorted(known.keys() - set(current))}
        return DistrictCodes(tuple(current), self.numbered or tuple(current), retired)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {code: position for position, code in enumerate(self.current)}

    def _lasting(self, code: str) -> str:
        is_number = re.fullmatch(r"d(0|[1-9][0-9]{0,8})", code)
        if is_number and int(code[1:]) < len(self.numbered):
            return self.numbered[int(code[1:])]
        return code


def _code_of(shape: shapely.Geometry, taken: set[str]) -> str:
    """From where the shape lies, to about ten metres, so that any format gives the same code."""
    outline = " ".join(f"{value:.4f}" for value in (*shape.bounds, *shape.centroid.coords[0]))
    while (code := f"d-{hashlib.sha256(outline.encode()).hexdigest()[:8]}") in taken:
        outline = code
    return code


def _heirs(old: Features, new: Features) -> dict[int, int]:
    """For each new district that is an old one, perhaps redrawn or renamed, the old position."""
    heir, elder = shapely.STRtree(old.shapes).query(new.shapes)
    is_namesake = np.array(new.names, dtype=object)[heir] == np.array(old.names, object)[elder]
    # Boxes settle nearly all pairs, which spares the slow cutting of outlines.
    boxes = (shapely.envelope(each.shapes)[at] for each, at in ((new, heir), (old, elder)))
    likely = is_namesake | (_likeness(*boxes) > 0.8)
    heir, elder, is_namesake = heir[likely], elder[likely], is_namesake[likely]
    likeness = np.ones(len(heir))
    redrawn = ~shapely.equals_exact(new.shapes[heir], old.shapes[elder], 1e-7)
    likeness[redrawn] = _likeness(new.shapes[heir[redrawn]], old.shapes[elder[redrawn]])
    is_same = likeness > np.where(is_namesake, _SAME_WITH_ITS_NAME, _SAME_UNDER_ANY_NAME)
    heirs: dict[int, int] = {}
    claimed = set()
    for pair in np.lexsort((-likeness, ~is_namesake)):
        if is_same[pair] and heir[pair] not in heirs and elder[pair] not in claimed:
            heirs[int(heir[pair])] = int(elder[pair])
            claimed.add(elder[pair])
    return heirs


def _likeness(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    common = shapely.area(shapely.intersection(first, second))
    return common / (shapely.area(first) + shapely.area(second) - common)
