"""Fetching the Planning Database, and following a fit that runs in the background."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.data.census.releases import FORECAST_FROM_YEAR, NEWEST_YEAR, RELEASES, UNCOVERED_STATES
from elaan.data.ids.fips import STATE_NAMES
from elaan.workspace.jobs import Status
from layouts.components import aria, icon, link
from layouts.data.report import refusal
from layouts.figure_card import GRAPH_CONFIG

_POLL_MS = 600


def fetch_card() -> html.Section:
    years: Any = [
        {
            "value": str(release.year),
            "label": f"{release.year} (ACS {release.survey_years}, "
            f"{release.boundary_year // 10 * 10} tracts)",
        }
        for release in reversed(RELEASES)
    ]
    states: Any = [
        {"value": code, "label": name}
        for code, name in STATE_NAMES.items()
        if code not in UNCOVERED_STATES
    ]
    fields = [
        dmc.Select(
            id="data-year",
            label="Release",
            data=years,
            value=str(NEWEST_YEAR),
            allowDeselect=False,
        ),
        dmc.MultiSelect(
            id="data-states",
            label="States",
            data=states,
            placeholder="The whole nation",
            searchable=True,
            nothingFoundMessage="No such state",
        ),
    ]
    fetch = html.Button(
        [icon("cloud"), "Fetch and fit"], id="data-fetch", className="button primary"
    )
    forecast = html.Button("Fetch and forecast", id="data-fetch-forecast", className="button")
    cost = html.P(
        "Downloaded once, from census.gov. A forecast fits an earlier release, "
        f"{FORECAST_FROM_YEAR} unless you choose another, then uses the figures of {NEWEST_YEAR}.",
        className="note",
    )
    about = "The Census Bureau’s response rates and some 300 measures of every tract, with a map."
    return html.Section(
        [
            html.H2("Fetch the Planning Database"),
            html.P(about, className="note"),
            html.Div(fields, className="data-pair"),
            html.Div([fetch, forecast], className="row"),
            cost,
        ],
        className="card data-way",
    )


def job_card() -> html.Section:
    """Its buttons are never redrawn, so that they keep the focus while progress is."""
    buttons = [
        html.Span(id="data-open"),
        html.Button("Cancel", id="data-cancel", className="button"),
        html.Button("Close", id="data-dismiss", className="button"),
    ]
    words = [html.Div(id="data-job-state", className="stack"), html.Div(buttons, className="row")]
    return html.Section(
        [
            html.Div(words, className="stack"),
            html.Div(dcc.Graph("data-curve", config=GRAPH_CONFIG), id="data-curves", hidden=True),
            dcc.Interval("data-poll", interval=_POLL_MS, disabled=True),
            dcc.Store("data-job-changed"),
        ],
        id="data-job",
        className="card",
        hidden=True,
        tabIndex=-1,
        **aria(label="Your fit"),
    )


def job_state(status: Status) -> list[Any]:
    name, took = status.name, _duration(status.seconds)
    if status.state == "failed":
        outcome = "Its map and plans were saved" if status.study_key else "Nothing was saved"
        return [html.H2(f"{name} could not be made"), refusal(outcome, status.refusal or "")]
    if status.state == "cancelled":
        early = "Its map and plans were saved. Fit the same files again to finish it."
        outcome = early if status.study_key else "No study was saved or changed."
        return [html.H2(f"{name} was cancelled"), html.P(outcome)]
    if status.state == "done":
        reused = "These files and settings were fitted before, so they needed no new fit."
        return [
            html.H2(f"{name} is ready"),
            html.P(reused if status.reused else f"It took {took}. {status.revision}".strip()),
        ]
    known = status.fraction is not None
    bar = html.Div(
        html.Div(style={"width": f"{status.fraction:.0%}"} if known else {}),
        className="data-progress" if known else "data-progress unknown",
        role="progressbar",
        **aria(label=status.stage),
        **(aria(valuenow=f"{100 * (status.fraction or 0):.0f}") if known else {}),
    )
    stage = [html.Span(f"{status.stage}…", className="grow"), html.Span(took, className="note")]
    return [
        html.H2(f"{name} can be opened now" if status.study_key else f"Preparing {name}"),
        html.Div([html.P(stage, className="row data-stage"), bar]),
        html.P(
            "You can use the other pages, or reload this one. The fit goes on.", className="note"
        ),
    ]


def open_button(status: Status) -> html.A | None:
    if status.study_key is None:
        return None
    return link(
        ["Open the study", icon("forward")], "button primary", study=status.study_key, page="map"
    )


def _duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
