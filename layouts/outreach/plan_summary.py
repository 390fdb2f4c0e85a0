"""A plan's segments and sites, as the Outreach page and the printed summary show them."""

from typing import Any

from dash import html

from elaan.outreach.plan import Plan
from elaan.outreach.plan_words import SiteAdvice
from elaan.places.sites import CLOSE_BY
from elaan.plots.palette import Palette
from elaan.text import count
from layouts.outreach.facts import suggestion_list
from layouts.outreach.plan_list import segment_colours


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
    return [*shown, suggestion_list(segment.kinds) if segment.kinds else None]


def site_list(advice: SiteAdvice) -> list[Any]:
    items = [html.Li([html.Span(name), html.Span(held)]) for name, held in advice.sites]
    return [html.Ol(items, className="plan-site-list"), html.P(CLOSE_BY, className="fine-print")]
