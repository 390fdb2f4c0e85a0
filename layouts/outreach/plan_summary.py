"""A plan in words and its segments, as the Outreach page and the printed summary show them."""

from typing import Any

from dash import html

from elaan.outreach.plan import Plan, percent
from elaan.plots.palette import Palette
from elaan.text import count, roughly
from layouts.outreach.facts import suggestion_list
from layouts.outreach.plan_list import segment_colours


def reach_sentence(plan: Plan) -> str:
    study, reach = plan.snapshot.study, plan.reach
    weighed = f"Chosen from {count(len(plan.order), study.table.area)}."
    if reach is None:
        return weighed
    held = (
        f"About {roughly(reach.households)} of the plan's {plan.households:,.0f} households "
        "are expected not to respond."
    )
    if plan.size == len(plan.order):
        return held
    return f"{held} {weighed} Picking at random would reach {percent(reach.at_random)}."


def segment_summary(plan: Plan, position: int, palette: Palette) -> list[Any]:
    segment = plan.reasons.segments[position]
    swatch = html.Span(
        className="swatch", style={"background": segment_colours(plan, palette)[position]}
    )
    size = count(len(segment.rows), plan.snapshot.study.table.area)
    shown: list[Any] = [
        html.H3([swatch, html.Span(segment.name), html.Small(size)]),
        html.P(segment.description, className="note"),
    ]
    if segment.suggestions:
        shown += [html.P("Suggestion", className="eyebrow"), suggestion_list(segment.suggestions)]
    return shown
