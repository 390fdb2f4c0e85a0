"""How each covariate's values are spread, and the theme that an explanation puts it under."""

from dataclasses import dataclass

import numpy as np

from elaan.study.study import Study
from elaan.study.wording import short_label
from elaan.text import shorten

EMPTY_HOMES = "Empty homes"

_NO_THEME = ("", "Other")
_TENTHS = np.arange(1, 10) / 10
_SAMPLE = 8000


@dataclass(frozen=True, eq=False)
class ColumnFacts:
    """Arrays with one entry per covariate.

    `themes` are the table's, with two changes: under a rate that counts empty homes, vacancy is
    a theme of its own, and a covariate with no theme stands for itself.
    `typical` is the median of all tracts, and the ranges are those of the training tracts.
    `tenths` are the nine cuts between tenths, and `lifts` say how far the mean actual rate in
    each tenth lies above the mean of all.
    """

    themes: np.ndarray
    typical: np.ndarray
    spread: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    usual_low: np.ndarray
    usual_high: np.ndarray
    tenths: np.ndarray
    lifts: np.ndarray

    def lift(self, column: int, values: np.ndarray) -> np.ndarray:
        """How places with such values respond, against all places; zero for a missing value."""
        lifts = self.lifts[column, np.searchsorted(self.tenths[column], values)]
        return np.where(np.isnan(values), 0.0, lifts)


def column_facts(study: Study) -> ColumnFacts:
    return study.remember("column facts", lambda: _gather(study))


def median(values: np.ndarray) -> float:
    """As `numpy.nanmedian`, but faster, and quiet where every value is missing."""
    known = values[~np.isnan(values)]
    if not len(known):
        return np.nan
    half = len(known) // 2
    known.partition(half)
    return float(known[half] if len(known) % 2 else (known[:half].max() + known[half]) / 2)


def _gather(study: Study) -> ColumnFacts:
    columns = study.table.columns
    fitted = np.flatnonzero(np.isfinite(study.previous) | study.rows("train"))
    vacancy = np.array([column.meaning.role == "vacancy" for column in columns])
    vacancy &= study.table.rate_kind == "response"
    themes = [
        EMPTY_HOMES if vacant else short_label(c) if c.theme in _NO_THEME else shorten(c.theme, 60)
        for c, vacant in zip(columns, vacancy, strict=True)
    ]
    sample = fitted[:: len(fitted) // _SAMPLE + 1]
    typical, ends, tenths, lifts = [], [], [], []
    for x in map(np.ascontiguousarray, study.X.T):
        typical.append(median(x))
        drawn, trained = x[sample], x[fitted]
        quantiles = _quantiles(drawn, [0.005, 0.995, *_TENTHS])
        ends.append([np.fmin.reduce(trained), *quantiles[:2], np.fmax.reduce(trained)])
        tenths.append(quantiles[2:])
        lifts.append(_lifts(drawn, study.measured[sample], quantiles[2:]))
    lowest, usual_low, usual_high, highest = np.transpose(ends)
    middle = np.array(tenths)[:, -1] - np.array(tenths)[:, 0]
    return ColumnFacts(
        themes=np.array(themes),
        typical=np.array(typical),
        spread=np.where(middle > 0, middle, np.where(highest > lowest, highest - lowest, 1)),
        lowest=lowest,
        highest=highest,
        usual_low=usual_low,
        usual_high=usual_high,
        tenths=np.array(tenths),
        lifts=np.array(lifts),
    )


def _quantiles(values: np.ndarray, shares: list[float]) -> np.ndarray:
    known = np.sort(values[~np.isnan(values)])
    if not len(known):
        return np.full(len(shares), np.nan)
    return known[np.multiply(shares, len(known) - 1).round().astype(int)]


def _lifts(values: np.ndarray, actual: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    known = ~np.isnan(values)
    tenth = np.searchsorted(cuts, values[known])
    excess = np.bincount(tenth, actual[known] - actual.mean(), minlength=10)
    return excess / np.maximum(np.bincount(tenth, minlength=10), 1)
