"""What the Effects, Accuracy and Path pages share."""

from collections.abc import Callable

from dash import ClientsideFunction, Input

from callbacks.server.dashboard import Dashboard
from elaan.plots.chart import Chart
from layouts.state.view import View


def of_model(plot: Callable[..., Chart]) -> Callable[[View], Chart]:
    """A plot that needs nothing but the visitor's model and theme."""
    return lambda view: plot(view.snapshot, theme=view.palette)


def follow_clicks(dashboard: Dashboard, graph: str, target: str) -> None:
    """Let a click on the graph go to the "effect" or the "model" in its point's `customdata`."""
    function = ClientsideFunction("analysis", target)
    dashboard.app.clientside_callback(function, Input(graph, "clickData"))
