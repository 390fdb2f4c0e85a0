"""An effect in words. Its caption and its close-up's title give the same figures."""

from itertools import pairwise

import numpy as np

from elaan.analysis.curve_summary import CurvePart
from elaan.analysis.effect_grids import Surface
from elaan.data.tract_table import Column
from elaan.plots.wording import amount, axis_value, quoted, signed
from elaan.study.study import Study
from elaan.text import number


def curve_caption(study: Study, j: int, parts: list[CurvePart]) -> str:
    """Falls 12 points from 1.6% to 32%, then 23 more up to 81%."""
    lead, column = parts[0], study.table.columns[j]
    if lead.shape == "flat":
        return "Matters only where it is missing"
    where = _where(lead, column)
    return f"{lead.shape.capitalize()} {amount(study, lead.size)} {where}{_onward(parts, column)}"


def curve_title(study: Study, j: int, parts: list[CurvePart]) -> str:
    lead, column, name = parts[0], study.table.columns[j], quoted(study, (j,))
    if lead.shape == "flat":
        return f"{name} matters only in whether it is missing"
    where = f"{'as' if np.isnan(lead.turn) else 'where'} {name} "
    where += f"{'goes' if np.isnan(lead.turn) else 'is'} {_where(lead, column)}"
    change = f"{lead.shape} by {amount(study, lead.size)}"
    return f"The prediction {change} {where}{_onward(parts, column)}"


def surface_span(study: Study, surface: Surface) -> str:
    low, high = surface.usual
    return f"{signed(low)} to {amount(study, high, signed=True)}"


def _where(part: CurvePart, column: Column) -> str:
    if np.isnan(part.turn):
        return f"from {axis_value(part.first, column)} to {axis_value(part.last, column)}"
    return f"near {axis_value(part.turn, column)}"


def _onward(parts: list[CurvePart], column: Column) -> str:
    words = ""
    for before, part in pairwise(parts):
        size = number(part.size, 2)
        if part.shape == before.shape and part.first == before.last and np.isnan(part.turn):
            words += f", then {size} more up to {axis_value(part.last, column)}"
        else:
            words += f", then {part.shape} {size} {_where(part, column)}"
    return words
