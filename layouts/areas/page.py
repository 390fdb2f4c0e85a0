"""Two questions, then the areas in a table beside their map."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.areas.area_sets import divide, state_names, ways_to_divide
from elaan.study.households import counts_households
from elaan.study.study import Study
from layouts.areas.files import files_card
from layouts.areas.table import area_grid
from layouts.as_of import as_of
from layouts.components import aria, control, icon, typed
from layouts.outreach.plan_controls import format_buttons
from layouts.state.view import View

EVERY_STATE = "all"


def layout(view: View) -> html.Div:
    study = view.study
    heading = html.Div(
        [html.H1("Compare areas", id="areas-title"), html.P(id="areas-lead", className="lead")],
        className="page-heading",
        **aria(live="polite"),
    )
    marks: Any = {"data-takeaway": "download/areas.xlsx"}
    formats = html.Div(format_buttons(study, "areas"), className="row")
    more = [
        html.Summary("All files", className="button"),
        html.Div(formats, className="takeaway-menu"),
    ]
    downloads = [
        html.Button([icon("download"), "Spreadsheet"], className="button primary", **marks),
        html.Details(more, className="takeaway-more"),
    ]
    table = [
        html.Div(area_grid(), className="plan-grid"),
        html.P(id="areas-formula", className="note", **aria(live="polite")),
    ]
    main = [
        html.Section(table, className="card areas-table", **aria(label="The areas")),
        html.Div(html.Div(id="areas-map"), className="card areas-map") if study.geography else None,
    ]
    method = [html.H2("How the figures are made"), html.Div(id="areas-method", className="note")]
    below = [files_card(view), html.Section(method, className="card areas-method")]
    return html.Div(
        [
            _controls(study, view.library.read_only),
            html.Div(
                [heading, html.Div(downloads, className="row takeaway")], className="plan-top"
            ),
            html.Div(main, className="areas-main"),
            html.Div(below, className="areas-below"),
            dcc.Store("areas-sketch"),
            dcc.Store("areas-colours"),
        ],
        id="areas",
        className="page",
    )


def state_options(study: Study, by: Any) -> list[dict[str, str]]:
    """The states that the areas can be narrowed to, or nothing where that would not help."""
    codes, names = set(divide(study, by).states.tolist()), state_names(study)
    if by == "state" or len(codes) == 1:
        return []
    own = [{"value": code, "label": names[code]} for code in sorted(codes, key=names.__getitem__)]
    return [{"value": EVERY_STATE, "label": "Every state"}, *own]


def _controls(study: Study, read_only: bool) -> html.Section:
    ways = ways_to_divide(study)
    first = next(iter(ways))
    options: Any = [{"value": by, "label": label} for by, label in ways.items()]
    by = dmc.Select(
        id=control("by", first),
        label="Compare",
        data=options,
        value=first,
        allowDeselect=False,
        w=210,
    )
    within = dmc.Select(
        id=control("within", EVERY_STATE),
        label="In",
        data=state_options(study, "county"),
        value=EVERY_STATE,
        allowDeselect=False,
        searchable=True,
        selectFirstOptionOnChange=True,
        nothingFoundMessage="This study has no such state.",
        w=180,
    )
    money = [
        _money("budget", "Split a budget", "Type a sum"),
        _money("minimum", "Minimum for each", "None"),
        _money("maximum", "Maximum for each", "None"),
    ]
    marks: Any = {"data-choose-areas": True}
    add = html.Button([icon("upload"), "Add your districts or sites"], className="button", **marks)
    return html.Section(
        [
            html.Div(
                [by, html.Div(within, id="areas-within", hidden=True), as_of(study)],
                className="areas-field",
            ),
            html.Div(money, className="areas-field") if counts_households(study) else None,
            add if study.geography and not read_only else None,
            html.P(id="areas-refusal", role="alert"),
        ],
        className="card plan-controls areas-controls",
        **aria(label="What to compare"),
    )


def _money(key: str, label: str, placeholder: str) -> dmc.NumberInput:
    return dmc.NumberInput(
        id=control(key, kind="number"),
        label=label,
        placeholder=placeholder,
        value="",
        prefix="$",
        decimalScale=2,
        allowNegative=False,
        thousandSeparator=",",
        allowedDecimalSeparators=["."],  # By default a typed comma starts the cents.
        hideControls=True,
        debounce=500,
        w=136,
        **typed(key),
    )
