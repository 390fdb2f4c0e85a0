"""Numbers and names as a figure words them."""

import math
import textwrap

from elaan.data.tract_table import Column
from elaan.plots.palette import inert
from elaan.study.study import Study
from elaan.study.wording import short_label
from elaan.text import number, quantity, shorten


def axis_value(value: float, column: Column, digits: int = 3) -> str:
    """A place along a covariate's axis, which may be its level for missing values."""
    return "missing" if math.isnan(value) else quantity(value, column.unit, digits)


def amount(study: Study, value: float, digits: int = 2, signed: bool = False) -> str:
    """A change or an error in the target: a rate's is in percentage points."""
    text = "+" * bool(signed and value > 0) + number(value, digits)
    return f"{text} points" if study.table.target.unit == "%" else text


def with_unit(study: Study, name: str) -> str:
    """An axis title for changes or errors in the target."""
    unit = {"%": " (points)", "$": " ($)", "": ""}[study.table.target.unit]
    return name + unit


def quoted(study: Study, effect: tuple[int, ...]) -> str:
    """An effect's name for use inside a sentence."""
    return " × ".join(f"“{short_label(study.table.columns[j])}”" for j in effect)


def row_label(study: Study, effect: tuple[int, ...], width: int) -> str:
    """An effect's label cut to `width`, with room kept for both covariates of a pair."""
    labels = [short_label(study.table.columns[j]) for j in effect]
    if len(labels) == 1:
        return shorten(labels[0], width)
    first = shorten(labels[0], max(width // 2, width - len(labels[1])))
    return f"{first} × {shorten(labels[1], width - len(first))}"


def wrapped(text: str, width: int) -> str:
    """A user's text on several lines, safe for Plotly."""
    return "<br>".join(inert(line) for line in textwrap.wrap(text, width))
