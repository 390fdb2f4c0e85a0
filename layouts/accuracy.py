"""The Accuracy page: every figure on it comes from test tracts."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.analysis.accuracy import place_groups
from elaan.analysis.fifths import FIFTH_NAMES
from elaan.plots.chart import Chart
from elaan.plots.scores import model_cells
from elaan.study.study import Study
from layouts.components import aria, control, icon, page_frame
from layouts.figure_card import figure_card
from layouts.state.view import View

# With more states than this, their figure is tall enough to need a column to itself.
_FEW_PLACES = 20


def default_baseline(study: Study) -> str:
    """The paper compares its quintiles with a Lasso's."""
    return "Lasso" if "Lasso" in study.baselines else next(iter(study.baselines))


def layout(view: View) -> html.Div:
    study = view.study
    area, clickable = study.table.area, "clickable" * (study.geography is not None)
    scatter, clusters = figure_card("predicted-against-actual"), figure_card("error-clustering")
    sizes, states = figure_card("error-by-size"), figure_card("error-by-state")
    left, right = [scatter, sizes], [clusters, states]
    if len(place_groups(study)[2]) > _FEW_PLACES:
        left, right = [scatter, clusters, sizes], [states]
    return page_frame(
        "How far to trust the prediction",
        f"Every figure on this page uses only the {study.rows('test').sum():,} test {area}s, which "
        "played no part in fitting the models, choosing among them or sizing their intervals.",
        figure_card("model-table", graph=False),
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
            [html.Div(each, className="stack") for each in (left, right)], className="columns"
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
    words = html.Div([html.H2("Is the order right?"), html.P(text, className="note")])
    return html.Div([words, choice], className="section-heading")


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
