"""The Accuracy page. Its keys: rival, the baseline beside the model, and groups, a covariate."""

from dash import Input, State, ctx

from callbacks.charts import of_model
from callbacks.figure_card import register_charts
from callbacks.server.dashboard import Dashboard, go, notify
from elaan import plots
from elaan.analysis.fifths import cell_rows
from elaan.plots.chart import Chart
from layouts.accuracy import PEOPLE, default_baseline, model_table
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    charts = {
        "model-table": of_model(plots.models),
        "confusion-model": of_model(plots.confusion),
        "confusion-baseline": _baseline_confusion,
        "confusion-difference": _difference,
        "predicted-against-actual": of_model(plots.predicted_against_actual),
        "error-clustering": of_model(plots.clustering),
        "error-by-state": of_model(plots.error_by_state),
        "error-by-size": of_model(plots.error_by_size),
    }
    bodies = {"model-table": model_table}
    register_charts(dashboard, "accuracy", charts, keys=["rival"], bodies=bodies)
    register_charts(dashboard, "accuracy", {"error-by-group": _groups}, keys=["groups"])

    @dashboard.handles(
        Input("confusion-model", "clickData"), Input("confusion-baseline", "clickData")
    )
    def click_cell(view: View, own: dict | None, other: dict | None) -> None:
        is_baseline = ctx.triggered_id == "confusion-baseline"
        point = ((other if is_baseline else own) or {})["points"][0]
        _show_cell(view, int(point["y"]), int(point["x"]), _baseline(view) if is_baseline else None)

    @dashboard.handles(
        Input("map-cell", "n_clicks"),
        State("actual-fifth", "value"),
        State("predicted-fifth", "value"),
    )
    def choose_cell(view: View, _clicks: int, actual: str, predicted: str) -> None:
        _show_cell(view, int(actual), int(predicted), None)


def _show_cell(view: View, actual: int, predicted: int, baseline: str | None) -> None:
    area = view.study.table.area
    if view.study.geography is None:
        notify(f"This study has no boundaries, so its {area}s cannot be shown on a map.")
    elif not len(cell_rows(view.snapshot, actual, predicted, baseline)):
        notify(f"No test {area} falls in that cell.")
    else:
        go(page="map", cell=f"{actual}-{predicted}", baseline=baseline, at=None, compare=None)


def _groups(view: View) -> Chart:
    asked = None if view.get("groups") == PEOPLE else view.effect("groups", pairs=False)
    return plots.error_by_group(view.snapshot, asked[0] if asked else None, theme=view.palette)


def _baseline(view: View) -> str:
    return view.choice("rival", view.study.baselines, default_baseline(view.study))


def _baseline_confusion(view: View) -> Chart:
    return plots.confusion(view.snapshot, baseline=_baseline(view), theme=view.palette)


def _difference(view: View) -> Chart:
    return plots.confusion_difference(view.snapshot, _baseline(view), theme=view.palette)
