"""The Accuracy page. Its key `groups` names the covariate by which errors are grouped."""

from callbacks import confusion
from callbacks.charts import of_model
from callbacks.figure_card import register_charts
from callbacks.server.dashboard import Dashboard
from elaan import plots
from elaan.plots.chart import Chart
from layouts.accuracy import PEOPLE, model_table
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    confusion.register(dashboard)
    charts = {
        "model-table": of_model(plots.models),
        "predicted-against-actual": of_model(plots.predicted_against_actual),
        "error-clustering": of_model(plots.clustering),
        "error-by-state": of_model(plots.error_by_state),
        "error-by-size": of_model(plots.error_by_size),
    }
    register_charts(dashboard, "accuracy", charts, bodies={"model-table": model_table})
    groups, subjects = {"error-by-group": _groups}, {"error-by-group": _grouped_by}
    register_charts(dashboard, "accuracy", groups, keys=["groups"], subjects=subjects)


def _covariate(view: View) -> int | None:
    asked = None if view.get("groups") == PEOPLE else view.effect("groups", pairs=False)
    return asked[0] if asked else None


def _grouped_by(view: View) -> str:
    j = _covariate(view)
    return "" if j is None else view.study.table.columns[j].name


def _groups(view: View) -> Chart:
    return plots.error_by_group(view.snapshot, _covariate(view), theme=view.palette)
