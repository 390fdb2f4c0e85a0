"""The prediction for a tract like this one, with a few figures changed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elaan.outreach.barriers import barriers
from elaan.outreach.columns import column_facts
from elaan.outreach.drivers import column_contributions
from elaan.outreach.institutions import INSTITUTION
from elaan.study import wording
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import mid_sentence

CAUTION = (
    "This compares places; it does not show what causes response, what a change would achieve, "
    "or how any person will act."
)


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
    """A dial for each of the tract's own barriers that the model uses.

    Failing those, for the figures that move this prediction most: barriers on which it is worse
    than the typical tract, or else context.
    """
    study = snapshot.study
    facts, columns = column_facts(study), study.table.columns
    usable = _usable(snapshot, row)
    own = [j for j in _stand_ins(snapshot, row).values() if j is not None]
    worse = [
        j
        for j in usable
        if columns[j].meaning.role == "barrier"
        and (study.X[row, j] > facts.typical[j]) == (columns[j].meaning.side == "high")
    ]
    context = [j for j in usable if columns[j].meaning.role == "context"]
    found = []
    for j in (own or worse or context)[:limit]:
        value = float(study.X[row, j])
        low, high = min(facts.lowest[j], value), max(facts.usual_high[j], value)
        high += 0.25 * (high - low or facts.spread[j])
        if study.table.columns[j].unit == "%" and low >= 0 and max(facts.highest[j], value) <= 100:
            low, high = 0.0, min(high, 100.0)
        step = 10.0 ** np.floor(np.log10((high - low) / 50))
        low, high = np.round([np.floor(low / step) * step, np.ceil(high / step) * step], 12)
        found.append(Dial(j, value, float(low), float(high), float(step)))
    return found


def unused_note(snapshot: Snapshot, row: int) -> str:
    """Which of the tract's barriers have no dial, and why."""
    unused = [mid_sentence(name) for name, j in _stand_ins(snapshot, row).items() if j is None]
    return (
        f"This model uses no figure on {' or on '.join(unused)}, so it cannot try a change there. "
        "The barrier is no less real."
    ) * bool(unused)


def _usable(snapshot: Snapshot, row: int) -> list[int]:
    """The model's numeric columns that this tract has, the weightiest here first."""
    study, steps = snapshot.study, np.abs(column_contributions(snapshot, np.array([row]))[0])
    used = sorted(snapshot.path_point.covariates, key=lambda j: (-steps[j], j))
    return [j for j in used if np.isfinite(study.X[row, j]) and not study.table.columns[j].levels]


def _stand_ins(snapshot: Snapshot, row: int) -> dict[str, int | None]:
    """For each of the tract's barriers, its own column if the model uses it, or one of its kind."""
    columns, usable = snapshot.study.table.columns, _usable(snapshot, row)

    def stand_in(j: int) -> int | None:
        kind = columns[j].meaning.kind
        alike = (other for other in usable if kind and columns[other].meaning.kind == kind)
        return j if j in usable else next(alike, None)

    found = barriers(snapshot.study, np.array([row]))[0]
    return {b.kind.name: stand_in(b.column) for b in found if b.kind != INSTITUTION}


def what_if(snapshot: Snapshot, row: int, changes: Mapping[int, float]) -> Outcome:
    """Predict with some covariates, given by position, set to other values."""
    study = snapshot.study
    X = study.X[[row, row]]
    X[1, list(changes)] = list(changes.values())
    inputs = study.inputs[[row, row]]
    for j, value in changes.items():
        if value != study.X[row, j]:
            inputs[1, j] = (
                study.forecast.renewal.aligned(j, X[1:, j])[0] if study.forecast else value
            )
    before, after = snapshot.model.predict(inputs)
    changed = {j: value for j, value in changes.items() if value != study.X[row, j]}
    warnings = [text for j, value in changed.items() if (text := _out_of_range(study, j, value))]
    if changed and not warnings and not _has_precedent(study, X[1], list(changes)):
        warnings.append(
            f"No {study.table.area} in the data has a mix of figures like this, "
            "so the result is a guess."
        )
    was, now = study.possible(snapshot.model_sum(row) + np.array([0, after - before])).tolist()
    return Outcome(now, now - was, tuple(warnings))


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
