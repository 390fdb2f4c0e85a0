"""The routes that hand out printouts. Each reads the same keys as the page."""

from typing import Any

import numpy as np
from dash import html
from flask import Response, request

from callbacks.plans import filled_plan, narrowing_of, plan_of
from callbacks.server.dashboard import Dashboard
from elaan.analysis.cautions import cautions
from elaan.errors import ElaanError
from elaan.outreach.listing import Narrowing
from elaan.outreach.plan import Plan
from elaan.outreach.tract import TractReport, tract_report
from elaan.places.tracts import tract_name
from elaan.study.snapshot import Snapshot
from layouts.components import empty_state
from layouts.outreach import printouts
from layouts.state.count_keys import snapshot_on_date
from layouts.state.plan_keys import LIST_KEYS, PLAN_KEYS, route
from layouts.state.view import View

SHEETS_AT_ONCE = 100


def register(dashboard: Dashboard) -> None:
    @dashboard.app.server.get("/print/<any(tract,sheets,plan):what>")
    def printout(what: str) -> Response:
        view = dashboard.view(request.args)
        try:
            title, sheets, links = {"tract": _tract, "sheets": _sheets, "plan": _summary}[what](
                view
            )
        except ElaanError as error:
            back = html.A(
                "Open Outreach", href=f"{view.prefix}outreach", className="button primary"
            )
            notice = empty_state("There is nothing to print", str(error), back)
            return Response(printouts.document("ELAAN", view.prefix, [], notes=[notice]), 404)
        notes = [
            html.P(fix["message"], className="print-note") for fix in view.corrections.values()
        ]
        return Response(printouts.document(title, view.prefix, sheets, links, notes))


def _tract(view: View) -> tuple[str, list[Any], list[html.A]]:
    if view.tract is None:
        raise ElaanError(f"This study has no {view.study.table.area} with the ID in that link.")
    name = tract_name(view.get("tract"))
    title = f"{name}, {view.study.places.county_and_state(view.tract)}"
    report = _report(snapshot_on_date(view), view.tract).within(plan_of(view))
    return title, [printouts.fact_sheet(report)], []


def _narrowed(view: View) -> tuple[Plan, Narrowing, np.ndarray]:
    plan = filled_plan(view)
    narrowing = narrowing_of(view, plan)
    if not len(positions := narrowing.positions(plan)):
        raise ElaanError("Nothing in the plan matches the list's filter. Clear it, and try again.")
    return plan, narrowing, positions


def _sheets(view: View) -> tuple[str, list[Any], list[html.A]]:
    plan, narrowing, positions = _narrowed(view)
    first = min(max(view.parsed("from", int, 1), 1), len(positions))
    last = min(first + SHEETS_AT_ONCE - 1, len(positions))
    name = f"“{plan.saved.name}”" if plan.saved else "the plan"
    only = narrowing.in_words(plan)
    sheets = [
        printouts.fact_sheet(
            _report(plan.snapshot, plan.rows[at]).within(plan),
            f"Number {at + 1:,} of {plan.size:,} in {name}" + f". {only}" * bool(only),
        )
        for at in positions[first - 1 : last]
    ]
    others = {
        "Earlier sheets": first > 1 and max(first - SHEETS_AT_ONCE, 1),
        "Next sheets": last < len(positions) and last + 1,
    }
    links = [
        html.A(
            label,
            href=route(view, "print/sheets", (*PLAN_KEYS, *LIST_KEYS), **{"from": start}),
            className="button",
        )
        for label, start in others.items()
        if start
    ]
    return f"Fact sheets {first:,} to {last:,} for {plan.where}", sheets, links


def _summary(view: View) -> tuple[str, list[Any], list[html.A]]:
    plan, narrowing, _ = _narrowed(view)
    title = plan.saved.name if plan.saved else f"Outreach plan for {plan.where}"
    return title, [printouts.plan_summary(plan, narrowing)], []


def _report(snapshot: Snapshot, row: int) -> TractReport:
    return tract_report(snapshot, row, cautions(snapshot, row))
