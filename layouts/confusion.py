"""The head of the Accuracy page: three confusions of fifths, and one cell's map and list."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.analysis.confusion_cells import Cell
from elaan.analysis.fifths import FIFTH_NAMES
from elaan.places.tracts import tract_name
from elaan.plots.chart import Chart
from elaan.study.study import Study
from elaan.text import number
from layouts.components import aria, control, icon, link
from layouts.figure_card import figure_card
from layouts.state.cell_keys import CELLS, FIRST_CELL, MATRICES, default_baseline
from layouts.tiled_map import tiled_map

_LISTED = 50
_HEADINGS = {"actual": "Actual", "predicted": "Model", "baseline_predicted": "Baseline"}


def confusion_grid(study: Study) -> html.Div:
    baselines = {key: baseline.name for key, baseline in study.baselines.items()}
    compared = html.Label(
        ["Compare with", _menu("rival", baselines, default_baseline(study), w=150)],
        className="row note",
    )
    return html.Div(
        [
            figure_card("confusion-model", className="clickable"),
            _cell_map(study),
            figure_card("confusion-baseline", compared, className="clickable"),
            figure_card("confusion-difference", className="clickable"),
            figure_card("cell-tracts", graph=False, className="cell-tracts"),
        ],
        className="confusion-grid",
    )


def full_map_link(cell: Cell) -> html.A:
    keys = {"cell": f"{cell.actual}-{cell.predicted}", "at": None, "compare": None}
    return link([icon("map"), "Open on the Map page"], "button quiet", page="map", **keys)


def tract_list(chart: Chart) -> html.Div | None:
    """The first of a cell's tracts. Each leads to its explanation."""
    if chart.table.empty:
        return None
    figures = [name for name in _HEADINGS if name in chart.table]

    def line(tract: dict[str, Any]) -> html.Tr:
        keys: Any = {"tract": tract["geoid"], "cell": None, "at": None}
        place = html.Span(f"{tract['county']}, {tract['state']}", className="note")
        name = html.Th([link(tract_name(tract["geoid"]), page="map", **keys), place], scope="row")
        return html.Tr([name, *(html.Td(number(tract[f]), className="number") for f in figures)])

    head = [html.Th(_HEADINGS[name], scope="col", className="number") for name in figures]
    body = [line(tract) for tract in chart.table.head(_LISTED).to_dict("records")]
    if len(chart.table) > _LISTED:
        rest = f"The CSV has these and {len(chart.table) - _LISTED:,} more."
        body.append(html.Tr(html.Td(rest, colSpan=1 + len(figures), className="note")))
    table = html.Table(
        [html.Thead(html.Tr([html.Td(), *head])), html.Tbody(body)], className="table"
    )
    return html.Div(table, className="cell-list", tabIndex=0, role="group", **aria(label="Tracts"))


def _cell_map(study: Study) -> html.Section:
    """Its menus do what a click on a cell does, for the keyboard."""
    cells = {
        key: f"Actual {FIFTH_NAMES[a - 1].lower()}, predicted {FIFTH_NAMES[p - 1].lower()}"
        for key, (a, p) in CELLS.items()
    }
    matrices = dict(zip(MATRICES, ("This model", "The baseline", "Both"), strict=True))
    menus = [
        "Click a cell, or choose it:",
        _menu("cell", cells, FIRST_CELL, w=235, **aria(label="Cell")),
        _menu("matrix", matrices, "model", w=125, **aria(label="Whose cell")),
        html.Div(id="cell-map-link"),
    ]
    absent = f"With boundaries, the cell’s {study.table.area}s would be shown on a map here."
    return html.Section(
        [
            html.H2("Drawing…", id="cell-map-title"),
            html.Div(menus, className="row note"),
            tiled_map("cell") if study.geography else html.P(absent, className="note"),
        ],
        className="card cell-map",
    )


def _menu(key: str, options: dict[str, str], default: str, **more: Any) -> dmc.Select:
    data: Any = [{"value": value, "label": label} for value, label in options.items()]
    tie = control(key, default)
    return dmc.Select(id=tie, data=data, value=default, size="xs", allowDeselect=False, **more)
