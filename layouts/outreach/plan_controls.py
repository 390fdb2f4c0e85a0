"""The three questions that make a plan, and the buttons that take it away."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from elaan.data.ids.places import POSTAL_CODES
from elaan.export import FORMATS
from elaan.export.writing import GEOGRAPHIC
from elaan.outreach.plan import RANKINGS
from elaan.study.households import counts_households
from elaan.study.places import EVERYWHERE, Place, places
from elaan.study.study import Study
from layouts.components import aria, control, icon
from layouts.state.plan_keys import DEFAULT_CAPACITY, LARGEST_CAPACITY, default_ranking


def plan_controls(study: Study) -> html.Section:
    area, can_count = study.table.area, counts_households(study)
    options: Any = [
        {"value": EVERYWHERE, "label": "Everywhere"},
        *map(_option, sorted(places(study).values(), key=_offered_order)),
    ]
    where = dmc.MultiSelect(
        id=control("places", kind="list"),
        label="1. Where?",
        placeholder="County or state",
        data=options,
        value=[],
        searchable=True,
        openOnFocus=False,
        selectFirstOptionOnChange=True,
        hidePickedOptions=True,
        filter={"function": "matchingPlaces"},
        nothingFoundMessage="This study has no such county or state.",
        className="plan-where",
        comboboxProps={"shadow": "md"},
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
        hideControls=True,
        debounce=400,
        w=104,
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
    ]
    ranking = dmc.Select(
        id=control("rank", default_ranking(study)),
        label="3. Which first?",
        data=rankings,
        value=default_ranking(study),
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
            html.Div(id="plan-picked"),
            _paste_dialog(study),
            dcc.Store(id="plan-defaults", data=DEFAULT_CAPACITY),
        ],
        className="card plan-controls",
        **aria(label="Your plan"),
    )


def _option(place: Place) -> dict[str, str]:
    """A county is labelled briefly, so that two fit on a line. Typing also matches `also`."""
    postal = POSTAL_CODES.get(place.code[:2], "")
    if place.is_state:
        return {"value": place.code, "label": place.name, "also": postal}
    label = f"{place.name}, {postal or place.state}"
    return {"value": place.code, "label": label, "also": place.state}


def _offered_order(place: Place) -> tuple[bool, int, str]:
    """States by name, then counties by size, so that the likeliest namesake comes first."""
    return not place.is_state, 0 if place.is_state else -place.n_rows, place.name


def export_buttons(study: Study) -> html.Div:
    """Each button names its route; assets/js/export.js adds the present address to it."""
    area = study.table.area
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
