"""The routes that hand out files. Each reads the same keys as the page."""

import json
import queue
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from flask import Response, request

from callbacks.routes.exports import EXPORTS, Export, prepare
from callbacks.server.dashboard import Dashboard, explain
from elaan.errors import ElaanError
from elaan.progress import Step

_CHUNK = 1 << 20
_FOLDER_PREFIX = "elaan-download-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


def register(dashboard: Dashboard) -> None:
    server = dashboard.app.server
    # A large export holds a second copy of the study, and one of the server's threads.
    turns = threading.BoundedSemaphore(2)

    @server.get(f"/download/<any({','.join(EXPORTS)}):what>.<suffix>")
    def download(what: str, suffix: str) -> Response:
        """A line of JSON for each step of the work, one that names the file, then the file."""
        view = dashboard.view(request.args)
        try:
            name, export = prepare(view, request.args.to_dict(), what, f".{suffix}")
        except ElaanError as error:
            return Response(_line(error=str(error)), mimetype="application/octet-stream")
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        return Response(
            _stream(name, export, turns), headers=headers, mimetype="application/octet-stream"
        )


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

    _clear_abandoned()
    with tempfile.TemporaryDirectory(prefix=_FOLDER_PREFIX) as folder:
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
            yield _line(error=explain(event).replace(str(path), name))
            return
        yield _line(name=name, size=path.stat().st_size)
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                yield chunk


def _clear_abandoned() -> None:
    """A killed server leaves its folder, and Windows never empties the temporary one."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_FOLDER_PREFIX}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(folder)


def _line(**fields: object) -> bytes:
    return f"{json.dumps(fields)}\n".encode()
