"""Numbers and names as a figure words them."""

import math
import textwrap

from elaan.analysis.families import Family
from elaan.data.tract_table import Column
from elaan.plots.palette import plotly_safe
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.wording import short_label
from elaan.text import number, quantity, shorten


def axis_value(value: float, column: Column, digits: int = 3) -> str:
    """A place along a covariate's axis, which may be its level for missing values."""
    if math.isnan(value):
        return "missing"
    return column.levels[round(value)] if column.levels else quantity(value, column.unit, digits)


def signed(value: float, trim: bool = False) -> str:
    """A change with its sign. A tick is trimmed of the zeros that a measured figure keeps."""
    return "+" * bool(value > 0) + (quantity(value) if trim else number(value, 2))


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


def family_label(study: Study, family: Family) -> str:
    """Twins by name, joined by plus signs; any other effect by its label."""
    if not family.has_twins:
        return study.effect_label(family.lead)
    return " + ".join(short_label(study.table.columns[j]) for (j,) in family.members)


def refit_share(snapshot: Snapshot, family: Family) -> str:
    """How often refits choose an effect, or any of some twins; nothing if that is not known."""
    stability = snapshot.study.stability(snapshot.structure)
    # An older study kept each effect's share of the splits, which says nothing of twins together.
    if stability is None or (stability.kind == "splits" and family.has_twins):
        return ""
    chosen = stability.showing(family.members, snapshot.path_point.n_effects)
    return f"in {chosen} of {stability.count} {stability.kind}"


def row_label(study: Study, effect: tuple[int, ...], width: int) -> str:
    """An effect's label cut to `width`, with room kept for both covariates of a pair."""
    labels = [short_label(study.table.columns[j]) for j in effect]
    if len(labels) == 1:
        return shorten(labels[0], width)
    first = shorten(labels[0], max(width // 2, width - len(labels[1])))
    return f"{first} × {shorten(labels[1], width - len(first))}"


def wrapped(text: str, width: int) -> str:
    """A user's text on several lines, safe for Plotly."""
    return "<br>".join(plotly_safe(line) for line in textwrap.wrap(text, width))
