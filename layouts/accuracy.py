"""The Accuracy page: how good the model is, for whom, and against the baselines."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.analysis.groups import by_people, by_place, first_covariate
from elaan.plots.chart import Chart
from elaan.plots.scores import model_cells
from elaan.study.study import Study
from layouts.components import aria, control, page_frame
from layouts.confusion import confusion_grid
from layouts.figure_card import figure_card
from layouts.state.view import View

# With more states than this, their figure is tall enough to need a column to itself.
_FEW_PLACES = 20
PEOPLE = "people"


def layout(view: View) -> html.Div:
    study = view.study
    area = study.table.area
    return page_frame(
        "How far to trust the prediction",
        f"The figures use the {study.rows('test').sum():,} test {area}s, which played no part in "
        "fitting the models, choosing among them or sizing their intervals.",
        confusion_grid(study),
        figure_card("model-table", graph=False),
        *_for_whom(study),
        html.Div(
            [figure_card("predicted-against-actual"), figure_card("error-clustering")],
            className="columns",
        ),
    )


def model_table(chart: Chart) -> html.Div:
    headings, rows = model_cells(chart.table)

    def line(cells: list[str], shown: bool, settings: str) -> html.Tr:
        detail = f"This model, {settings}" if shown else settings[:1].upper() + settings[1:]
        name = html.Th([cells[0], html.Span(detail, className="note")], scope="row")
        numbers = [html.Td(cell, className="number") for cell in cells[1:]]
        return html.Tr([name, *numbers], className="shown" * shown)

    head = [html.Th(h, scope="col", className="number" * bool(i)) for i, h in enumerate(headings)]
    body = [line(*row) for row in zip(rows, chart.table.shown, chart.table.settings, strict=True)]
    table = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)], className="table model-table")
    return html.Div(table, className="scrolls", tabIndex=0, role="group", **aria(label="Models"))


def default_groups(study: Study) -> str:
    return PEOPLE if by_people(study) else str(first_covariate(study))


def _for_whom(study: Study) -> list[html.Div | html.Section]:
    area, people = study.table.area, by_people(study)
    options: Any = [{"value": PEOPLE, "label": people.title}] if people else []
    options += [{"value": str(j), "label": c.label} for j, c in enumerate(study.table.columns)]
    choice = dmc.Select(
        id=control("groups", default_groups(study)),
        label=f"Group {area}s by",
        data=options,
        value=default_groups(study),
        allowDeselect=False,
        searchable=True,
        nothingFoundMessage="No such column",
        w=320,
    )
    text = (
        f"Some groups are small, so this section adds the {study.rows('validation').sum():,} "
        f"validation {area}s. No model was fitted to them, but they helped to choose it and to "
        "size its intervals."
    )
    groups, sizes, states = (figure_card(f"error-by-{by}") for by in ("group", "size", "state"))
    words = html.Div([html.H2("For whom does it work?"), html.P(text, className="note")])
    heading = html.Div([words, choice], className="section-heading")
    if len(by_place(study).groups) <= _FEW_PLACES:
        return [heading, html.Div([groups, sizes], className="columns"), states]
    stacks = [html.Div(each, className="stack") for each in ([groups, sizes], [states])]
    return [heading, html.Div(stacks, className="columns")]
