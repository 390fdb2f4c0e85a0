"""Names and numbers of a study, as a planner would say them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from elaan.data.tract_table import Column
from elaan.study.fit import STRUCTURE_LABELS
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import count, quantity, shorten

_LONGEST_LABEL = 90


class Terms(NamedTuple):
    """What a study calls its two rates: as headings, and as a noun."""

    predicted: str
    measured: str
    prediction: str


def terms(study: Study) -> Terms:
    if study.forecast:
        return Terms("Forecast", "Last count", "forecast")
    return Terms("Predicted", "Actual", "prediction")


def measure(column: Column, value: float, digits: int = 2) -> str:
    """A value with its column's unit: 82%, $48,125, 2.6."""
    if column.levels and math.isfinite(value):
        return column.levels[int(value)]
    return quantity(value, column.unit, digits)


def rate(study: Study, value: float) -> str:
    """A rate to one decimal, so that the steps of an explanation can be added by eye."""
    target = study.table.target
    if target.unit != "%" or not math.isfinite(value):
        return measure(target, value)
    return f"{value:.1f}%".replace("-", "−")


def change(study: Study, value: float) -> str:
    """A signed step in the rate, with no unit."""
    size = f"{abs(value):.1f}" if study.table.target.unit == "%" else quantity(abs(value))
    return size if size in ("0", "0.0") else f"{'−' if value < 0 else '+'}{size}"


def gap(study: Study, size: float) -> str:
    """The distance between two rates: 15 points."""
    target = study.table.target
    if target.unit != "%":
        return measure(target, abs(size))
    text = quantity(round(abs(size), 1))
    return f"{text} {'point' if text == '1' else 'points'}"


@lru_cache(maxsize=2048)
def short_label(column: Column) -> str:
    """The label without the unit, which the value beside it will show, or the usual source."""
    if not column.unit and re.search(r"\([%$][,)]", column.label):
        return shorten(column.label, _LONGEST_LABEL)
    bare = re.sub(r"\s*\(([%$]|([%$], )?ACS)\)$", "", column.label)
    return shorten(re.sub(r"\([%$], ", "(", bare) or column.label, _LONGEST_LABEL)


def model_name(snapshot: Snapshot) -> str:
    """Hierarchical, 24 effects"""
    size = count(snapshot.path_point.n_effects, "effect")
    return f"{STRUCTURE_LABELS[snapshot.structure]}, {size}"


def other_opening(snapshot: Snapshot) -> str:
    """That the dashboard opens on another model than this one, if it does."""
    study, opening = snapshot.study, snapshot.study.opening()
    if (opening.structure, opening.point) == (snapshot.structure, snapshot.point):
        return ""
    return (
        f"The dashboard opens on another model ({model_name(opening)}), so its figures differ. "
        f"On the command line, that one is --structure {opening.structure} --size {study.opens_on}."
    )


def model_note(snapshot: Snapshot) -> str:
    return f"Model: {model_name(snapshot)}. {other_opening(snapshot)}".strip()


def rate_line(study: Study) -> str:
    """Which rate a page or a file shows."""
    label = shorten(study.table.target.label, 120)
    return (
        f"A forecast of the next count, from the last: {label}."
        if study.forecast
        else f"Rate: {label}."
    )
