"""Starting, following and cancelling the refits that measure stability."""

from functools import partial
from typing import Any

from dash import Input, Output, no_update

from callbacks.data.visitors import redraw, visitor
from callbacks.server.dashboard import Dashboard
from elaan.analysis.importance import steady_effects
from elaan.errors import ElaanError
from elaan.workspace.jobs import Status
from elaan.workspace.stability import measure_stability
from layouts.stability import progress_line, stability_note
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    library, jobs = dashboard.library, dashboard.jobs

    def owner(view: View) -> str:
        return f"{visitor(dashboard)}-stability-{view.study_key}-{view.snapshot.structure}"

    def status_of(view: View) -> Status | None:
        try:
            return jobs.status(owner(view))
        except ElaanError:  # Read-only, or no cookie: this visitor can have no job.
            return None

    @dashboard.handles(Input("stability-start", "n_clicks"))
    def start(view: View, _clicks: int) -> None:
        work = partial(measure_stability, library, view.study_key, view.snapshot.structure)
        jobs.start(owner(view), view.study.name, work)
        redraw("stability-changed")

    @dashboard.handles(Input("stability-cancel", "n_clicks"))
    def cancel(view: View, _clicks: int) -> None:
        jobs.cancel(owner(view))
        redraw("stability-changed")

    @dashboard.draws(
        "effects",
        Output("stability-state", "children"),
        Output("stability-start", "hidden"),
        Output("stability-cancel", "hidden"),
        Output("stability-poll", "disabled"),
        Output("stability-poll", "max_intervals"),
        Input("stability-poll", "n_intervals"),
        Input("stability-changed", "data"),
    )
    def show(view: View, polls: int | None, _changed: str | None) -> tuple[Any, ...]:
        status = status_of(view)
        if status and status.active:
            # Each answer allows one more poll. Dash drops an answer that a newer request overtakes.
            return progress_line(status), True, False, False, (polls or 0) + 1
        # Opened again, in case the job has only just saved it. A changed study redraws the page.
        snapshot = library.get(view.study_key).fitted.at(
            view.snapshot.structure, view.snapshot.point
        )
        is_measured = bool(snapshot.study.stability(snapshot.structure, "refits"))
        text = stability_note(snapshot, steady_effects(snapshot), not library.read_only)
        if status and status.refusal and not is_measured:
            text = f"Stability could not be measured. {status.refusal}"
        return text, is_measured or library.read_only, True, True, no_update
