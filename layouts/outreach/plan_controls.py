"""The three questions that make a plan, and the buttons that take it away."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.export import FORMATS
from elaan.export.writing import GEOGRAPHIC
from elaan.outreach.plan import PlanRequest
from elaan.outreach.ranking import RANKINGS
from elaan.study.households import counts_households
from elaan.study.study import Study
from layouts.as_of import as_of
from layouts.components import aria, control, icon, typed
from layouts.state.plan_keys import DEFAULT_CAPACITY, LARGEST_CAPACITY
from layouts.state.view import View


def plan_controls(study: Study) -> html.Section:
    area, can_count = study.table.area, counts_households(study)
    # assets/js/where.mjs puts in the box to type in, which asks the server's search.
    box = [html.Span(id="plan-places"), html.Div(id="plan-where-search")]
    where = html.Div(
        [html.Label("1. Where?", htmlFor="plan-where-input"), html.Div(box, className="plan-box")],
        className="plan-where",
    )
    capacity = dmc.NumberInput(
        id="plan-capacity",
        label="2. How many?",
        value=DEFAULT_CAPACITY["tracts"],
        min=1,
        max=LARGEST_CAPACITY,
        allowDecimal=False,
        allowNegative=False,
        thousandSeparator=",",
        allowedDecimalSeparators=["."],
        hideControls=True,
        debounce=400,
        w=104,
        **typed("capacity"),
    )
    units: Any = [
        {"value": "tracts", "label": f"{area}s"},
        {"value": "households", "label": "households", "disabled": not can_count},
    ]
    unit = dmc.SegmentedControl(
        id=control("unit", "tracts"),
        data=units,
        value="tracts",
        className="plan-unit",
        **aria(label="Unit of capacity"),
    )
    rankings: Any = [
        {"value": key, "label": label, "disabled": key == "households" and not can_count}
        for key, label in RANKINGS.items()
        if key != "behind" or study.attachments.rates
        if key != "shortfall" or not study.forecast
    ]
    ranking = dmc.Select(
        id=control("rank", PlanRequest.ranking),
        label="3. Which first?",
        data=rankings,
        value=PlanRequest.ranking,
        allowDeselect=False,
        className="plan-ranking",
    )
    paste = html.Button([icon("edit"), "Paste IDs"], id="plan-paste", className="button")
    draw = html.Button([icon("lasso"), "Draw"], id="plan-draw", className="button")
    return html.Section(
        [
            html.Div(
                [where, draw if study.geography else None, paste], className="plan-field is-wide"
            ),
            html.Div([capacity, unit], className="plan-field"),
            ranking,
            as_of(study),
            _paste_dialog(study),
            dcc.Store(id="plan-defaults", data=DEFAULT_CAPACITY),
        ],
        className="card plan-controls",
        **aria(label="Your plan"),
    )


def export_buttons(view: View) -> html.Div:
    """Each button names its route; assets/js/export.js adds the present address to it."""
    study, area = view.study, view.study.table.area
    marks: Any = {"data-save-plan": True}
    save = html.Button([icon("check"), "Save"], id="plan-save", className="button", **marks)
    menu = html.Div(
        [
            html.P("This plan", className="eyebrow"),
            html.Div(format_buttons(study, "plan"), className="row"),
            html.P(f"Every {area} in the study", className="eyebrow"),
            html.Div(format_buttons(study, "tracts"), className="row"),
        ],
        className="takeaway-menu",
    )
    more = html.Details(
        [html.Summary("All files", className="button"), menu], className="takeaway-more"
    )
    return html.Div(
        [
            _export_button([icon("download"), "Spreadsheet"], "download/plan.xlsx", "primary"),
            _export_button([icon("print"), "Fact sheets"], "print/sheets"),
            _export_button([icon("print"), "Summary"], "print/plan"),
            None if view.library.read_only else save,
            more,
        ],
        className="row takeaway",
    )


def format_buttons(study: Study, what: str) -> list[Any]:
    usable = [s for s in FORMATS if study.geography is not None or s not in GEOGRAPHIC]
    buttons: list[Any] = [_export_button(FORMATS[s], f"download/{what}{s}") for s in usable]
    if study.geography is None:
        buttons.append(
            html.P("Map files need boundaries, and this study has none.", className="note")
        )
    return buttons


def _export_button(children: Any, route: str, kind: str = "") -> html.Button:
    marks: Any = {"data-takeaway": route}
    return html.Button(children, className=f"button {kind}", **marks)


def _paste_dialog(study: Study) -> dmc.Modal:
    area = study.table.area
    text = dmc.Textarea(
        id="plan-pasted",
        label=f"{area.capitalize()} IDs",
        description="Paste a column from a spreadsheet, or IDs with spaces or commas between them.",
        placeholder="\n".join(study.geoids[:2]),
        autosize=True,
        minRows=6,
        maxRows=12,
        value="",
    )
    actions = [
        html.Button("Rank these", id="plan-pasted-rank", className="button primary"),
        html.Button("Put them all in the plan", id="plan-pasted-add", className="button"),
    ]
    body = [
        text,
        html.P(id="plan-pasted-message", role="alert"),
        html.Div(actions, className="row"),
    ]
    return dmc.Modal(
        html.Div(body, className="stack"),
        id="plan-paste-dialog",
        title=f"Plan from a list of {area}s",
        closeButtonProps={"aria-label": "Close"},
    )
