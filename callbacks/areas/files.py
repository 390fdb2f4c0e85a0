"""Receiving districts and sites, and renaming or removing them."""

from typing import Any

from dash import ALL, Input, ctx
from dash.exceptions import PreventUpdate
from flask import Response, jsonify, request

from callbacks.data.visitors import refusal, visitor
from callbacks.server.dashboard import Dashboard
from elaan.errors import ElaanError
from elaan.places.overlays import KINDS
from elaan.study.attaching import attached, renamed
from elaan.workspace.drafts import Draft
from elaan.workspace.overlay_uploads import read_uploads, tray
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    library = dashboard.library

    @dashboard.app.server.post("/areas/upload")
    def receive_overlay() -> Response:
        """A shapefile is several files, so none is read until the last, which names the study."""
        try:
            waiting = tray(library, visitor(dashboard))
            if "first" in request.args:
                waiting.clear()
            size = request.content_length or 0
            waiting.receive(request.args.get("name", ""), request.stream, size)
            if key := request.args.get("study"):
                return jsonify(attach(waiting, key))
        except ElaanError as error:
            return refusal(error, 403 if library.read_only else 400)
        return jsonify({})

    def attach(waiting: Draft, key: str) -> dict[str, Any]:
        try:
            found = read_uploads(waiting.uploads())
            overlays = library.update(key, lambda study: attached(study, found)).overlays
        except ElaanError as error:
            return {"refusal": f"{error} The study is unchanged."}
        finally:
            waiting.clear()
        kept = [getattr(overlays, kind) for kind in found]
        told = " See the notes below the table." * any(own.notes for own in kept)
        message = f"Added {' and '.join(own.counted for own in kept)}.{told}"
        return {"message": message, "hasDistricts": "districts" in found}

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
        else:
            library.update(view.study_key, lambda study: renamed(study, kind, str(value)))
