"""The comparison that a link asks for: its table, its map and its file."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from dash import ClientsideFunction, Input, Output, html

from callbacks.server.dashboard import Dashboard
from elaan.areas import wording
from elaan.areas.area_sets import By, divide, ways_to_divide
from elaan.areas.budget import parse_money
from elaan.areas.comparison import Comparison, compare_areas
from elaan.count.wording import method as count_method
from elaan.errors import ElaanError
from elaan.export.areas import export_areas
from elaan.maps.area_sketch import sketch
from elaan.maps.scales import NO_DATA, even_scale
from elaan.plots.palette import Palette, ramp
from elaan.progress import Progress
from elaan.study.households import formula
from elaan.study.wording import terms
from elaan.text import quantity
from layouts.areas import table
from layouts.areas.page import EVERY_STATE, state_options
from layouts.components import control
from layouts.state.count_keys import COUNT_KEYS, snapshot_on_date
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    @dashboard.draws(
        "areas",
        Output("areas-sketch", "data"),
        Output("areas-within", "hidden"),
        Output(control("within", EVERY_STATE), "data"),
        keys=["by", "within"],
        model=False,
    )
    def show_outlines(view: View) -> tuple[Any, ...]:
        study, (by, within) = view.study, _areas_of(view)
        outlines = study.geography and study.overlays.remember(
            ("area sketch", by, within),
            lambda: sketch(divide(study, by, within), study.overlays.sites),
        )
        states = state_options(study, by)
        return outlines, not states, states

    @dashboard.draws(
        "areas",
        Output("areas-title", "children"),
        Output("areas-lead", "children"),
        Output("areas-table", "columnDefs"),
        Output("areas-table", "rowData"),
        Output("areas-colours", "data"),
        Output("areas-formula", "children"),
        Output("areas-refusal", "children"),
        Output("areas-method", "children"),
        keys=["by", "within", "budget", "minimum", "maximum", *COUNT_KEYS],
    )
    def show_comparison(view: View) -> tuple[Any, ...]:
        comparison, refusal = compare_areas(snapshot_on_date(view), *_areas_of(view)), None
        try:
            comparison = _budgeted(view, comparison)
        except ElaanError as error:
            refusal = str(error)
        colours, legend = _colours(comparison, view.palette)
        sharing = wording.sharing_note(comparison)
        method = [sharing, formula(view.study), wording.rates_note(view.study)]
        if progress := comparison.progress:
            on_date = progress.snapshot
            method[1:] = count_method(on_date.count, view.study.table.area, on_date.goal)
        return (
            *wording.finding(comparison),
            table.columns(comparison),
            table.lines(comparison, colours),
            legend,
            wording.budget_formula(comparison) if comparison.split else None,
            refusal,
            [html.P(note) for note in (*method, wording.barriers_note(comparison)) if note],
        )

    dashboard.app.clientside_callback(
        ClientsideFunction("areas", "draw"),
        Input("areas-sketch", "data"),
        Input("areas-table", "rowData"),
        Input("areas-colours", "data"),
    )


def areas_download(view: View) -> tuple[str, Callable[[Path, Progress], None]]:
    comparison = _budgeted(view, compare_areas(snapshot_on_date(view), *_areas_of(view)))
    states = set(comparison.states)
    where = states.pop() if len(states) == 1 else view.study.name
    return f"{where} {comparison.division.plural}", partial(export_areas, comparison)


def _areas_of(view: View) -> tuple[By, str]:
    """A state that does not apply to these areas is passed over, and kept for those it does."""
    ways = ways_to_divide(view.study)
    by = cast(By, view.get("by", next(iter(ways))))
    if by not in ways:
        by = next(iter(ways))
        view.correct("by", f"This study has no such areas, so {ways[by].lower()} are shown.")
    states = [option["value"] for option in state_options(view.study, by)]
    within = view.choice("within", states, EVERY_STATE) if states else EVERY_STATE
    return by, "" if within == EVERY_STATE else within


def _budgeted(view: View, comparison: Comparison) -> Comparison:
    total, minimum = (view.parsed(key, parse_money, Decimal(0)) for key in ("budget", "minimum"))
    maximum = view.parsed("maximum", parse_money, None)
    return comparison.with_budget(total, minimum, maximum) if total else comparison


def _colours(comparison: Comparison, palette: Palette) -> tuple[list[str], dict[str, Any]]:
    """Each area's colour, darkest where response is lowest, and the legend."""
    target = comparison.snapshot.study.table.target
    values, title, unit = (
        comparison.predicted,
        f"{terms(comparison.snapshot.study).predicted}: {target.label}",
        target.unit,
    )
    is_need = comparison.can_count and not comparison.progress
    if comparison.progress:
        values, title, unit = comparison.progress.tally.of_goal, "Share of the goal reached", "%"
    elif is_need:
        values, title, unit = comparison.share_to_reach, "Share of households to reach", "%"
    scale = even_scale(values, "rates", lambda value: quantity(value, unit, 3, compact=True))
    shades = ramp(palette.rates[:: -1 if is_need else 1], len(scale.names))
    classes = scale.classes(values)
    counts = np.bincount(classes, minlength=NO_DATA + 1).tolist()
    legend = {"title": title, "colours": shades, "names": scale.names, "ticks": scale.ticks}
    colours = [palette.no_data if each == NO_DATA else shades[each] for each in classes]
    return colours, legend | {"counts": counts[: len(shades)], "noData": counts[NO_DATA]}
