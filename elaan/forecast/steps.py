"""One tract's way from its last rate to its forecast, in steps that add up."""

from dataclasses import dataclass

import numpy as np

from elaan.data.tract_table import Column
from elaan.forecast.method import LEAST_TRUST, OWN_PART
from elaan.forecast.wording import overall
from elaan.study.snapshot import Snapshot
from elaan.study.wording import measure


@dataclass(frozen=True, eq=False)
class Steps:
    """With the last rate, these make the forecast. `figures` has a share of `change` by column.

    `settling` is the last count's surprise wearing off, and `part` is how a redrawn tract differs
    from the ground that it was drawn from.
    """

    figures: np.ndarray
    # By column, 1 if its rank among the tracts rose and -1 if it fell.
    ways: np.ndarray
    change: float
    part: float
    level: float
    settling: float


def steps_to_forecast(snapshot: Snapshot, row: int) -> Steps:
    study, model = snapshot.study, snapshot.model
    assert study.forecast is not None
    renewal, pieces = study.forecast.renewal, study.forecast.carrier.of_target[[row]]
    then, now = renewal.old[pieces.indices], renewal.pooled_inputs[pieces.indices]
    weights = pieces.data / pieces.data.sum()
    moved = weights @ (model.contributions(now) - model.contributions(then)) @ model.shares()
    change = float(snapshot.change[row])
    trust = np.clip(change / moved.sum(), LEAST_TRUST, 1) if moved.sum() else LEAST_TRUST
    part = 0.0
    if study.forecast.carrier.is_redrawn[row]:
        part = OWN_PART * float(
            model.predict(study.inputs[[row]])[0] - weights @ model.predict(now)
        )
    level = 0.0
    if study.forecast.level is not None:
        level = study.forecast.level - overall(study, study.previous)
    rest = snapshot.predicted[row] - study.previous[row] - change - part - level
    return Steps(
        trust * moved,
        np.sign(np.nan_to_num(weights @ (now - then))),
        change,
        part,
        level,
        float(rest),
    )


def movements(snapshot: Snapshot, row: int, columns: list[int]) -> list[str]:
    """How each of these figures moved: rose from 41% to 58%."""
    study = snapshot.study
    assert study.forecast is not None
    renewal = study.forecast.renewal
    then, now, in_rank = (
        renewal.of_row(each, row) for each in (renewal.old, renewal.pooled, renewal.pooled_inputs)
    )
    return [
        _movement(study.table.columns[j], then[j], now[j], in_rank[j] - then[j]) for j in columns
    ]


def _movement(column: Column, then: float, now: float, against_others: float) -> str:
    if np.isnan(then + now):
        return ""
    digits = next((n for n in (2, 3) if measure(column, then, n) != measure(column, now, n)), 0)
    before, after = measure(column, then, digits or 2), measure(column, now, digits or 2)
    if column.levels:
        return f"went from {before} to {after}"
    if not digits:
        return f"stayed at {before}, while elsewhere it {'fell' if against_others > 0 else 'rose'}"
    lagged = ", less than elsewhere" * bool((now - then) * against_others < 0)
    return f"{'rose' if now > then else 'fell'} from {before} to {after}{lagged}"
