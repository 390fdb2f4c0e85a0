"""Taking a visitor's files as newer figures for the open study."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.data.report import Note
from elaan.data.summary import note_facts
from elaan.forecast.wording import last_count, overall
from elaan.study import wording
from elaan.study.study import Study
from elaan.workspace.forecasts import forecast_name
from elaan.workspace.library import LONGEST_NAME
from layouts.components import aria
from layouts.data.report import note_list

FIT, FORECAST = "fit", "forecast"


def purpose_switch(chosen: str) -> dmc.SegmentedControl:
    ways: Any = [
        {"value": FIT, "label": "Fit a new study"},
        {"value": FORECAST, "label": "Forecast the next count"},
    ]
    return dmc.SegmentedControl(
        id="data-purpose", data=ways, value=chosen, fullWidth=True, **aria(label="What to make")
    )


def forecast_form(study: Study) -> html.Div:
    before = wording.rate(study, overall(study, study.measured))
    fields = [
        html.H2("How to forecast"),
        html.P(
            f"From the open study, “{study.name}”, which was fitted on the {last_count(study)}. "
            "If the tracts were redrawn, add their boundaries or a crosswalk.",
            className="note",
        ),
        dmc.TextInput(
            id="data-level",
            label="Overall rate to assume",
            description="No figures can foretell this. It lifts or lowers every tract alike.",
            placeholder=f"As at the last count: {before}",
            inputProps={"inputMode": "decimal"},
        ),
        dmc.TextInput(
            id="data-forecast-name",
            label="Name of the forecast",
            placeholder=forecast_name(study.name),
            inputProps={"maxLength": LONGEST_NAME},
        ),
        html.Button(
            "Make the forecast", id="data-forecast", className="button primary", disabled=True
        ),
    ]
    return html.Div(fields, className="data-form for-forecast")


def forecast_review(found: str, notes: Sequence[Note]) -> list[Any]:
    return [html.P(found), note_list(list(map(note_facts, notes)))]
