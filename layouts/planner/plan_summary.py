"""A plan in words and its segments, as the Outreach page and the printed summary show them."""

from typing import Any

import numpy as np
from dash import html

from elaan.plots.theme import Theme
from elaan.study.outreach import wording
from elaan.study.outreach.households import households
from elaan.study.outreach.plan import Plan, percent
from layouts.planner.facts import suggestion_list
from layouts.planner.plan_list import segment_colours


def reach_sentence(plan: Plan) -> str:
    study, reach = plan.snapshot.study, plan.reach
    weighed = f"Chosen from {wording.count(len(plan.order), study.table.area)}."
    if reach is None:
        return weighed
    homes = np.nansum(households(study)[plan.rows])
    held = (
        f"About {wording.roughly(reach.households)} of the plan's {homes:,.0f} households "
        "are expected not to respond."
    )
    if plan.size == len(plan.order):
        return held
    return f"{held} {weighed} Picking at random would reach {percent(reach.at_random)}."


def segment_summary(plan: Plan, position: int, theme: Theme) -> list[Any]:
    segment = plan.reasons.segments[position]
    swatch = html.Span(
        className="swatch", style={"background": segment_colours(plan, theme)[position]}
    )
    size = wording.count(len(segment.rows), plan.snapshot.study.table.area)
    shown: list[Any] = [
        html.H3([swatch, html.Span(segment.name), html.Small(size)]),
        html.P(segment.description, className="note"),
    ]
    if segment.suggestions:
        shown += [html.P("Suggestion", className="eyebrow"), suggestion_list(segment.suggestions)]
    return shown
