"""Values from one set of tracts to another: rates are averaged, and counts add up."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from elaan.data.ids.geoids import recode
from elaan.data.report import Note, listing
from elaan.errors import ElaanError
from elaan.text import count

Basis = Literal["housing", "people", "land", "area", "its weights"]

# A rate is carried if it is known for this much of the tract that receives it.
_LEAST_KNOWN = 0.25
# Two tracts with this much of each in common are the same ground.
_SAME_GROUND = 0.95
_BALANCING_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Crosswalk:
    """A row for each piece that a `source` tract and a `target` tract have in common.

    `of_source` is the piece's share of its source, and `of_target` of its target. One may be None.
    """

    name: str
    basis: Basis
    source: np.ndarray
    target: np.ndarray
    of_source: np.ndarray | None
    of_target: np.ndarray | None

    def reversed(self) -> "Crosswalk":
        return Crosswalk(
            self.name, self.basis, self.target, self.source, self.of_target, self.of_source
        )

    def between(
        self,
        source: np.ndarray,
        target: np.ndarray,
        source_homes: np.ndarray | None = None,
        target_homes: np.ndarray | None = None,
    ) -> "Carrier":
        """A carrier between these IDs. The file may run either way.

        The tracts' households, where known, say how many live in a piece that only has an area.
        """
        ways = [(way, *way._positions(source, target)) for way in (self, self.reversed())]
        way, start, end = max(ways, key=lambda each: _tracts_joined(*each[1:]))
        kept = (start >= 0) & (end >= 0)
        if not kept.any():
            raise ElaanError(
                f"{self.name} joins none of these tracts. It has {listing(self.source, 2)} and "
                f"{listing(self.target, 2)}, and is needed for {listing(source, 2)} and "
                f"{listing(target, 2)}. Give the crosswalk of their state and their two years."
            )
        homes = _sizes(source_homes, start), _sizes(target_homes, end)
        of_source, of_target = way._shares(*homes)
        cells, shape = (end[kept], start[kept]), (len(target), len(source))
        return Carrier(
            csr_array((of_source[kept], cells), shape), csr_array((of_target[kept], cells), shape)
        )

    def _positions(self, source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _positions(self.source, source), _positions(self.target, target)

    def _shares(
        self, source_homes: np.ndarray | None, target_homes: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each piece's share of the homes in its source, and in its target."""
        sources, targets = pd.factorize(self.source)[0], pd.factorize(self.target)[0]
        by_area = self.basis in ("land", "area")
        if self.of_source is not None and self.of_target is not None and not by_area:
            return self.of_source, self.of_target
        if self.of_source is None:
            return self.reversed()._shares(target_homes, source_homes)[::-1]
        # With no counts of homes, tracts are taken to hold as many each, as they are meant to.
        pieces = self.of_source * (1 if source_homes is None else source_homes)
        if by_area and source_homes is not None and target_homes is not None:
            # Homes are not spread evenly, and both sets' counts show where they gather.
            for _ in range(_BALANCING_ROUNDS):
                pieces = target_homes * _shares_within(targets, pieces)
                pieces = source_homes * _shares_within(sources, pieces)
        # What a partial file leaves out of a tract stays out, and is not given to the rest.
        held = np.minimum(np.bincount(sources, self.of_source), 1)[sources]
        return _shares_within(sources, pieces) * held, _shares_within(targets, pieces)


@dataclass(frozen=True, eq=False)
class Carrier:
    """Both arrays are targets by sources: a piece's share of its source, and of its target.

    Values have a row for each source, and may have columns.
    """

    of_source: csr_array
    of_target: csr_array

    @classmethod
    def by_id(cls, source: np.ndarray, target: np.ndarray) -> "Carrier":
        """Between two lists of the same tracts."""
        start = _positions(target, source)
        end = np.flatnonzero(start >= 0)
        same = csr_array((np.ones(len(end)), (end, start[end])), (len(target), len(source)))
        return cls(same, same)

    def reversed(self, target_homes: np.ndarray | None = None) -> "Carrier":
        """Back to the sources, whose rates then weigh each piece by the homes in it now."""
        of_target, of_source = csr_array(self.of_target.T), csr_array(self.of_source.T)
        if (homes := _sizes(target_homes, np.arange(self.of_target.shape[0]))) is not None:
            pieces = csr_array(of_target * homes)
            scale = of_source.sum(axis=1) / np.maximum(pieces.sum(axis=1), 1e-300)
            of_source = csr_array(pieces * scale[:, None])
        return Carrier(of_target, of_source)

    def to(self, rows: np.ndarray) -> "Carrier":
        """To some of the targets only."""
        return replace(self, of_source=self.of_source[rows], of_target=self.of_target[rows])

    def rates(self, values: np.ndarray) -> np.ndarray:
        """The mean over each target's homes; NaN where too little of it has a value."""
        known = ~np.isnan(values)
        weight = self.of_target @ known.astype(float)
        total = self.of_target @ np.where(known, values, 0.0)
        enough = weight >= _LEAST_KNOWN
        return np.divide(total, weight, out=np.full(total.shape, np.nan), where=enough)

    def counts(self, values: np.ndarray) -> np.ndarray:
        """The sum of each target's pieces; NaN where much of it has no value."""
        known = ~np.isnan(values)
        total = self.of_source @ np.where(known, values, 0.0)
        return np.where(self.of_target @ known.astype(float) >= 1 - _LEAST_KNOWN, total, np.nan)

    def commonest(self, values: np.ndarray) -> np.ndarray:
        """For categories: the value of the source that holds most of each target."""
        return np.where(self.has_source, values[self.main_source], np.nan)

    @cached_property
    def main_source(self) -> np.ndarray:
        return np.asarray(self.of_target.argmax(axis=1)).ravel()

    @cached_property
    def has_source(self) -> np.ndarray:
        return self.of_target.sum(axis=1) >= _LEAST_KNOWN

    @cached_property
    def is_redrawn(self) -> np.ndarray:
        """The targets that have sources, and are not the same ground as one of them."""
        common = self.of_source.minimum(self.of_target).max(axis=1).toarray().ravel()
        return self.has_source & (common < _SAME_GROUND)

    def report(self, source: np.ndarray, target: np.ndarray, names: tuple[str, str]) -> list[Note]:
        """The IDs with no counterpart. `names` are those of the source and of the target."""
        alone = source[self.of_source.sum(axis=0) < _LEAST_KNOWN], target[~self.has_source]
        area = "block group" if len(target[0]) == 12 else "tract"
        return [
            Note(
                "warning" if len(ids) > len(every) / 20 else "unmatched",
                f"{count(len(ids), area)} of {own} with no counterpart in {other}.",
                tuple(ids.tolist()),
            )
            for ids, every, (own, other) in zip(
                alone, (source, target), (names, names[::-1]), strict=True
            )
            if len(ids)
        ]


def _positions(ids: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Where each ID is, also under its other county code, as in Connecticut; otherwise -1."""
    position, distinct = pd.factorize(ids)
    return pd.Index(among).get_indexer(recode(distinct, among.tolist()))[position]


def _tracts_joined(start: np.ndarray, end: np.ndarray) -> int:
    kept = (start >= 0) & (end >= 0)
    return len(np.unique(start[kept])) + len(np.unique(end[kept]))


def _sizes(homes: np.ndarray | None, position: np.ndarray) -> np.ndarray | None:
    """By piece. An empty tract keeps a little weight, so that its values can still be carried."""
    if homes is None or np.isnan(homes).all():
        return None
    usual = np.nanmedian(homes)
    return np.maximum(np.nan_to_num(np.append(homes, np.nan)[position], nan=usual), 0.1)


def _shares_within(group: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    totals = np.bincount(group, amounts)[group]
    return np.divide(amounts, totals, out=np.zeros(len(amounts)), where=totals > 0)
