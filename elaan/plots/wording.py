"""Numbers and names as a figure words them."""

import math
import textwrap

from elaan.data.tract_table import Column
from elaan.plots.theme import inert
from elaan.study.outreach.wording import short_label
from elaan.study.study import Study


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant figures, but never rounding a whole number."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{value:.{digits}g}" if not -12 < decimals < 8 else f"{value:,.{max(decimals, 0)}f}"
    return text.replace("-", "−")


def in_units(value: float, column: Column, digits: int = 3) -> str:
    """A covariate's value: 12.5%, $48,000, or "missing"."""
    if math.isnan(value):
        return "missing"
    text = number(abs(value), digits)
    if "." in text and "e" not in text:
        text = text.rstrip("0").rstrip(".")
    sign = "−" * bool(value < 0)
    return f"{sign}${text}" if column.unit == "$" else f"{sign}{text}{column.unit}"


def amount(study: Study, value: float, digits: int = 2, signed: bool = False) -> str:
    """A change or an error in the target: a rate's is in percentage points."""
    text = "+" * bool(signed and value > 0) + number(value, digits)
    return f"{text} points" if study.table.target.unit == "%" else text


def with_unit(study: Study, name: str) -> str:
    """An axis title for changes or errors in the target."""
    unit = {"%": " (points)", "$": " ($)", "": ""}[study.table.target.unit]
    return name + unit


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1].rstrip() + "…"


def quoted(study: Study, effect: tuple[int, ...]) -> str:
    """An effect's name for use inside a sentence."""
    return " × ".join(f"“{short_label(study.table.columns[j])}”" for j in effect)


def row_label(study: Study, effect: tuple[int, ...], width: int) -> str:
    """An effect's label cut to `width`, with room kept for both covariates of a pair."""
    labels = [short_label(study.table.columns[j]) for j in effect]
    if len(labels) == 1:
        return shortened(labels[0], width)
    first = shortened(labels[0], max(width // 2, width - len(labels[1])))
    return f"{first} × {shortened(labels[1], width - len(first))}"


def wrapped(text: str, width: int) -> str:
    """A user's text on several lines, safe for Plotly."""
    return "<br>".join(inert(line) for line in textwrap.wrap(text, width))
