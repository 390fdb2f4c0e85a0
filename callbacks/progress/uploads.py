"""Receiving a count's dated rates, and removing them."""

import tempfile
from datetime import date
from pathlib import Path
from typing import Any

from dash import Input, State
from flask import Response, jsonify, request
from werkzeug.datastructures import FileStorage

from callbacks.data.visitors import refusal, visitor
from callbacks.server.dashboard import Dashboard, go
from elaan.count.adding import Addition, add_rates, without_date
from elaan.count.matching import CrosswalkNeeded
from elaan.data import limits
from elaan.data.crosswalks import read_crosswalk
from elaan.data.dated_rates.dates import typed_date
from elaan.data.dated_rates.reading import DateNeeded, read_dated_rates
from elaan.errors import ElaanError
from elaan.memory import give_back_memory
from elaan.study.study import Study
from elaan.workspace.drafts import safe_name
from elaan.workspace.library import Library
from layouts.progress.rates_card import EVERY_DATE
from layouts.state.view import View


def register(dashboard: Dashboard) -> None:
    library = dashboard.library

    @dashboard.app.server.post("/progress/upload")
    def receive_rates() -> Response:
        """All of the files come at once, so that either all are added or none is."""
        try:
            visitor(dashboard)
        except ElaanError as error:
            return refusal(error, 403 if library.read_only else 400)
        request.max_form_parts = 5 * limits.MAX_ZIP_MEMBERS
        with tempfile.TemporaryDirectory(prefix="elaan-rates-") as folder:
            answer = _answer(library, dashboard.view(request.args), Path(folder))
        give_back_memory()
        return jsonify(answer)

    @dashboard.handles(Input("rates-remove", "n_clicks"), State("rates-which", "value"))
    def remove(view: View, _clicks: int, which: str) -> None:
        def change(study: Study) -> Study:
            if which == EVERY_DATE or (rates := study.attachments.rates) is None:
                return study.attach(rates=None)
            return study.attach(rates=without_date(rates, date.fromisoformat(which), study.places))

        visitor(dashboard)
        library.update(view.study_key, change)
        go(date=None)


def _answer(library: Library, view: View, folder: Path) -> dict[str, Any]:
    try:
        addition = _add(library, view, folder)
    except DateNeeded as error:
        return {"needs": "date", "refusal": f"{str(error).partition('. Give')[0]}."}
    except CrosswalkNeeded as error:
        return {"needs": "crosswalk", "refusal": f"{str(error).partition('. Give')[0]}."}
    except ElaanError as error:
        return {"refusal": f"{error} The study is unchanged."}
    warnings = [note.text for note in addition.notes if note.kind == "warning"]
    return {"message": addition.summary, "warnings": warnings}


def _add(library: Library, view: View, folder: Path) -> Addition:
    had, additions = view.study.attachments.rates, []
    if "study" in view.corrections or not (sent := request.files.getlist("rates")):
        raise ElaanError("The files or the study were lost on the way. Reload, and add them again.")
    paths = [_saved(file, folder / str(at)) for at, file in enumerate(sent)]
    given = request.files.get("crosswalk")
    crosswalk = read_crosswalk(_saved(given, folder / "crosswalk")) if given else None
    when = typed_date(text) if (text := request.form.get("date")) else None
    read = read_dated_rates(paths, when, had.dates if had else ())

    def change(study: Study) -> Study:
        additions.append(add_rates(study.attachments.rates, read, study.places, crosswalk))
        return study.attach(rates=additions[0].rates)

    library.update(view.study_key, change)
    return additions[0]


def _saved(file: FileStorage, folder: Path) -> Path:
    """In a folder of its own, named as the one that it came from, since that may hold its date."""
    *within, name = (file.filename or "").split("/")
    path = folder / safe_name(within[-1] if within else "files") / safe_name(name)
    path.parent.mkdir(parents=True)
    file.save(path)
    return path
