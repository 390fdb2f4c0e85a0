"""The Path page, which has no keys of its own."""

from callbacks.charts import follow_clicks, of_model
from callbacks.dashboard import Dashboard
from callbacks.figure_card import register_charts
from elaan import plots


def register(dashboard: Dashboard) -> None:
    charts = {
        "path-error": plots.path_error,
        "path-step": plots.step,
        "entry-order": plots.entry_order,
        "path-counts": plots.path_counts,
        "path-smoothness": plots.path_smoothness,
    }
    register_charts(dashboard, "path", {name: of_model(draw) for name, draw in charts.items()})
    for graph in ("path-error", "path-counts", "entry-order"):
        follow_clicks(dashboard, graph, "model")
    follow_clicks(dashboard, "path-step", "effect")
