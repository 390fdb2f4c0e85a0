"""Filling the tract panel."""

from typing import Any

from dash import ALL, ClientsideFunction, Input, Output, State, no_update
from dash.exceptions import PreventUpdate

from callbacks.plans import plan_of
from callbacks.server.dashboard import Dashboard
from elaan.analysis.cautions import cautions
from elaan.outreach.peers import similar_and_better
from elaan.outreach.tract import tract_report
from elaan.outreach.what_if import dials, what_if
from layouts import tract_panel as panel
from layouts.outreach.facts import barrier_list
from layouts.outreach.waterfall import question, waterfall, waterfall_note
from layouts.state.count_keys import snapshot_on_date
from layouts.state.plan_keys import PLAN_KEYS, changes_of, route
from layouts.state.view import View

PAGES = ("map", "outreach", "progress")


def register(dashboard: Dashboard) -> None:
    parts = ("heading", "summary", "barriers", "question", "waterfall", "context", "dials")
    outputs = [
        *(Output(f"tract-{part}", "children") for part in parts),
        Output("tract-sheet", "href"),
    ]
    dashboard.draws(
        PAGES, *outputs, keys=["tract", "date", "why", "places", "plan"], needs="tract", shared=True
    )(show_tract)

    @dashboard.draws(
        PAGES, Output("tract-plan", "children"), keys=["tract", *PLAN_KEYS], needs="tract"
    )
    def show_plan_button(view: View) -> Any:
        row = _selected(view)
        return panel.plan_button(plan_of(view), row), panel.map_link(view.study, row)

    @dashboard.draws(
        PAGES, Output("tract-outcome", "children"), keys=["tract", "whatif"], needs="tract"
    )
    def show_outcome(view: View) -> list[Any]:
        row, asked = _selected(view), changes_of(view)
        offered = dials(view.snapshot, row)
        values = {dial.column: asked.get(dial.column, dial.value) for dial in offered}
        if not offered:
            return []
        is_changed = not asked.keys().isdisjoint(values)
        return panel.outcome(view.study, what_if(view.snapshot, row, values), is_changed)

    every_dial = {"dial": ALL, "tract": ALL, "start": ALL, "unit": ALL}
    dashboard.app.clientside_callback(
        ClientsideFunction("planner", "dials"),
        Output(every_dial, "value"),
        Output({"reading": ALL}, "children"),
        Input(every_dial, "value"),
        Input("address", "data"),
        State(every_dial, "id"),
    )


def show_tract(view: View) -> tuple[Any, ...]:
    row, study = view.tract, view.study
    if row is None:
        # An answer, unlike a prevented update, carries the notice about an unknown ID.
        return (no_update,) * 8
    report = tract_report(snapshot_on_date(view), row, cautions(view.snapshot, row))
    report = report.within(plan_of(view))
    by_effect = view.choice("why", ["theme", "effect"], "theme") == "effect"
    return (
        panel.heading(report),
        panel.summary(report),
        barrier_list(report),
        question(report.explanation),
        [waterfall(study, report.explanation, by_effect), waterfall_note(report.explanation)],
        panel.context(report, similar_and_better(view.snapshot, row)),
        panel.dial_controls(report, dials(view.snapshot, row)),
        route(view, "print/tract", ["tract", "date", "plan", *["places"] * (report.inside < 1)]),
    )


def _selected(view: View) -> int:
    if view.tract is None:
        raise PreventUpdate
    return view.tract
