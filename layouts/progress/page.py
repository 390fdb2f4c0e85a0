"""A place's curve beside its map, over a slider of dates."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.areas.progress import PlaceProgress
from elaan.maps.count_layers import COUNT_LAYERS
from elaan.places.codes import find_place
from elaan.study.saved_plans import SavedPlan
from elaan.study.study import Study
from elaan.text import count
from layouts.components import aria, control, empty_state, goes_to, icon, link, typed
from layouts.progress.rates_card import add_rates_button
from layouts.state.view import View
from layouts.tiled_map import tiled_map

USUAL_LAYER = "behind"


def layout(view: View) -> html.Div:
    study = view.study
    if study.attachments.rates is None:
        return empty_state(
            "This study is not following a count",
            "Add each date’s rates while a count runs, to see who is falling behind and where "
            "each place will finish.",
            link("How to add them", "button primary", page="data"),
            symbol="chart",
        )
    heading = html.Div(
        [html.H1("Adding up…", id="progress-title"), html.P(id="progress-lead", className="lead")],
        className="page-heading",
    )
    curve = html.Section(
        [
            html.Div(id="progress-figures"),
            html.Div(id="progress-curve"),
            html.P(id="progress-caveats"),
        ],
        className="card progress-curve",
        **aria(label="The count so far"),
    )
    below = [
        html.Section(id="progress-stops", className="card"),
        html.Section(id="progress-areas", className="card"),
    ]
    method = [html.H2("How the figures are made"), html.Div(id="progress-method", className="note")]
    body = [
        html.Div(
            [heading, html.Div(id="progress-actions", className="row takeaway")],
            className="plan-top",
        ),
        html.Div(
            [
                html.Div(
                    [_controls(), html.Div(id="progress-saved", className="saved-bar"), curve]
                ),
                _map(study),
            ],
            className="progress-main",
        ),
        html.Div(below, className="progress-below"),
        html.Section(method, className="card"),
    ]
    dock = [date_slider(study), None if view.library.read_only else add_rates_button()]
    return html.Div(
        [html.Div(html.Div(body, className="page")), html.Div(dock, className="progress-dock")],
        id="progress",
    )


def date_slider(study: Study, plays_at_once: bool = False) -> html.Div:
    """assets/js/date-slider.mjs fills it."""
    assert study.attachments.rates is not None
    dates = json.dumps([when.isoformat() for when in study.attachments.rates.dates])
    marks: Any = {"data-dates": dates, "data-plays": plays_at_once}
    return html.Div(className="date-slider", role="group", **aria(label="Date"), **marks)


def chosen_places(progress: PlaceProgress, places: tuple[str, ...], n_picked: int) -> list[Any]:
    """A chip for each, which takes it out again."""
    study = progress.snapshot.study
    chips: dict[str, dict[str, Any]] = {
        place.label: {"places": ",".join(other for other in places if other != code)}
        for code in places
        if (place := find_place(study.atlas, code))
    }
    if n_picked:
        chips[f"Drawn or pasted: {count(n_picked, study.table.area)}"] = {"picked": None}
    return [
        html.Button(
            [html.Span(text), icon("close")],
            title="Remove",
            className="plan-chip",
            **goes_to(**undo),
        )
        for text, undo in chips.items()
    ]


def chosen_plan(plan: SavedPlan) -> html.Button:
    shown = [html.Span(plan.name), icon("close")]
    return html.Button(shown, title="Remove", className="plan-chip", **goes_to(plan=None))


def _controls() -> html.Div:
    # assets/js/where.mjs puts in the box to type in, as on the Outreach page.
    box = [html.Span(id="progress-places"), html.Div(id="plan-where-search")]
    where = [html.Label("Where", htmlFor="plan-where-input"), html.Div(box, className="plan-box")]
    goal = dmc.TextInput(
        id=control("goal"),
        label="Goal",
        placeholder="70, or +3",
        value="",
        debounce=True,
        autoComplete="off",
        w=96,
    )
    tip = "A rate such as 70, or points over the usual goal such as +3. Leave empty for the usual."
    return html.Div(
        [html.Div(where), html.Div(goal, title=tip, **typed("goal"))], className="progress-controls"
    )


def _map(study: Study) -> html.Div | None:
    if study.geography is None:
        return None
    layers: Any = [{"value": name, "label": label} for name, label in COUNT_LAYERS.items()]
    switch = dmc.SegmentedControl(
        id=control("show", USUAL_LAYER),
        data=layers,
        value=USUAL_LAYER,
        size="xs",
        **aria(label="Map"),
    )
    return html.Div(
        [html.Div(switch, className="progress-layers"), tiled_map("progress")],
        className="card progress-map",
    )
