"""The routes that hand out files. Each reads the same keys as the page."""

import json
import queue
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from flask import Response, request

from callbacks.plans import filled_plan
from callbacks.server.dashboard import Dashboard, explain
from elaan.errors import ElaanError
from elaan.export import FORMATS, export_plan, export_tracts
from elaan.export.writing import GEOGRAPHIC
from elaan.progress import Progress, Step
from layouts.state.view import View

_CHUNK = 1 << 20
Export = Callable[[Path, Progress], None]


def register(dashboard: Dashboard) -> None:
    server = dashboard.app.server
    # Whole-study exports take seconds of Python each; more at once would stall every visitor.
    turns = threading.BoundedSemaphore(2)

    @server.get("/download/<any(tracts,plan):what>.<suffix>")
    def download(what: str, suffix: str) -> Response:
        """A line of JSON for each step of the work, one that names the file, then the file."""
        view = dashboard.view(request.args)
        try:
            name, export = _export(view, what, f".{suffix}")
        except ElaanError as error:
            return Response(_line(error=str(error)), mimetype="application/octet-stream")
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        return Response(
            _stream(name, export, turns), headers=headers, mimetype="application/octet-stream"
        )


def _export(view: View, what: str, suffix: str) -> tuple[str, Export]:
    """The file's name, and the work that writes it."""
    study, snapshot = view.study, view.snapshot
    if suffix not in FORMATS:
        raise ElaanError(f"Choose one of these formats: {', '.join(FORMATS.values())}.")
    if suffix in GEOGRAPHIC and study.geography is None:
        raise ElaanError(
            f"{FORMATS[suffix]} needs boundaries, and this study has none. Choose Excel or CSV."
        )
    plan = filled_plan(view) if what == "plan" else None
    subject = f"plan {plan.where}" if plan else f"{study.name} {study.table.area}s"
    stem = re.sub(r"[\W_]+", "-", f"{'fictional ' * study.fictional}{subject}".lower())

    def export(path: Path, progress: Progress) -> None:
        if plan:
            export_plan(plan, path, progress)
        else:
            export_tracts(snapshot, path, progress=progress)

    return f"{stem[:80].strip('-')}{suffix}", export


def _stream(name: str, export: Export, turns: threading.BoundedSemaphore) -> Iterator[bytes]:
    """Report the work's steps while a thread does it. A visitor who leaves stops the work."""
    if not turns.acquire(blocking=False):
        yield _line(error="The server is busy making other files. Try again in a moment.")
        return
    events: queue.SimpleQueue[Step | Exception | None] = queue.SimpleQueue()
    abandoned = threading.Event()

    def report(step: Step) -> None:
        if abandoned.is_set():
            raise ElaanError("The download was cancelled.")
        events.put(step)

    def work(path: Path) -> None:
        try:
            export(path, report)
            events.put(None)
        except Exception as error:
            events.put(error)

    with tempfile.TemporaryDirectory(prefix="elaan-") as folder:
        path = Path(folder) / f"export{Path(name).suffix}"
        worker = threading.Thread(target=work, args=(path,), daemon=True)
        worker.start()
        try:
            while isinstance(event := events.get(), Step):
                yield _line(stage=event.stage, fraction=event.fraction)
        finally:
            abandoned.set()
            worker.join()
            turns.release()
        if event is not None:
            yield _line(error=explain(event))
            return
        yield _line(name=name, size=path.stat().st_size)
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                yield chunk


def _line(**fields: object) -> bytes:
    return f"{json.dumps(fields)}\n".encode()
