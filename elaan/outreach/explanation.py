"""One prediction taken apart: steps from the average that sum to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from elaan.forecast.steps import steps_to_forecast
from elaan.outreach.barriers import NO_BARRIER, Barrier, barriers, has_figures
from elaan.outreach.bars import Bar
from elaan.outreach.changes import LEVEL, figure_bars, theme_bars
from elaan.outreach.columns import column_facts
from elaan.outreach.drivers import column_contributions, negligible
from elaan.study import wording
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import listing, mid_sentence


@dataclass(frozen=True)
class Explanation:
    """`average` plus either list of bars is `predicted`. A forecast starts `from_last_count`.

    The first sentence places the prediction. The second, like `barriers`, is free of the model.
    """

    average: float
    predicted: float
    by_theme: tuple[Bar, ...]
    by_effect: tuple[Bar, ...]
    direction: Literal["low", "high", "near the average"]
    barriers: tuple[Barrier, ...]
    sentences: tuple[str, str]
    uses_identity: bool
    from_last_count: bool = False


def explain(snapshot: Snapshot, row: int, n_bars: int = 6) -> Explanation:
    """Why the model predicts what it does for one row, naming up to `n_bars` steps."""
    study, model = snapshot.study, snapshot.model
    rows = np.array([row])
    parts = column_contributions(snapshot, rows)
    theme_of = column_facts(study).themes
    themes = sorted(set(theme_of[[j for effect in model.effects for j in effect]].tolist()))
    by_theme = np.array([parts[0, theme_of == theme].sum() for theme in themes])
    by_effect = model.contributions(study.inputs[rows])[0]
    offsets = snapshot.place_offset
    predicted, last = float(snapshot.predicted[row]), []
    if offsets is not None:
        last.append(Bar(f"Its {snapshot.adjusted_for}", float(offsets[row]), kind="place"))
    if study.forecast and study.forecast.level is not None:
        last.append(Bar(LEVEL, predicted - model.intercept - by_effect.sum(), kind="place"))
    elif held := predicted - snapshot.model_sum(row):
        last.append(Bar(f"A rate stops at {predicted:.0f}%", held, kind="others"))
    roles = {study.table.columns[j].meaning.role for j in snapshot.path_point.covariates}
    found = barriers(study, rows)[0]
    explanation = Explanation(
        average=model.intercept,
        predicted=predicted,
        by_theme=_waterfall(by_theme, lambda i: (themes[i], ""), n_bars, last),
        by_effect=_waterfall(
            by_effect, lambda i: _name_effect(study, row, model.effects[i]), n_bars + 2, last
        ),
        direction=_direction(snapshot, row),
        barriers=found,
        uses_identity="identity" in roles,
        sentences=(_outlook(snapshot, row), _in_the_way(study, row, found)),
    )
    if np.isnan(study.previous[row]):
        return explanation
    steps = steps_to_forecast(snapshot, row)
    return replace(
        explanation,
        average=float(study.previous[row]),
        by_theme=theme_bars(snapshot, row, steps, n_bars - 2),
        by_effect=figure_bars(snapshot, row, steps, n_bars + 2),
        from_last_count=True,
    )


def _name_effect(study: Study, row: int, effect: tuple[int, ...]) -> tuple[str, str]:
    columns = [study.table.columns[j] for j in effect]
    labels = [wording.short_label(column) for column in columns]
    values = [wording.measure(c, study.X[row, j]) for c, j in zip(columns, effect, strict=True)]
    label = ", together with ".join([labels[0], *map(mid_sentence, labels[1:])])
    return label, " and ".join(values)


def _waterfall(
    points: np.ndarray, name: Callable[[int], tuple[str, str]], limit: int, last: list[Bar]
) -> tuple[Bar, ...]:
    """The largest steps, each given its label and detail by `name`, and one bar for the rest."""
    order = np.argsort(-np.abs(points), kind="stable")
    named, rest = np.split(order, [limit if len(order) > limit + 1 else len(order)])
    names = [name(position) for position in named]
    shown = [
        Bar(label, float(points[i]), detail)
        for i, (label, detail) in zip(named, names, strict=True)
    ]
    if len(rest):
        shown.append(Bar("All others", float(points[rest].sum()), f"{len(rest):,} more", "others"))
    return (*shown, *last)


def _average(snapshot: Snapshot) -> float:
    return float(snapshot.predicted.mean()) if snapshot.study.forecast else snapshot.model.intercept


def _direction(snapshot: Snapshot, row: int) -> Literal["low", "high", "near the average"]:
    gap = snapshot.predicted[row] - _average(snapshot)
    if abs(gap) <= 4 * negligible(snapshot.study):
        return "near the average"
    return "low" if gap < 0 else "high"


def _outlook(snapshot: Snapshot, row: int) -> str:
    study, average = snapshot.study, _average(snapshot)
    predicted, target = snapshot.predicted[row], study.table.target
    if not snapshot.model.effects and snapshot.place_offset is None and not study.forecast:
        return (
            f"This simplest model gives every {study.table.area} the same prediction; "
            "move the slider to the right to see what sets this one apart."
        )
    if target.unit == "%" and average >= 10:
        # Whole percents, so that the sentence adds up as it is read.
        predicted, average = round(predicted), round(average)
    subject = "The figure" if study.table.rate_kind == "other" else "Response"
    verb = wording.terms(study).predicted.lower()
    opening = f"{subject} here is {verb} at about {wording.measure(target, predicted)}"
    benchmark = f"the average of {wording.measure(target, average)}"
    if _direction(snapshot, row) == "near the average" or predicted == average:
        return f"{opening}, close to {benchmark}."
    gap = predicted - average
    return f"{opening}, {wording.gap(study, gap)} {'below' if gap < 0 else 'above'} {benchmark}."


def _in_the_way(study: Study, row: int, found: tuple[Barrier, ...]) -> str:
    area = study.table.area
    if not has_figures(study, np.array([row]))[0]:
        return f"The study has no figures on barriers for this {area}, so ask locally."
    if not found:
        return f"{NO_BARRIER} in this {area}'s own figures."
    names = [mid_sentence(barrier.kind.name) for barrier in found]
    joined = "; ".join(names) if any(" and " in name for name in names) else listing(names)
    return f"What stands out in its own figures: {joined}."
