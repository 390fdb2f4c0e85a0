"""The Accuracy page's three confusions of fifths, and the map and the list of the chosen cell."""

from typing import Any

from dash import Input, Output, ctx, set_props

from callbacks.figure_card import register_charts
from callbacks.scenes import cell_scene
from callbacks.server.dashboard import Dashboard, go
from elaan import plots
from elaan.analysis.confusion_cells import cell_finding
from elaan.plots.chart import Chart
from elaan.plots.fifths import cell_list, mark_cell
from layouts.confusion import full_map_link, tract_list
from layouts.state.cell_keys import CELL_KEYS, MATRICES, chosen_cell, compared_baseline
from layouts.state.view import View
from layouts.tiled_map import scene_id


def register(dashboard: Dashboard) -> None:
    charts = {"confusion-model": _own, "confusion-baseline": _other, "confusion-difference": _gap}
    names = dict.fromkeys(["confusion-baseline", "confusion-difference"], compared_baseline)
    register_charts(dashboard, "accuracy", charts, keys=CELL_KEYS, subjects=names)
    register_charts(
        dashboard,
        "accuracy",
        {"cell-tracts": lambda view: cell_list(view.snapshot, chosen_cell(view))},
        keys=CELL_KEYS,
        bodies={"cell-tracts": tract_list},
        subjects={"cell-tracts": _cell_name},
    )

    @dashboard.draws(
        "accuracy",
        Output("cell-map-title", "children"),
        Output("cell-map-link", "children"),
        keys=CELL_KEYS,
        shared=True,
    )
    def draw_map(view: View) -> tuple[Any, ...]:
        cell = chosen_cell(view)
        if view.study.geography is None:
            return cell_finding(view.snapshot, cell), None
        set_props(scene_id("cell"), {"data": cell_scene(view, cell)})
        return cell_finding(view.snapshot, cell), full_map_link(cell)

    @dashboard.handles(*(Input(f"confusion-{matrix}", "clickData") for matrix in MATRICES))
    def click_cell(_view: View, *_clicks: dict | None) -> None:
        graph, (point, *_) = str(ctx.triggered_id), ctx.triggered[0]["value"]["points"]
        matrix = graph.removeprefix("confusion-")
        go(cell=f"{point['y']}-{point['x']}", matrix=matrix, baseline=None, at=None)
        # Or a second click on this cell, after another was chosen, would be no change.
        set_props(graph, {"clickData": None})


def _own(view: View) -> Chart:
    cell, chart = chosen_cell(view), plots.confusion(view.snapshot, theme=view.palette)
    return chart if cell.baseline else mark_cell(chart, cell, view.palette)


def _other(view: View) -> Chart:
    cell, baseline = chosen_cell(view), compared_baseline(view)
    chart = plots.confusion(view.snapshot, baseline=baseline, theme=view.palette)
    is_here = cell.baseline == baseline and not cell.is_gap
    return mark_cell(chart, cell, view.palette) if is_here else chart


def _gap(view: View) -> Chart:
    cell = chosen_cell(view)
    chart = plots.confusion_difference(view.snapshot, compared_baseline(view), theme=view.palette)
    return mark_cell(chart, cell, view.palette) if cell.is_gap else chart


def _cell_name(view: View) -> str:
    cell = chosen_cell(view)
    whose = f"{'against ' * cell.is_gap}{cell.baseline or ''}"
    return f"actual {cell.actual} predicted {cell.predicted} {whose}"
