"""The panel that explains the selected tract."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.outreach import what_if
from elaan.outreach.plan import Plan
from elaan.outreach.tract import TractReport
from elaan.outreach.what_if import Dial, Outcome
from elaan.places.locations import full_place
from elaan.places.tracts import tract_name
from elaan.study import wording
from elaan.study.study import Study
from layouts.components import aria, control, goes_to, icon, icon_button, link
from layouts.outreach import facts
from layouts.outreach.saved import point_of


def tract_panel() -> html.Div:
    """The frame, which stays in place so that its controls keep the focus."""
    close = icon_button("close", "Close the panel", **goes_to(tract=None))
    split: Any = [
        {"value": "theme", "label": "By theme"},
        {"value": "effect", "label": "In detail"},
    ]
    switch = dmc.SegmentedControl(
        id=control("why", "theme"), data=split, value="theme", size="xs", **aria(label="Steps")
    )
    sheet = html.A(
        [icon("print"), "Fact sheet"], id="tract-sheet", target="_blank", className="button"
    )
    why = [
        html.Div([html.H3(id="tract-question"), switch], className="tract-section-head"),
        html.Div(id="tract-waterfall"),
    ]
    trying = [
        html.H3("What if its figures were different?"),
        html.Div(id="tract-dials"),
        html.Div(id="tract-outcome", role="status"),
        html.P(what_if.CAUTION, className="fine-print"),
    ]
    return html.Div(
        [
            html.Div([html.Div(id="tract-heading"), close], className="tract-head"),
            html.Section(
                [
                    html.Div(id="tract-summary"),
                    html.Div([html.Span(id="tract-plan"), sheet], className="row"),
                ]
            ),
            html.Div(id="tract-count"),
            html.Section([html.H3("What stands in the way here?"), html.Div(id="tract-barriers")]),
            html.Section(why),
            html.Div(id="tract-context"),
            html.Section(trying),
        ],
        className="tract-frame",
    )


def heading(report: TractReport) -> list[Any]:
    return [
        html.H2(report.name),
        *(html.P(line, className="note") for line in facts.location_lines(report)),
    ]


def summary(report: TractReport) -> list[Any]:
    return [facts.key_figures(report), facts.outlook(report), *facts.caveats(report)]


def context(report: TractReport, similar: Sequence[int]) -> list[html.Section]:
    study = report.study
    sections: dict[str, Any] = {facts.rank_title(study): facts.rank_list(study, report.ranks)}
    sections["Profile"] = facts.profile_table(study, report.profile)
    sections[f"Similar {study.table.area}s that respond better"] = _similar(report, similar)
    return [html.Section([html.H3(title), body]) for title, body in sections.items()]


def plan_button(plan: Plan, row: int) -> html.Button | None:
    """A saved plan's tracts are fixed."""
    geoid = str(plan.snapshot.study.geoids[row])
    if plan.saved:
        return None
    if row in plan.rows:
        edit: Any = {"data-strike": geoid}
        return html.Button([icon("minus"), "Strike from the plan"], className="button", **edit)
    edit = {"data-add": geoid}
    return html.Button([icon("plus"), "Add to the plan"], className="button primary", **edit)


def map_link(study: Study, row: int) -> html.A | None:
    """assets/js/saved-plans.mjs gives it the address that this phone takes."""
    if not (point := point_of(study, row)):
        return None
    marks: Any = {"data-point": point, "data-name": tract_name(str(study.geoids[row]))}
    return html.A([icon("pin"), "Map"], href=f"geo:{point}", className="button phone-map", **marks)


def dial_controls(report: TractReport, dials: Sequence[Dial]) -> list[Any]:
    note = what_if.unused_note(report.snapshot, report.row)
    note = note or "No figure moves this prediction enough to try." * (not dials)
    return [*(_dial(report, d) for d in dials), html.P(note, className="note") if note else None]


def outcome(study: Study, result: Outcome, is_changed: bool) -> list[Any]:
    if not is_changed:
        return [html.P("Move a slider to see the prediction for such a place.", className="note")]
    direction = "lower" if result.change < 0 else "higher"
    text: list[Any] = [
        f"A {study.table.area} like that would be {wording.terms(study).predicted.lower()} at ",
        html.Strong(wording.rate(study, result.predicted)),
        f", {wording.gap(study, result.change)} {direction}.",
    ]
    reset = html.Button([icon("undo"), "Reset"], className="button quiet", **goes_to(whatif=None))
    warnings = [html.P([icon("warning"), w], className="tract-warning") for w in result.warnings]
    return [html.Div([html.P(text), reset], className="tract-result"), *warnings]


def _dial(report: TractReport, dial: Dial) -> html.Div:
    column = report.study.table.columns[dial.column]
    label, start = wording.short_label(column), float(f"{dial.value:.6g}")
    slider = dmc.Slider(
        id={"dial": dial.column, "tract": report.geoid, "start": str(start), "unit": column.unit},
        value=start,
        min=dial.low,
        max=dial.high,
        step=dial.step,
        marks=[{"value": start}],
        thumbLabel=label,
        label={"function": "dialLabel", "options": {"unit": column.unit}},
        size="sm",
    )
    reading = html.Strong(wording.measure(column, dial.value), id={"reading": dial.column})
    return html.Div([html.P([label, reading]), slider], className="tract-dial")


def _similar(report: TractReport, rows: Sequence[int]) -> Any:
    study = report.study
    if not rows:
        told_apart = report.snapshot.model.effects
        text = (
            "None responds clearly better." if told_apart else "This model has nothing to compare."
        )
        return html.P(text, className="note")
    items = []
    for row in rows:
        geoid = str(study.geoids[row])
        name = html.Span([tract_name(geoid), html.Small(full_place(study.places, row))])
        rate = html.Strong(wording.rate(study, study.measured[row]))
        items.append(html.Li(link([name, rate], tract=geoid)))
    note = "Alike in the figures that matter most, and answered better. Ask what worked there."
    return html.Div(
        [html.Ul(items, className="tract-similar"), html.P(note, className="fine-print")]
    )
