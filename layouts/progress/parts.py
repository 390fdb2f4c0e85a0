"""A count's figures, curve and tables, for the Progress page, a tract's panel and the tour."""

from collections.abc import Sequence
from typing import Any

from dash import html

from elaan.areas.progress import AreasProgress
from elaan.count import wording
from elaan.count.wording import KeyFigure
from elaan.outreach.next_stops import Stop, stops_note
from elaan.text import shorten
from layouts.components import empty_state, goes_to, icon, link
from layouts.outreach.static_html import static_html

_AREAS_LISTED = 8


def key_figures(figures: Sequence[KeyFigure]) -> html.Div:
    return html.Div(
        [
            html.Div(
                [html.Span(figure.label), html.Strong(figure.value), html.Small(figure.detail)],
                className="key-figure",
            )
            for figure in figures
        ],
        className="key-figures",
    )


def curve(markup: str) -> html.Div:
    return _from_markup(markup, className="curve-frame")


def no_rates() -> html.Div:
    advice = "Choose a later date or another place, or add the rates for this one."
    return empty_state("Nothing to draw", advice, symbol="chart")


def drawn(components: Any) -> html.Div:
    """Plain components as one. Dash takes a millisecond or so for each, on every step of a play."""
    return _from_markup(static_html(components))


def _from_markup(markup: str, **properties: Any) -> html.Div:
    """assets/js/markup.mjs puts it in, so any name in it must have been escaped."""
    return html.Div(**{"data-markup": markup, **properties})


def report_button(kind_of_area: str) -> html.Button:
    marks: Any = {"data-takeaway": "download/weekly.html"}
    label = f"Weekly report, by {shorten(kind_of_area.rpartition(' ')[2], 16)}"
    return html.Button([icon("print"), label], className="button primary", **marks)


def plan_link(places: str, when: str) -> html.A:
    keys = {"page": "outreach", "rank": "behind", "date": when, "places": places, "segment": None}
    return link(["Plan visits", icon("forward")], "button", **keys)


def saved_plan_link(when: str) -> html.A:
    return link(["Open the plan", icon("forward")], "button", page="outreach", date=when)


def stops_table(stops: list[Stop], area: str, counts_households: bool) -> list[Any]:
    heading = html.H2("Where to go next")
    if not stops:
        return [heading, html.P(f"No {area} here can be compared yet.", className="note")]
    headings = [
        area.capitalize(),
        "So far",
        "Against similar",
        *["Yet to respond"] * counts_households,
    ]
    lines = [
        (
            link([stop.name, html.Small(stop.place)], tract=stop.geoid),
            stop.so_far,
            stop.behind,
            *[stop.to_respond] * counts_households,
        )
        for stop in stops
    ]
    return [
        heading,
        html.P(f"{stops_note(stops, area)}.", className="note"),
        _table(headings, lines),
    ]


def areas_table(peers: AreasProgress, when: str) -> list[Any]:
    tally, areas = peers.tally, peers.areas
    lines = [
        (
            link(areas.names[at], places=str(areas.codes[at]), picked=None, plan=None),
            wording.rate(tally.so_far[at]),
            wording.gain(tally.week_gain[at]),
            wording.against_similar(tally.behind[at], tally.is_barely_started[at]),
        )
        for at in peers.most_behind[:_AREAS_LISTED]
        if tally.ranks[at]
    ]
    rank = html.Button(
        ["Rank them all", icon("forward")],
        className="button quiet",
        **goes_to(page="areas", by=areas.by, within=peers.within or None, date=when, tract=None),
    )
    title = html.H2(wording.capital(areas.plural))
    headings = [wording.capital(areas.singular), "So far", "Past week", "Against similar"]
    note = html.P("The furthest behind come first.", className="note")
    return [html.Div([title, rank], className="progress-head"), note, _table(headings, lines)]


def tract_section(lead: str, figures: Sequence[KeyFigure], markup: str) -> html.Section:
    shown = [key_figures(figures), curve(markup)] if markup else []
    return html.Section([html.H3("In the count"), html.P(lead), *shown])


def _table(headings: Sequence[str], lines: Sequence[Sequence[Any]]) -> html.Table:
    head = [
        html.Th(text, scope="col", className="number" * bool(i)) for i, text in enumerate(headings)
    ]
    rows = [
        html.Tr([html.Td(cell, className="number" * bool(i)) for i, cell in enumerate(line)])
        for line in lines
    ]
    return html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="table")
