"""Starting, following and cancelling a visitor's fit."""

from functools import partial
from typing import Any

from dash import ClientsideFunction, Input, Output, State, no_update, set_props
from flask import Response, jsonify

from callbacks.data import forecasting
from callbacks.data.uploads import FIELDS, choices_from, is_as_shown
from callbacks.data.visitors import redraw, refusal, visitor
from callbacks.server.dashboard import Dashboard, notify
from elaan.errors import ElaanError
from elaan.plots.running_fit import growing_curves
from elaan.workspace.drafts import Draft
from elaan.workspace.jobs import Jobs, Work
from elaan.workspace.library import tidy_name
from elaan.workspace.recipes import fetch_study, fit_recipe, release_name
from layouts.data.fitting import job_state, open_button
from layouts.data.studies import study_rows
from layouts.state.view import View


def register(dashboard: Dashboard, jobs: Jobs) -> None:
    library = dashboard.library

    def start(name: str, work: Work) -> None:
        owner, name = visitor(dashboard), tidy_name(name)
        if (status := jobs.status(owner)) and status.active and status.name != name:
            notify(f"“{name}” was not started, since another tab is fitting “{status.name}”.")
        jobs.start(owner, name, work)
        redraw("data-job-changed")

    forecasting.register(dashboard, start)

    @dashboard.handles(
        Input("data-fit", "n_clicks"),
        State("data-shown", "data"),
        *(State(*field) for field in FIELDS),
    )
    def fit(view: View, _clicks: int, shown: str, *values: Any) -> None:
        draft, choices = Draft(library, visitor(dashboard)), choices_from(values)
        if not is_as_shown(draft, shown):
            return
        draft.choose(choices)
        recipe = draft.recipe(choices)
        start(recipe.name, partial(fit_recipe, library, recipe))

    @dashboard.handles(
        Input("data-fetch", "n_clicks"), State("data-year", "value"), State("data-states", "value")
    )
    def fetch(view: View, _clicks: int, year: str, states: list[str] | None) -> None:
        asked = int(year), tuple(states or ())
        start(release_name(*asked), partial(fetch_study, library, *asked))

    @dashboard.handles(Input("data-cancel", "n_clicks"))
    def cancel(view: View, _clicks: int) -> None:
        jobs.cancel(visitor(dashboard))
        redraw("data-job-changed")

    @dashboard.handles(Input("data-dismiss", "n_clicks"))
    def dismiss(view: View, _clicks: int) -> None:
        jobs.dismiss(visitor(dashboard))
        redraw("data-job-changed")

    @dashboard.draws(
        "data",
        Output("data-job", "hidden"),
        Output("data-start", "hidden"),
        Output("data-poll", "disabled"),
        Output("data-cancel", "hidden"),
        Output("data-dismiss", "hidden"),
        Output("data-curves", "hidden"),
        Output("data-job-state", "children"),
        Output("data-open", "children"),
        Output("data-curve", "figure"),
        Output("data-poll", "max_intervals"),
        Input("data-poll", "n_intervals"),
        Input("data-job-changed", "data"),
        Input("data-files-changed", "data"),
        keys=["theme"],
        model=False,
    )
    def show_job(view: View, polls: int | None, *_changes: Any) -> tuple[Any, ...]:
        status = jobs.status(visitor(dashboard))
        if status is None:
            return True, False, True, *[no_update] * 7
        if status.state == "done":
            set_props("data-studies", {"children": study_rows(view)})
        active = status.active
        hidden = (False, active, not active, not active, active, not status.curves)
        figure = growing_curves(status.curves, view.palette)
        # Each answer allows one more poll. Dash drops an answer that a newer request overtakes.
        return *hidden, job_state(status), open_button(status), figure, (polls or 0) + 1

    @dashboard.app.server.get("/data/fit")
    def tell_state() -> Response:
        """For assets/js/data.js, which tells a visitor on another page that their fit has ended."""
        try:
            status = jobs.status(visitor(dashboard))
        except ElaanError as error:
            return refusal(error, 403)
        told = status and {"name": status.name, "state": status.state, "study": status.study_key}
        response = jsonify(told or {})
        response.cache_control.no_store = True
        return response

    for function, trigger in (
        ("follow", Input("data-poll", "disabled")),
        ("reveal", Input("data-job-changed", "data")),
    ):
        dashboard.app.clientside_callback(ClientsideFunction("data", function), trigger)
