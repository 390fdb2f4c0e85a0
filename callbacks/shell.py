"""The shell's callbacks: which page is shown, the study's heading, and the address's controls."""

import secrets
from typing import Any

from dash import MATCH, ClientsideFunction, Input, Output, State, html

from callbacks.server.dashboard import Dashboard, explain
from callbacks.server.warming import warm_up
from elaan.analysis.steps import plot_count
from elaan.study.study import Study
from layouts.components import empty_state, link
from layouts.pages import PAGES
from layouts.shell import (
    SIGNALS,
    behind_forecast,
    demo_banner,
    early_banner,
    structure_switch,
    study_heading,
)
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    @dashboard.draws(None, Output("page", "children"), keys=["page"], model=False)
    def show_page(view: View) -> html.Div:
        try:
            content = PAGES[view.page].layout(view)
            if view.study is not view.whole_study:
                content = [behind_forecast(view.whole_study), content]
        except Exception as error:
            studies = link("Choose a study", "button primary", page="data")
            title = "This page could not be opened"
            content = empty_state(title, explain(error), studies, symbol="warning")
        # A new key makes React start afresh. A control that outlived a redraw would report
        # the layout's default as if the visitor had chosen it.
        # The browser waits for `data-shown` before it stops "Opening".
        shown = f"{view.page} {view.get('study')}"
        marks: Any = {"data-shown": shown}
        return html.Div(content, key=secrets.token_hex(4), className="page-root", **marks)

    @dashboard.draws(
        None,
        Output("study-heading", "children"),
        Output("banner", "children"),
        Output("structure", "children"),
        Output("paths", "data"),
        model=False,
    )
    def show_study(view: View) -> tuple[Any, ...]:
        study = view.study
        warm_up(study)
        banner = (
            demo_banner(view) if study.fictional else early_banner() if study.is_early else None
        )
        return study_heading(study), banner, structure_switch(study), _paths(study)

    def in_browser(function: str, *dependencies: Any) -> None:
        dashboard.app.clientside_callback(ClientsideFunction("elaan", function), *dependencies)

    in_browser("start", Input("settings", "data"))
    in_browser("paths", Input("paths", "data"))
    in_browser("image", Input("image-download", "data"))
    for kind in SIGNALS:
        in_browser(kind, Input(f"signal-{kind}", "data"))
    for function, pattern, prop in (
        ("control", {"control": MATCH, "default": MATCH, "kind": MATCH}, "value"),
        ("toggle", {"toggle": MATCH}, "checked"),
    ):
        both_ways = Output(pattern, prop), Input(pattern, prop), Input("controlled", "data")
        in_browser(function, *both_ways, State(pattern, "id"))


def _paths(study: Study) -> dict[str, Any]:
    """What the slider draws: validation errors only."""
    return {
        "default": study.opening_structure,
        "opensOn": study.opens_on,
        "unit": (" last time" if study.forecast else " points") * (study.table.target.unit == "%"),
        "structures": {
            structure: {
                "sizes": [point.n_effects for point in path.points],
                "covariates": [len(point.covariates) for point in path.points],
                "plots": [plot_count(point) for point in path.points],
                "errors": [point.validation_rmse for point in path.points],
                "best": path.best,
                "readable": path.readable,
            }
            for structure, path in study.paths.items()
        },
    }
