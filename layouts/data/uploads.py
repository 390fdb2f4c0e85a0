"""Dropping files in, and choosing how to fit them."""

from collections.abc import Iterable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.data.limits import MAX_BYTES, MB
from elaan.study.study import Study
from elaan.workspace.drafts import COMPANION, ROLES, Choices, Upload, stamp
from elaan.workspace.library import LONGEST_NAME
from elaan.workspace.review import Outlook
from layouts.components import aria, icon, icon_button
from layouts.data.columns import draft_columns, slot_list
from layouts.data.forecasting import FIT, forecast_form, purpose_switch
from layouts.data.report import refusal, report


def drop_card() -> html.Section:
    """assets/js/data.js sends what is dropped or chosen, and draws its progress."""
    limit: Any = {"data-most-bytes": MAX_BYTES}
    zone = html.Button(
        [
            icon("upload"),
            html.Strong("Drop files here, or choose them"),
            html.Span("A table of tracts or block groups: CSV, Excel, JSON, Stata, R or Parquet."),
            html.Span("For a map, boundaries too: shapefile, GeoJSON, GeoPackage and others."),
            html.Span("Or newer figures, to forecast the next count; or a downloaded study."),
        ],
        id="data-drop",
        **limit,
    )
    return html.Section(
        [
            html.H2("Use your own files"),
            zone,
            html.Ul(id="data-sending", className="data-rows", **aria(live="polite")),
            dcc.Store("data-files-changed"),
        ],
        className="card data-way",
    )


def draft_card() -> html.Section:
    return html.Section(id="data-draft", className="card", hidden=True)


def draft(
    uploads: Sequence[Upload], choices: Choices, study: Study, purpose: str
) -> list[html.Div]:
    """The files and the form, beside the place where their review will be."""
    clear = html.Button("Remove all", id="data-clear", className="button quiet")
    files = [
        html.Div([html.H2("Your files"), clear], className="data-heading"),
        html.Ul([_file_row(upload) for upload in uploads], className="data-rows"),
        purpose_switch(purpose or FIT),
        dcc.Store("data-shown", data=stamp(uploads)),
    ]
    reading = html.P([html.Span(className="spinner"), "Reading your files…"], className="row")
    review = [
        html.H2("What was read"),
        html.Div(reading, id="data-reading", role="status"),
        html.Div(id="data-review", className="stack"),
        html.Div(reading, id="data-forecast-review", className="stack for-forecast"),
        slot_list("draft"),
    ]
    return [
        html.Div(files, className="data-files"),
        html.Div(review, className="data-reviewed"),
        _form(choices),
        forecast_form(study),
        draft_columns(choices.edits),
    ]


def review_body(review: Outlook) -> list[Any]:
    parts: list[Any] = [refusal(title, text) for title, text in review.refusals]
    if review.facts and not review.has_boundaries:
        text = "With no boundaries you get every page but the map. Drop them in to get that too."
        parts.append(html.P([icon("map"), text], className="data-message"))
    return [*parts, report(review.facts)] if review.facts else parts


def column_options(likely: Sequence[str], columns: Iterable[str], chosen: str) -> list[Any]:
    """The likely columns first. A stale choice stays listed, so that it can be cleared."""
    others = [name for name in dict.fromkeys([*columns, chosen]) if name and name not in likely]
    if not likely:
        return others
    return [{"group": "Likely", "items": list(likely)}, {"group": "Others", "items": others}]


def file_size(size: int) -> str:
    return f"{size / MB:,.1f} MB" if size >= MB else f"{max(size // 1000, 1)} kB"


def _file_row(upload: Upload) -> html.Li:
    name = upload.path.name
    role: Any = html.Span("Part of a shapefile", className="note")
    if upload.role != COMPANION:
        role = dmc.Select(
            id={"data-role": upload.key},
            data=[{"value": value, "label": label} for value, label in ROLES.items()],
            value=upload.role,
            allowDeselect=False,
            size="xs",
            w=128,
            comboboxProps={"width": 190, "position": "bottom-end"},
            **aria(label=f"What {name} holds"),
        )
    words = [html.Strong(name), html.P(file_size(upload.size_bytes), className="note")]
    remove = icon_button("close", f"Remove {name}", id={"data-remove": upload.key})
    return html.Li([html.Div(words, className="grow"), role, remove], key=name)


def _form(choices: Choices) -> html.Div:
    def picker(key: str, label: str, description: str, chosen: str) -> dmc.Select:
        return dmc.Select(
            id=f"data-{key}",
            label=label,
            description=description,
            data=[chosen] if chosen else [],
            value=chosen or None,
            searchable=True,
            clearable=True,
            clearButtonProps={"aria-label": f"Clear {label}"},
            nothingFoundMessage="Nothing matches",
        )

    sheet = picker("sheet", "Sheet", "The one that holds the tracts.", choices.sheet)
    fields = [
        html.H2("How to fit them"),
        html.Div(sheet, id="data-sheet-field", hidden=True),
        picker("target", "Target", "The rate to predict.", choices.target),
        picker(
            "households", "Households", "Turns rates into counts for outreach.", choices.households
        ),
        dmc.TagsInput(
            id="data-missing",
            label="Codes for a missing value",
            description="The usual ones are found without being named.",
            placeholder="Type one, then press Enter",
            value=choices.missing,
        ),
        dmc.Switch(
            id="data-place",
            label="Adjust for place",
            description=(
                "Adds what neighbouring tracts show, or with no boundaries the state and county. "
                "More accurate, but suggests no action."
            ),
            checked=choices.adjust_for_place,
        ),
        dmc.TextInput(
            id="data-name",
            label="Name of the study",
            value=choices.name,
            debounce=True,
            inputProps={"maxLength": LONGEST_NAME},
        ),
        html.Button("Fit the models", id="data-fit", className="button primary", disabled=True),
    ]
    return html.Div(fields, className="data-form")
