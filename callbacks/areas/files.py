"""Receiving districts and sites, and renaming or removing them."""

from typing import Any

from dash import ALL, Input, ctx
from dash.exceptions import PreventUpdate
from flask import Response, request

from callbacks.data.visitors import refusal, visitor
from callbacks.server.dashboard import Dashboard, go, notify, refresh
from elaan.errors import ElaanError
from elaan.study.overlays import KINDS
from elaan.workspace.attachments import attached, read_uploads, renamed, tray
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    library = dashboard.library

    @dashboard.app.server.post("/areas/upload")
    def receive_overlay() -> Response:
        try:
            waiting = tray(library, visitor(dashboard))
            if "first" in request.args:
                waiting.clear()
            size = request.content_length or 0
            waiting.receive(request.args.get("name", ""), request.stream, size)
        except ElaanError as error:
            return refusal(error, 403 if library.read_only else 400)
        return Response(status=204)

    @dashboard.handles(Input("areas-sent", "data"))
    def attach(view: View, _sent: Any) -> None:
        waiting = tray(library, visitor(dashboard))
        try:
            found = read_uploads(waiting.uploads())
            overlays = library.update(view.study_key, lambda study: attached(study, found)).overlays
        except ElaanError as error:
            raise ElaanError(f"{error} The study is unchanged.") from error
        finally:
            waiting.clear()
        kept = [getattr(overlays, kind) for kind in found]
        told = " There are notes on them below the table." * any(own.notes for own in kept)
        notify(f"Added {' and '.join(own.counted for own in kept)}.{told}")
        if "districts" in found:
            _forget_districts(view)
        refresh()

    @dashboard.handles(
        Input({"areas-field": ALL}, "value"), Input({"areas-remove": ALL}, "n_clicks")
    )
    def change(view: View, *_values: Any) -> None:
        control, value = ctx.triggered_id, ctx.triggered[0]["value"]
        kind = control.get("areas-field") or control.get("areas-remove")
        # Controls that have just appeared all count as changed, which no visitor's act does.
        if len(ctx.triggered) != 1 or kind not in KINDS:
            raise PreventUpdate
        visitor(dashboard)
        if "areas-remove" in control:
            library.update(view.study_key, lambda study: attached(study, {kind: None}))
            if kind == "districts":
                _forget_districts(view)
        else:
            library.update(view.study_key, lambda study: renamed(study, kind, str(value)))
        refresh()


def _forget_districts(view: View) -> None:
    """A district's code is only its position, so in the plan it would now mean another one."""
    others = [code for code in view.get("places").split(",") if not code.startswith("d")]
    go(by=None, within=None, places=",".join(others))
