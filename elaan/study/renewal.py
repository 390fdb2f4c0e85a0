"""A study's figures beside newer ones, with what is no change in a place taken out.

Inflation and nationwide trends move every tract, so a new value counts as the old value of the
same rank. A split halves a tract's counts, so new figures are pooled back onto the old tracts.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elaan.data.crosswalks import Carrier

# A column with no more values than this holds codes, whose ranks mean nothing.
_MOST_CODES = 12


@dataclass(frozen=True, eq=False)
class Renewal:
    """`old` has a row for each old tract, and `new` for each new one, with NaN for what it lacks.

    The masks mark the columns that add up over tracts, and the categories.
    """

    old: np.ndarray
    new: np.ndarray
    carrier: Carrier
    back: Carrier
    is_count: np.ndarray
    is_category: np.ndarray

    @cached_property
    def filled(self) -> np.ndarray:
        """The new figures, with the old value wherever one is lacking."""
        filled = self.new.copy(order="F")
        for j in np.flatnonzero(np.isnan(filled).any(axis=0)).tolist():
            gaps = np.isnan(filled[:, j])
            filled[gaps, j] = self._carry(self.carrier, self.old[:, j], j)[gaps]
        return filled

    @cached_property
    def pooled(self) -> np.ndarray:
        """The new figures on the old tracts."""
        columns = [self._carry(self.back, values, j) for j, values in enumerate(self.new.T)]
        return np.array(columns).T

    @cached_property
    def pooled_inputs(self) -> np.ndarray:
        """What the model is told of the old tracts today. Only a figure known twice can change."""
        inputs = self.old.copy(order="F")
        for j, values in enumerate(self.pooled.T):
            known = ~np.isnan(values + self.old[:, j])
            inputs[known, j] = self.aligned(j, values[known])
        return inputs

    @cached_property
    def inputs(self) -> np.ndarray:
        """What the model is told of the new tracts. A part of a tract has the whole's counts."""
        inputs = np.empty(self.new.shape, order="F")
        for j, values in enumerate(self.new.T):
            whole = self._average(self.carrier, self.pooled_inputs[:, j], j)
            keeps_whole = self.is_count[j] | np.isnan(values) | np.isnan(whole)
            keeps_whole &= self.carrier.has_source
            inputs[:, j] = np.where(keeps_whole, whole, self.aligned(j, values))
        return inputs

    def aligned(self, j: int, values: np.ndarray) -> np.ndarray:
        """Each new value of a column as the old value of the same rank."""
        scale = self._scales[j]
        return values if scale is None else np.interp(values, *scale)

    def of_row(self, values: np.ndarray, row: int) -> np.ndarray:
        """Figures of the old tracts, for the ground that a new tract was drawn from."""
        carrier = self.carrier.to(np.array([row]))
        sources = np.unique(carrier.of_target.indices)
        own = Carrier(carrier.of_source[:, sources], carrier.of_target[:, sources])
        return np.where(self.is_category, values[carrier.main_source], own.rates(values[sources]))[
            0
        ]

    @cached_property
    def _scales(self) -> list[tuple[np.ndarray, np.ndarray] | None]:
        return [
            None if is_category else _ranks_scale(old, new)
            for old, new, is_category in zip(
                self.old.T, self.pooled.T, self.is_category, strict=True
            )
        ]

    def _carry(self, carrier: Carrier, values: np.ndarray, j: int) -> np.ndarray:
        return carrier.counts(values) if self.is_count[j] else self._average(carrier, values, j)

    def _average(self, carrier: Carrier, values: np.ndarray, j: int) -> np.ndarray:
        return carrier.commonest(values) if self.is_category[j] else carrier.rates(values)


def _ranks_scale(old: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """New values in order, and the old ones of their ranks; None for a column with no drift."""
    known = ~np.isnan(old + new)
    old, new = old[known], new[known]
    ordered = np.sort(old)
    telling = (old != 0) | (new != 0)
    is_same = np.isclose(old, new, rtol=1e-9, atol=0)
    if 2 * is_same[telling].sum() >= telling.sum():
        return None
    if np.count_nonzero(np.diff(ordered)) < _MOST_CODES and np.isin(new, ordered).all():
        return None
    # Rounded, since pooling leaves equal values unequal in their last digits.
    new = np.sort(new)
    _, starts, ties = np.unique(new.astype(np.float32), return_index=True, return_counts=True)
    return new[starts], np.add.reduceat(ordered, starts) / ties
