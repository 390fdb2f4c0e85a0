"""How the newer table's columns compare with the study's: what they are, lack and have become."""

import numpy as np
from scipy.stats import rankdata

from elaan.data.crosswalks import Carrier
from elaan.data.crosswalks.tables import is_count
from elaan.data.report import Kind, Note, listing
from elaan.data.tract_table import Column, TractTable
from elaan.errors import ElaanError
from elaan.study.forecast import Forecast
from elaan.study.snapshot import Snapshot
from elaan.study.wording import measure
from elaan.text import count

# The share of the model, by importance, that must have newer figures.
_LEAST_RENEWED = 1 / 3
_FEWEST_SPLITS = 5
# Successive surveys of one figure agree in rank by 0.4 or more.
_UNRELATED, _DOUBTFUL = 0.15, 0.3
# Past this ratio of the means, a trend is a poor explanation. Dollars get a decade's inflation too.
_FAR, _FAR_IN_DOLLARS = 1.4, 2.0
_MOVERS_LISTED = 5


def find_counts(fitted: TractTable, figures: TractTable, carrier: Carrier) -> np.ndarray:
    """The columns that add up over tracts. Where tracts were split, the figures show it."""
    back = carrier.reversed(figures.tracts["households"].to_numpy(dtype=float))
    is_split = carrier.of_source.max(axis=0).toarray().ravel() < 0.7

    def adds_up(column: Column) -> bool:
        old = fitted.covariates[column.name].to_numpy()
        new = figures.covariates[column.name].to_numpy()
        if column.unit == "%" or column.levels:
            return False
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = np.log(np.array([back.counts(new), back.rates(new)]) / old)
        known = np.isfinite(growth).all(axis=0)
        if min((known & is_split).sum(), (known & ~is_split).sum()) < _FEWEST_SPLITS:
            return is_count(column, old)
        split, whole = (np.median(growth[:, known & own], axis=1) for own in (is_split, ~is_split))
        summed, averaged = np.abs(split - whole)
        return bool(summed < averaged)

    return np.array([adds_up(column) for column in fitted.columns])


def unrelated_columns(forecast: Forecast) -> list[str]:
    """Those that cannot be the study's figure any more, such as a share of the opposite."""
    columns = enumerate(forecast.fitted.columns)
    return [column.name for j, column in columns if _agreement(forecast, j) < _UNRELATED]


def require_renewal(forecast: Forecast, snapshot: Snapshot, name: str) -> Note:
    """Refuse a table that says too little to the model; otherwise say how much it says."""
    weights = snapshot.model.importance @ snapshot.model.shares()
    weights = weights / weights.sum() if weights.any() else np.full(len(weights), 1 / len(weights))
    renewal = forecast.renewal
    had = np.maximum((~np.isnan(renewal.carrier.rates(renewal.old))).sum(axis=0), 1)
    given = np.minimum((~np.isnan(renewal.new)).sum(axis=0) / had, 1)
    renewed = float(weights @ given)
    if renewed >= _LEAST_RENEWED:
        kind: Kind = "warning" if renewed < 2 * _LEAST_RENEWED else "read"
        return Note(
            kind, f"{name} has newer figures for {renewed:.0%} of what the model relies on."
        )
    lacking = weights * (1 - given)
    order = np.argsort(-lacking, kind="stable")
    wanted = order[: 1 + np.searchsorted(renewed + np.cumsum(lacking[order]), 2 * _LEAST_RENEWED)]
    names = [forecast.fitted.columns[j].name for j in wanted]
    raise ElaanError(
        f"{name} has newer figures for only {renewed:.0%} of what the model of "
        f"“{snapshot.study.name}” relies on, so a forecast would repeat the last count. Add these "
        f"columns, the weightiest first: {listing(names, 20)}. "
        "Or fit a study on the columns that both tables have."
    )


def notes_on_columns(forecast: Forecast, unrelated: list[str]) -> list[Note]:
    renewal, area = forecast.renewal, forecast.fitted.area
    lacking, gappy, same, redefined, movers = [], [], [], [], []
    for j, column in enumerate(forecast.fitted.columns):
        old, new = _both(forecast, j)
        gaps = np.isnan(renewal.new[:, j])
        if gaps.all():
            lacking += [column.name] * (column.name not in unrelated)
            continue
        if kept := int((gaps & ~np.isnan(renewal.filled[:, j])).sum()):
            gappy.append((kept, f"{column.name}: {count(kept, area)}"))
        if np.allclose(old, new):
            same.append(column.name)
        elif not column.levels:
            before, after = old.mean(), new.mean()
            said = (
                f"{column.name}: from {measure(column, before, 3)} to {measure(column, after, 3)}"
            )
            movers.append((abs(after - before) / (old.std() or 1), said))
            far = _FAR_IN_DOLLARS if column.unit == "$" else _FAR
            if old.min() >= 0 and not before / far <= after <= before * far:
                redefined.append(said)
            elif _agreement(forecast, j) < _DOUBTFUL:
                redefined.append(f"{column.name}: the {area}s are in another order")
    notes = [
        Note(
            "unmatched", "{} lacking in the newer table: the old values are kept.", tuple(lacking)
        ),
        Note("unmatched", "{} with gaps, where the old values are kept.", _largest(gappy)),
        Note("read", "{} the same in both tables.", tuple(same)),
        Note(
            "warning",
            "{} unrelated to the study's of that name, or reversed: the old values are kept. "
            "Check that the name means the same in both tables.",
            tuple(unrelated),
        ),
        Note(
            "warning",
            "{} may have been redefined. Only a change of rank counts, so other units do no harm, "
            "but check that the same thing is measured.",
            tuple(redefined),
        ),
        Note(
            "converted",
            "The averages that moved most. What moved everywhere counts as no change in a place.",
            _largest(movers)[:_MOVERS_LISTED],
        ),
    ]
    return [
        Note(note.kind, note.text.format(count(len(note.items), "column")), note.items)
        for note in notes
        if note.items
    ]


def _largest(sized: list[tuple[float, str]] | list[tuple[int, str]]) -> tuple[str, ...]:
    return tuple(text for _, text in sorted(sized, reverse=True))


def _both(forecast: Forecast, j: int) -> tuple[np.ndarray, np.ndarray]:
    old, new = forecast.renewal.old[:, j], forecast.renewal.pooled[:, j]
    known = ~np.isnan(old + new)
    return old[known], new[known]


def _agreement(forecast: Forecast, j: int) -> float:
    """The rank correlation of a column's old and new values; NaN where it cannot be judged."""
    old, new = (values[:: len(values) // 5000 + 1] for values in _both(forecast, j))
    if forecast.renewal.is_category[j] or len(old) < 2 or not np.ptp(old):
        return np.nan
    return float(np.corrcoef(rankdata(old), rankdata(new))[0, 1]) if np.ptp(new) else 0.0
