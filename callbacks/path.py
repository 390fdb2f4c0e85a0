"""The Path page, which has no keys of its own."""

from callbacks.charts import follow_clicks, of_model
from callbacks.figure_card import register_charts
from callbacks.server.dashboard import Dashboard
from elaan import plots
from layouts.path import step_list


def register(dashboard: Dashboard) -> None:
    charts = {
        "path-error": plots.path_error,
        "path-step": plots.step,
        "entry-order": plots.entry_order,
        "path-counts": plots.path_counts,
        "path-smoothness": plots.path_smoothness,
    }
    cards = {name: of_model(plot) for name, plot in charts.items()}
    register_charts(dashboard, "path", cards, bodies={"path-step": step_list})
    for graph in ("path-error", "path-counts", "entry-order"):
        follow_clicks(dashboard, graph, "model")
