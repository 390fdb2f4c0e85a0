"""Fitting a study again from a curve's close-up. The Data page follows the fit."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import Input, Output, State

from callbacks.data.visitors import visitor
from callbacks.server.dashboard import Dashboard, go
from elaan.errors import ElaanError
from elaan.study.fit import Effect
from elaan.study.revising import LEFT_OUT, can_revise
from elaan.workspace.revisions import fit_revision, revision_name
from layouts.revising import revision_choices
from layouts.state.view import View


def register(dashboard: Dashboard, in_close_up: Callable[[View], Effect | None]) -> None:
    library, jobs = dashboard.library, dashboard.jobs

    @dashboard.draws(
        "effects",
        Output("revise", "hidden"),
        Output("revise-choice", "children"),
        Output("revise-choice", "value"),
        keys=["effect"],
    )
    def offer(view: View) -> tuple[Any, ...]:
        effect = in_close_up(view) or ()
        if len(effect) != 1 or library.read_only or not can_revise(view.study):
            return True, [], None
        return False, revision_choices(view.study.table.columns[effect[0]]), LEFT_OUT

    @dashboard.handles(Input("revise-start", "n_clicks"), State("revise-choice", "value"))
    def start(view: View, _clicks: int, choice: str | None) -> None:
        owner, effect = visitor(dashboard), in_close_up(view) or ()
        if len(effect) != 1:
            raise ElaanError("Choose a curve first.")
        if (status := jobs.status(owner)) and status.active:
            raise ElaanError(f"“{status.name}” is being fitted. Wait for it, or cancel it.")
        asked = view.study, view.study.table.columns[effect[0]].name, str(choice)
        jobs.start(owner, revision_name(*asked), partial(fit_revision, library, *asked))
        go(page="data")
