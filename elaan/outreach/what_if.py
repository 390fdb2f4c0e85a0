"""The prediction for a tract like this one, with a few figures changed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elaan.outreach.columns import column_facts
from elaan.outreach.drivers import column_contributions
from elaan.study import wording
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

CAUTION = (
    "This compares places; it does not show what causes response, what a change would achieve, "
    "or how any person will act."
)
_CHANGEABLE = ("barrier", "context")


@dataclass(frozen=True)
class Dial:
    """A covariate that can be changed, its value here, and the span to offer."""

    column: int
    value: float
    low: float
    high: float
    step: float


@dataclass(frozen=True)
class Outcome:
    predicted: float
    change: float
    warnings: tuple[str, ...]


def dials(snapshot: Snapshot, row: int, limit: int = 3) -> list[Dial]:
    """A dial for the figures that move this prediction most: barriers, or else context."""
    study = snapshot.study
    facts, columns = column_facts(study), study.table.columns
    steps = np.abs(column_contributions(snapshot, np.array([row]))[0])
    order = np.argsort(-steps, kind="stable")[: np.count_nonzero(steps)].tolist()
    usable = [j for j in order if np.isfinite(study.X[row, j]) and not columns[j].levels]
    by_role = ([j for j in usable if columns[j].meaning.role == role] for role in _CHANGEABLE)
    found = []
    for j in next(filter(None, by_role), [])[:limit]:
        value = float(study.X[row, j])
        low, high = min(facts.lowest[j], value), max(facts.usual_high[j], value)
        high += 0.25 * (high - low or facts.spread[j])
        if study.table.columns[j].unit == "%" and low >= 0 and max(facts.highest[j], value) <= 100:
            low, high = 0.0, min(high, 100.0)
        step = 10.0 ** np.floor(np.log10((high - low) / 50))
        low, high = np.round([np.floor(low / step) * step, np.ceil(high / step) * step], 12)
        found.append(Dial(j, value, float(low), float(high), float(step)))
    return found


def what_if(snapshot: Snapshot, row: int, changes: Mapping[int, float]) -> Outcome:
    """Predict with some covariates, given by position, set to other values."""
    study = snapshot.study
    X = study.X[[row, row]]
    X[1, list(changes)] = list(changes.values())
    before, after = snapshot.model.predict(X)
    changed = {j: value for j, value in changes.items() if value != study.X[row, j]}
    warnings = [text for j, value in changed.items() if (text := _out_of_range(study, j, value))]
    if changed and not warnings and not _has_precedent(study, X[1], list(changes)):
        warnings.append(
            f"No {study.table.area} in the data has a mix of figures like this, "
            "so the result is a guess."
        )
    return Outcome(
        float(snapshot.predicted[row] + after - before), float(after - before), tuple(warnings)
    )


def _out_of_range(study: Study, j: int, value: float) -> str | None:
    facts, column, area = column_facts(study), study.table.columns[j], study.table.area
    setting = f"{wording.short_label(column)}: {wording.measure(column, value)}"
    if not facts.lowest[j] <= value <= facts.highest[j]:
        low, high = (wording.measure(column, end[j]) for end in (facts.lowest, facts.highest))
        return f"{setting} is outside the range of the data ({low} to {high}), so this is a guess."
    if not facts.usual_low[j] <= value <= facts.usual_high[j]:
        return f"{setting} is at the edge of the data. Very few {area}s are like that."
    return None


def _has_precedent(study: Study, values: np.ndarray, columns: list[int]) -> bool:
    apart = np.abs(study.X[:, columns] - values[columns])
    return bool((apart <= 0.25 * column_facts(study).spread[columns]).all(axis=1).any())
