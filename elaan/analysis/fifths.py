"""Fifths of tracts by rate, and how far the predicted fifths agree with the actual ones."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from elaan.study.study import Study

FIFTHS = (1, 2, 3, 4, 5)
FIFTH_NAMES = ("Lowest", "2nd", "Middle", "4th", "Highest")


def fifths_of(values: np.ndarray) -> np.ndarray:
    """Each value's fifth, from 1 for the lowest to 5, or 0 where it is missing.

    Equal values share the fifth in which the middle of their run falls. So row order never
    matters, a constant is all in the middle fifth, and heavy ties make the fifths uneven.
    """
    values = np.asarray(values, dtype=float)
    known = np.isfinite(values)
    fifths = np.zeros(len(values), dtype=np.uint8)
    if known.any():
        _, run, lengths = np.unique(values[known], return_inverse=True, return_counts=True)
        middles = lengths.cumsum() - lengths / 2
        fifths[known] = (1 + 5 * middles // known.sum())[run]
    return fifths


def confusion_counts(actual: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """A 5 by 5 count of tracts: actual fifths down, predicted fifths across."""
    known = np.isfinite(actual) & np.isfinite(predicted)
    cells = 5 * (fifths_of(actual[known]).astype(int) - 1) + fifths_of(predicted[known]) - 1
    return np.bincount(cells, minlength=25).reshape(5, 5)


def row_percentages(counts: np.ndarray) -> np.ndarray:
    """Each count as a percentage of its row; NaN in a row that ties have left empty."""
    totals = counts.sum(axis=1, keepdims=True)
    return 100 * counts / np.where(totals > 0, totals, np.nan)


def scored_rows(study: Study, baseline: str | None = None) -> np.ndarray:
    """Positions of the test tracts, less any that the named baseline cannot score."""
    scored = study.rows("test")
    if baseline is not None:
        scored = scored & np.isfinite(study.baselines[baseline].predicted)
    return np.flatnonzero(scored)
