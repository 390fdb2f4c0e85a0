"""The Outreach page: a plan's list beside its map, its segments and its reach."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.outreach import plan_words
from elaan.outreach.barriers import CAUTION
from elaan.outreach.expected import has_actual_rates
from elaan.outreach.listing import Listing, Narrowing
from elaan.outreach.plan import Plan
from elaan.places.codes import find_place
from elaan.places.regions import EVERYWHERE, regions
from elaan.places.tracts import tract_name
from elaan.plots.palette import Palette
from elaan.study.households import allows_for_empty_homes
from elaan.study.study import Study
from elaan.text import count
from layouts.components import aria, control, empty_state, goes_to, icon, toggle, typed
from layouts.figure_card import figure_card
from layouts.outreach.plan_controls import export_buttons, plan_controls
from layouts.outreach.plan_list import plan_grid
from layouts.outreach.plan_summary import segment_summary, site_list
from layouts.state.plan_keys import edits_within
from layouts.state.view import View
from layouts.tiled_map import tiled_map

_MOST_CHIPS = 12


def layout(view: View) -> html.Div:
    study = view.study
    find = dmc.TextInput(
        id=control("filter", kind="typed"),
        value="",
        placeholder="Filter by name, town or barrier",
        leftSection=icon("search"),
        debounce=400,
        size="xs",
        **aria(label="Filter the list"),
        **typed("filter"),
    )
    list_parts = [
        html.Div(
            [
                find,
                html.Span(id="saved-team"),
                html.Div(id="plan-list-note", className="note"),
                html.Strong(id="saved-done", role="status"),
            ],
            className="plan-list-bar",
        ),
        html.Div(plan_grid(), className="plan-grid"),
        html.Div(id="saved-list"),
        dcc.Store("saved-lines"),
        html.Div(id="plan-empty"),
        # Below the list, so that a strike does not push the list down.
        html.Div(id="plan-edits", className="row"),
    ]
    unmapped = html.P("This study has no boundaries, so the plan has no map.", className="note")
    segments = [
        html.H2(id="plan-segments-title"),
        html.Div(id="plan-segments"),
        html.P(CAUTION, className="fine-print"),
    ]
    method = [html.H2("How the list is made"), html.Div(id="plan-method", className="note")]
    below = [
        html.Section(segments, className="card plan-segments"),
        html.Div(
            [
                html.Section(id="plan-sites", className="card"),
                html.Div(figure_card("reach"), className="plan-reach"),
                html.Section(method, className="card plan-method"),
            ],
            className="stack",
        ),
    ]
    heading = html.Div(
        [html.H1("Plan your outreach", id="plan-title"), html.P(id="plan-lead", className="lead")],
        className="page-heading",
        **aria(live="polite"),
    )
    leave_out = dmc.Checkbox(
        id=toggle("unheld"), label=f"Leave out the {study.table.area}s that they hold", size="xs"
    )
    main = [
        html.Section(list_parts, className="card plan-list", **aria(label="The plan's list")),
        html.Div(tiled_map("plan-map", lasso=True), className="card plan-map")
        if study.geography
        else None,
    ]
    return html.Div(
        html.Div(
            [
                html.Div([html.Div(id="plan-saved"), leave_out], className="saved-bar"),
                plan_controls(study),
                html.Div([heading, export_buttons(view)], className="plan-top"),
                html.Div(main, className="plan-main"),
                None if study.geography else unmapped,
                html.Div(below, className="plan-below"),
            ],
            id="plan",
            className="page is-empty",
        ),
        className="plan-page",
    )


def headings(plan: Plan) -> tuple[str, str]:
    if plan.size:
        return plan_words.headline(plan), plan_words.lead(plan)
    area = plan.snapshot.study.table.area
    return (
        "Plan your outreach",
        f"Say where and how many. You get the {area}s to visit first, and why.",
    )


def empty_list(plan: Plan) -> html.Div | None:
    """Why the plan holds nothing, and what to do about it."""
    study, request = plan.snapshot.study, plan.request
    area = study.table.area
    if plan.size:
        return None
    if not (request.places or request.picked):
        ways = "draw on the map, or paste IDs" if study.geography else "or paste IDs"
        text = f"Type a town, a county or a state above, {ways}. Or start with one of these:"
        return empty_state("Where will you work?", text, *_largest_counties(study), symbol="pin")
    if not len(plan.order) and plan.n_held:
        return empty_state(f"Saved plans hold every {area} there", "Add another place.")
    if not len(plan.order):
        return empty_state(
            "Nobody lives there", f"No {area} there has households. Add another place."
        )
    if set(study.geoids[plan.order]) <= set(request.struck):
        restore = html.Button("Restore them", className="button", **goes_to(struck=None))
        return empty_state(
            f"Every {area} is struck", "Restore them, or add another place.", restore
        )
    return empty_state(
        "The capacity is too small",
        f"The first {area} has {count(plan.doors[0], 'household')}. Raise the number above.",
    )


def edits(plan: Plan) -> list[Any]:
    """What was added and struck, each with its undoing."""
    request, area = plan.request, plan.snapshot.study.table.area
    shown: list[Any] = []
    for key, geoids in (("added", request.added), ("struck", request.struck)):
        if len(geoids) > _MOST_CHIPS:
            shown.append(_chip(f"{key.capitalize()}: {count(len(geoids), area)}", **{key: None}))
            continue
        for geoid in geoids:
            others = ",".join(other for other in geoids if other != geoid)
            shown.append(_chip(f"{key.capitalize()}: {tract_name(geoid)}", **{key: others}))
    return [*shown, *(html.P(notice, className="note") for notice in plan_words.notices(plan))]


def list_note(plan: Plan, narrowing: Narrowing, listed: Listing) -> Any:
    if narrowing != Narrowing():
        shown = html.Span(
            f"{listed.size:,} of {plan.size:,}. Printouts have these; files have all."
        )
        name = narrowing.segment is not None and plan.reasons.segments[narrowing.segment].name
        return [_chip(f"Only: {name}", segment=None) if name else None, shown]
    if listed.size > len(listed.lines):
        first = f"The first {len(listed.lines):,} are listed."
        return html.Span(f"{first} The spreadsheet has all {plan.size:,}.")
    if plan.saved:
        return None
    if plan.request.ranking == "rate" and (
        plan.snapshot.study.forecast or has_actual_rates(plan.snapshot.study)
    ):
        homes = ", empty homes aside" * allows_for_empty_homes(plan.snapshot.study)
        if plan.snapshot.study.forecast:
            return f"Expected is the forecast{homes}."
        return f"Expected is about halfway between predicted and actual{homes}."
    return f"Choose a {plan.snapshot.study.table.area} for the full story."


def segment_cards(plan: Plan, palette: Palette, focus: int | None) -> tuple[str, list[html.Div]]:
    segments, area = plan.reasons.segments, plan.snapshot.study.table.area
    cards = []
    for position, segment in enumerate(segments):
        is_focus = position == focus
        button = html.Button(
            "Show all" if is_focus else "Show only these",
            className="button quiet",
            **goes_to(segment=None if is_focus else segment.name),
        )
        summary = segment_summary(plan, position, palette)
        cards.append(
            html.Div([*summary, button if len(segments) > 1 else None], className="segment")
        )
    if not segments or not segments[0].kinds:
        return f"These {area}s share no barrier", cards
    if len(segments) == 1:
        return f"One segment holds every {area} of the plan", cards
    return f"The plan falls into {len(segments)} segments, by what stands in the way", cards


def method(plan: Plan) -> list[html.P]:
    return [html.P(note) for note in plan_words.method(plan)]


def sites(plan: Plan) -> list[Any]:
    advice = plan_words.site_advice(plan)
    return [html.H2(advice.title), *site_list(advice)] if advice else []


def chosen_places(plan: Plan) -> list[html.Button]:
    """A chip for each place of the plan, which takes it out again."""
    study, request = plan.snapshot.study, plan.request

    def leaving(places: Sequence[str], picked: Sequence[str]) -> dict[str, str]:
        return edits_within(study, request, places, picked) | {"places": ",".join(places)}

    chips = [
        _chip(where.label, **leaving([c for c in request.places if c != code], request.picked))
        for code in request.places
        if (where := find_place(study.atlas, code))
    ]
    if request.picked:
        drawn = f"Drawn or pasted: {count(len(request.picked), study.table.area)}"
        chips.append(_chip(drawn, picked=None, **leaving(request.places, ())))
    return chips


def _largest_counties(study: Study) -> list[html.Button]:
    counties = [place for place in regions(study.places).values() if not place.is_state]
    largest = sorted(counties, key=lambda place: -place.n_rows)[:3]
    offered = {place.code: place.name for place in largest} | {EVERYWHERE: "Everywhere"}
    return [
        html.Button(name, className="button", **goes_to(places=code))
        for code, name in offered.items()
    ]


def _chip(text: str, **undoing: object) -> html.Button:
    return html.Button(
        [html.Span(text), icon("close")],
        title="Remove",
        className="plan-chip",
        **goes_to(**undoing),
    )
