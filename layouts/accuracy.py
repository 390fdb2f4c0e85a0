"""The Accuracy page: how good the model is, for whom, and against the baselines."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.analysis.fifths import FIFTH_NAMES
from elaan.analysis.groups import by_people, by_place, first_covariate
from elaan.plots.chart import Chart
from elaan.plots.scores import model_cells
from elaan.study.study import Study
from layouts.components import aria, control, icon, page_frame
from layouts.figure_card import figure_card
from layouts.state.view import View

# With more states than this, their figure is tall enough to need a column to itself.
_FEW_PLACES = 20
PEOPLE = "people"


def default_baseline(study: Study) -> str:
    """The paper compares its quintiles with a Lasso's."""
    return "Lasso" if "Lasso" in study.baselines else next(iter(study.baselines))


def layout(view: View) -> html.Div:
    study = view.study
    area, clickable = study.table.area, "clickable" * (study.geography is not None)
    return page_frame(
        "How far to trust the prediction",
        f"The figures use the {study.rows('test').sum():,} test {area}s, which played no part in "
        "fitting the models, choosing among them or sizing their intervals.",
        figure_card("model-table", graph=False),
        *_for_whom(study),
        _confusion_heading(study),
        html.Div(
            [
                figure_card("confusion-model", className=clickable),
                figure_card("confusion-baseline", className=clickable),
                figure_card("confusion-difference"),
            ],
            className="confusion-grid",
        ),
        _cell_picker(study),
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
    heading = _heading("For whom does it work?", text, choice)
    if len(by_place(study).groups) <= _FEW_PLACES:
        return [heading, html.Div([groups, sizes], className="columns"), states]
    stacks = [html.Div(each, className="stack") for each in ([groups, sizes], [states])]
    return [heading, html.Div(stacks, className="columns")]


def _heading(question: str, text: str, choice: dmc.Select) -> html.Div:
    words = html.Div([html.H2(question), html.P(text, className="note")])
    return html.Div([words, choice], className="section-heading")


def _confusion_heading(study: Study) -> html.Div:
    baselines: Any = [
        {"value": key, "label": baseline.name} for key, baseline in study.baselines.items()
    ]
    text = (
        f"{study.table.area.capitalize()}s are cut into fifths twice: by their actual rate, and "
        "by their predicted one. A perfect ranking would fill the diagonal."
    )
    choice = dmc.Select(
        id=control("rival", default_baseline(study)),
        label="Compare with",
        data=baselines,
        value=default_baseline(study),
        allowDeselect=False,
    )
    return _heading("Is the order right?", text, choice)


def _cell_picker(study: Study) -> html.Div:
    """What a click on a cell does, for the keyboard."""
    if study.geography is None:
        text = f"With boundaries, a click on a cell would show its {study.table.area}s on the map."
        return html.Div(text, className="note cell-picker")
    fifths: Any = [{"value": str(q), "label": name} for q, name in enumerate(FIFTH_NAMES, 1)]

    def fifth(name: str, value: str) -> html.Label:
        choice = dmc.Select(
            id=f"{name}-fifth", data=fifths, value=value, size="xs", w=100, allowDeselect=False
        )
        return html.Label([f"{name} fifth", choice], className="row")

    return html.Div(
        [
            f"Click a cell to see its {study.table.area}s on the map, or choose the",
            fifth("actual", "1"),
            fifth("predicted", "2"),
            html.Button([icon("map"), "Show on map"], id="map-cell", className="button"),
        ],
        className="row note cell-picker",
    )
