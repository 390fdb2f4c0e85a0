"""One prediction taken apart: steps from the average that sum to it, and the same in words."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from elaan.outreach.columns import EMPTY_HOMES, column_facts
from elaan.outreach.drivers import Driver, barriers, column_contributions, main_drivers, negligible
from elaan.study import wording
from elaan.study.households import allows_for_empty_homes, lived_in_rate
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import mid_sentence

# Each completes "places with ...". They describe a place, never the people in it.
_LIKENESS = (
    (f"^{EMPTY_HOMES.lower()}$", "a similar share of empty homes"),
    ("^hous(ing|es)", "similar housing"),
    ("^(household|famil)", "similar kinds of household"),
    ("^age( and sex)?$", "a similar mix of ages"),
    ("^language", "a similar mix of languages"),
    ("^(race|ethnic)", "a similar racial and ethnic make-up"),
    ("^birthplace", "a similar mix of birthplaces"),
    ("^sex$", "a similar balance of men and women"),
    ("^group quarters", "a similar share in group quarters"),
    ("^urban", "a similar mix of town and country"),
    ("^census operations", "a similar record of mail delivery"),
    ("^(internet|technology)", "similar internet access"),
    ("^(income|poverty)", "similar incomes"),
    ("^education", "similar schooling"),
    ("^(work|employment)", "similar working lives"),
    ("^health", "similar health and insurance figures"),
    ("^(size|population)$", "a similar size and density"),
    ("^environment", "similar surroundings"),
    ("^places$", "similar services nearby"),
    ("^(mobility|moving|migration)", "similar turnover"),
)


@dataclass(frozen=True)
class Bar:
    """One step of a waterfall. `detail` is what this tract has, such as 82%."""

    label: str
    points: float
    detail: str = ""
    kind: Literal["driver", "others", "place"] = "driver"


@dataclass(frozen=True)
class Explanation:
    """`average` plus either list of bars is `predicted`."""

    average: float
    predicted: float
    by_theme: tuple[Bar, ...]
    by_effect: tuple[Bar, ...]
    drivers: tuple[Driver, ...]
    barriers: tuple[Driver, ...]
    sentences: tuple[str, str]


def explain(snapshot: Snapshot, row: int, n_bars: int = 6) -> Explanation:
    """Why the model predicts what it does for one row, naming up to `n_bars` steps."""
    study, model = snapshot.study, snapshot.model
    rows = np.array([row])
    parts = column_contributions(snapshot, rows)
    theme_of = column_facts(study).themes
    themes = sorted(set(theme_of[[j for effect in model.effects for j in effect]].tolist()))
    by_theme = np.array([parts[0, theme_of == theme].sum() for theme in themes])
    by_effect = model.contributions(study.X[rows])[0]
    offsets = snapshot.place_offset
    offset = None if offsets is None else float(offsets[row])
    drivers = main_drivers(study, rows, parts, limit=len(themes))[0]
    return Explanation(
        average=model.intercept,
        predicted=float(snapshot.predicted[row]),
        by_theme=_waterfall(by_theme, lambda i: (themes[i], ""), n_bars, offset),
        by_effect=_waterfall(
            by_effect, lambda i: _name_effect(study, row, model.effects[i]), n_bars + 2, offset
        ),
        drivers=drivers,
        barriers=barriers(study, rows, parts)[0],
        sentences=(_outlook(snapshot, row), _reason(snapshot, row, drivers, offset or 0.0)),
    )


def _name_effect(study: Study, row: int, effect: tuple[int, ...]) -> tuple[str, str]:
    columns = [study.table.columns[j] for j in effect]
    labels = [wording.short_label(column) for column in columns]
    values = [wording.measure(c, study.X[row, j]) for c, j in zip(columns, effect, strict=True)]
    label = ", together with ".join([labels[0], *map(mid_sentence, labels[1:])])
    return label, " and ".join(values)


def _waterfall(
    points: np.ndarray, name: Callable[[int], tuple[str, str]], limit: int, offset: float | None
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
    if offset is not None:
        shown.append(Bar("Its state and county", offset, kind="place"))
    return tuple(shown)


def _is_near_average(snapshot: Snapshot, row: int) -> bool:
    distance = abs(snapshot.predicted[row] - snapshot.model.intercept)
    return bool(distance <= 4 * negligible(snapshot.study))


def _outlook(snapshot: Snapshot, row: int) -> str:
    study, average = snapshot.study, snapshot.model.intercept
    predicted, target = snapshot.predicted[row], study.table.target
    if target.unit == "%" and average >= 10:
        # Whole percents, so that the sentence adds up as it is read.
        predicted, average = round(predicted), round(average)
    subject = "The figure" if study.table.rate_kind == "other" else "Response"
    opening = f"{subject} here is predicted at about {wording.measure(target, predicted)}"
    benchmark = f"the average of {wording.measure(target, average)}"
    if _is_near_average(snapshot, row) or predicted == average:
        return f"{opening}, close to {benchmark}."
    gap = predicted - average
    return f"{opening}, {wording.gap(study, gap)} {'below' if gap < 0 else 'above'} {benchmark}."


def _reason(snapshot: Snapshot, row: int, drivers: tuple[Driver, ...], offset: float) -> str:
    study = snapshot.study
    area = study.table.area
    gap = snapshot.predicted[row] - snapshot.model.intercept
    if not snapshot.model.effects and abs(offset) <= negligible(study):
        return (
            f"This simplest model gives every {area} the same prediction; "
            "move the slider to the right to see what sets this one apart."
        )
    drivers = tuple(sorted(drivers, key=lambda driver: bool(np.isnan(driver.value))))
    down = [driver for driver in drivers if driver.points < 0]
    up = [driver for driver in drivers if driver.points > 0]
    opening = "Rates tend to be" if study.table.target.unit == "%" else "Values tend to be"
    if _is_near_average(snapshot, row):
        if down and up:
            return (
                f"{opening} lower in places with {_likeness(study, down[:1])}, "
                f"but higher in those with {_likeness(study, up[:1], explained=True)}."
            )
        return f"Nothing known about this {area} moves its prediction far from the average."
    along = down if gap < 0 else up
    direction = "lower" if gap < 0 else "higher"
    if offset * gap > 0 and (not along or abs(offset) > abs(along[0].points)):
        place = f"{opening} {direction} across this county and state than their make-up suggests"
        also = f", and also in places with {_likeness(study, along[:1])}" if along else ""
        return f"{place}{also}."
    if not along:
        return "No one thing stands out: many small differences add up to that gap."
    if gap < 0 and along[0].theme == EMPTY_HOMES:
        return _empty_homes(snapshot, row, along)
    return f"{opening} {direction} in places with {_likeness(study, along[:2])}."


def _empty_homes(snapshot: Snapshot, row: int, down: list[Driver]) -> str:
    study = snapshot.study
    opening = (
        "The largest part of that gap goes with empty homes, which cannot respond "
        f"({mid_sentence(down[0].fact)})"
    )
    lived_in = lived_in_rate(study, snapshot.predicted)[row]
    if allows_for_empty_homes(study) and lived_in > snapshot.predicted[row] + 1:
        share = "nearly all" if lived_in > 95 else f"about {lived_in:.0f}%"
        return f"{opening}; of the homes that are lived in, {share} are expected to respond."
    return f"{opening}."


def _likeness(study: Study, drivers: list[Driver], explained: bool = False) -> str:
    """similar housing (households that rent: 82%, against 31% in a typical tract) and ..."""
    phrases = []
    for driver in drivers:
        theme = driver.theme.lower()
        phrase = next((p for pattern, p in _LIKENESS if re.search(pattern, theme)), None)
        column = driver.about
        label = wording.short_label(column)
        if np.isnan(driver.value):
            phrases.append(f"no published figure for {mid_sentence(label)}")
            continue
        if driver.is_identity:
            phrases.append(phrase or "a similar mix of communities")
            continue
        fact = mid_sentence(driver.fact)
        if driver.theme == label:
            fact = f"{wording.measure(column, driver.value)} here"
        against = f"against {wording.measure(column, driver.typical)}"
        if not explained:
            against, explained = f"{against} in a typical {study.table.area}", True
        phrase = phrase or f"similar figures for {mid_sentence(driver.theme)}"
        phrases.append(f"{phrase} ({fact}, {against})")
    return " and ".join(dict.fromkeys(phrases))
