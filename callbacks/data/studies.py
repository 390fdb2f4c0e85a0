"""Renaming, downloading and deleting studies."""

import io
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import IO, Any

from dash import ALL, Input, Output, State, ctx, no_update, set_props
from flask import Response, send_file

from callbacks.data.visitors import redraw, refusal, visitor
from callbacks.server.dashboard import Dashboard, go, notify
from callbacks.server.versions import drew_own_change, leaves_study
from elaan.errors import ElaanError
from elaan.study.archive import require_version
from elaan.study.storage import read_summary, save_change
from elaan.workspace.file_names import safe_name
from elaan.workspace.library import Library
from elaan.workspace.review import study_facts
from layouts.data.studies import delete_question, study_rows
from layouts.shell import study_heading
from layouts.state.view import View

_ANY_FILE = "application/octet-stream"


def _with_saved_plans(library: Library, key: str) -> IO[bytes] | None:
    """A copy of the study's file with its plans as they now are, unless it has never had any."""
    store, version, study = library.plans(key), library.version(key), library.get(key)
    if not ((plans := store.all()) or store.carried):
        return None
    try:
        with tempfile.TemporaryDirectory(prefix="elaan-download-") as folder:
            path = shutil.copyfile(library.path_of(key), Path(folder, "study.elaan"))
            require_version(path, version)
            save_change(study, study.attach(plans=tuple(plans)), path)
            copy = tempfile.TemporaryFile()  # noqa: SIM115  The response closes it.
            with path.open("rb") as saved:
                shutil.copyfileobj(saved, copy)
    except OSError as error:
        raise ElaanError(f"The study could not be packed: {error.strerror}. Try again.") from error
    copy.seek(0)
    return copy


def register(dashboard: Dashboard) -> None:
    library, server = dashboard.library, dashboard.app.server

    def file_name(name: str, ending: str) -> str:
        return safe_name(name.replace("/", "-").replace("\\", "-") + ending)

    @server.get("/data/studies/<key>")
    def download_study(key: str) -> Response:
        try:
            path = library.path_of(key)
            if not path.exists():
                library.get(key)
            name = file_name(read_summary(path).name, ".elaan")
            if copy := _with_saved_plans(library, key):
                size = os.fstat(copy.fileno()).st_size
                sent = send_file(copy, _ANY_FILE, as_attachment=True, download_name=name)
                sent.content_length = size
                return sent
        except ElaanError as error:
            return refusal(error, 404)
        return send_file(path, _ANY_FILE, as_attachment=True, download_name=name)

    @server.get("/data/reports/<key>")
    def download_report(key: str) -> Response:
        try:
            study = library.get(key)
        except ElaanError as error:
            return refusal(error, 404)
        report = {"study": study.name, "fictional": study.fictional, **study_facts(study)}
        text = io.BytesIO(json.dumps(report, indent=2).encode())
        return send_file(
            text, as_attachment=True, download_name=file_name(study.name, " report.json")
        )

    @dashboard.handles(
        Output("data-renaming", "data"),
        Output("data-new-name", "value"),
        Output("data-new-name", "error"),
        Output("data-rename-dialog", "opened"),
        Input({"data-rename": ALL}, "n_clicks"),
    )
    def ask_for_name(view: View, _clicks: list[int | None]) -> tuple[Any, ...]:
        library.check_writable()
        key = ctx.triggered_id["data-rename"]
        return key, read_summary(library.path_of(key)).name, None, True

    @dashboard.handles(
        Output("data-studies", "children"),
        Input("data-rename", "n_clicks"),
        Input("data-new-name", "n_submit"),
        State("data-renaming", "data"),
        State("data-new-name", "value"),
    )
    def rename(view: View, _clicks: int, _submits: int, key: str, name: str | None) -> Any:
        library.check_writable()
        try:
            library.rename(key, name or "")
        except ElaanError as error:
            set_props("data-new-name", {"error": str(error)})
            return no_update
        drew_own_change()
        set_props("data-rename-dialog", {"opened": False})
        set_props("study-heading", {"children": study_heading(view.study)})
        set_props("data-open-name", {"children": view.study.name})
        return study_rows(view)

    @dashboard.handles(Input("data-files-changed", "data"))
    def list_uploaded(view: View, _changed: Any) -> None:
        library.check_writable()
        set_props("data-studies", {"children": study_rows(view)})

    @dashboard.handles(Input({"data-delete": ALL}, "n_clicks"))
    def ask_to_delete(view: View, _clicks: list[int | None]) -> None:
        library.check_writable()
        key = ctx.triggered_id["data-delete"]
        title, text, verb = delete_question(library.entry(key))
        set_props("data-deleting", {"data": key})
        set_props("data-delete-text", {"children": text})
        set_props("data-delete", {"children": verb})
        set_props("data-delete-dialog", {"title": title, "opened": True})

    @dashboard.handles(
        Input("data-delete", "n_clicks"),
        Input("data-keep", "n_clicks"),
        State("data-deleting", "data"),
    )
    def delete(view: View, _deletes: int, _keeps: int, key: str) -> None:
        owner = visitor(dashboard)
        set_props("data-delete-dialog", {"opened": False})
        if ctx.triggered_id == "data-keep":
            return
        entry, was_open = library.entry(key), key == view.study_key
        library.remove(key)
        notify(f"“{entry.name}” was {'deleted' if entry.removal == 'delete' else 'taken off'}.")
        if (status := dashboard.jobs.status(owner)) and status.study_key == key:
            dashboard.jobs.cancel(owner)
            dashboard.jobs.dismiss(owner)
        if was_open:
            leaves_study()
            go(study=library.default_key())
        else:
            redraw("data-files-changed")
