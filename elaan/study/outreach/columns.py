"""What the planner's tools need to know about each covariate."""

import re
from dataclasses import dataclass

import numpy as np

from elaan.data.tract_table import Column
from elaan.study.outreach.wording import short_label
from elaan.study.study import Study

EMPTY_HOMES = "Empty homes"

_VACANCY = re.compile(r"vacan|seasonal|holiday home|empty home|unoccupied")
_NO_THEME = ("", "Other")
_QUANTILES = (0, 0.005, 0.1, 0.9, 0.995, 1)


@dataclass(frozen=True, eq=False)
class ColumnFacts:
    """Arrays with one entry per covariate.

    `themes` are the table's, with two changes: under a rate that counts empty homes, vacancy is
    a theme of its own, and a covariate with no theme stands for itself. `is_barrier` is false for
    what only measures empty homes or counts addresses, since outreach cannot act on either.
    `typical` is the median of all tracts; the ranges are those of the training tracts.
    """

    themes: np.ndarray
    is_barrier: np.ndarray
    typical: np.ndarray
    spread: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    usual_low: np.ndarray
    usual_high: np.ndarray


def column_facts(study: Study) -> ColumnFacts:
    return study.remember("column facts", lambda: _gather(study))


def searchable(column: Column) -> str:
    """A column's name and label as one lower-case text, for matching by subject."""
    return f"{column.name} | {column.label}".lower().replace("_", " ")


def _gather(study: Study) -> ColumnFacts:
    columns = study.table.columns
    counts_empty_homes = study.table.rate_kind == "response"
    vacancy = np.array(
        [counts_empty_homes and bool(_VACANCY.search(searchable(c))) for c in columns]
    )
    themes = [
        EMPTY_HOMES if vacant else short_label(c) if c.theme in _NO_THEME else c.theme
        for c, vacant in zip(columns, vacancy, strict=True)
    ]
    counts = [study.tracts[name].to_numpy(dtype=float) for name in ("households", "addresses")]
    values = study.X.T
    is_count = [any(np.array_equal(x, n, equal_nan=True) for n in counts) for x in values]
    fitted = study.rows("train")
    lowest, usual_low, low, high, usual_high, highest = np.transpose(
        [_quantiles(x[fitted], _QUANTILES) for x in values]
    )
    return ColumnFacts(
        themes=np.array(themes),
        is_barrier=~vacancy & ~np.array(is_count),
        typical=np.array([_quantiles(x, (0.5,))[0] for x in values]),
        spread=np.where(high > low, high - low, np.where(highest > lowest, highest - lowest, 1)),
        lowest=lowest,
        highest=highest,
        usual_low=usual_low,
        usual_high=usual_high,
    )


def _quantiles(values: np.ndarray, shares: tuple[float, ...]) -> np.ndarray:
    known = np.sort(values[np.isfinite(values)])
    if not len(known):
        return np.full(len(shares), np.nan)
    return np.interp(np.multiply(shares, len(known) - 1), np.arange(len(known)), known)
