"""The routes that hand out files. Each reads the same keys as the page."""

import json
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from flask import Response, request

from callbacks.routes.exports import EXPORTS, Export, prepare
from callbacks.server.dashboard import Dashboard, explain
from elaan.background import Task
from elaan.errors import ElaanError

_CHUNK = 1 << 20
_FOLDER_PREFIX = "elaan-download-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


def register(dashboard: Dashboard) -> None:
    server = dashboard.app.server
    # A large export holds a second copy of the study, and one of the server's threads.
    slots = threading.BoundedSemaphore(2)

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
            _stream(name, export, slots), headers=headers, mimetype="application/octet-stream"
        )


def _stream(name: str, export: Export, slots: threading.BoundedSemaphore) -> Iterator[bytes]:
    """Report the work's steps while a task does it. A visitor who leaves stops the work."""
    if not slots.acquire(blocking=False):
        yield _line(error="The server is busy making other files. Try again in a moment.")
        return
    _clear_abandoned()
    with tempfile.TemporaryDirectory(prefix=_FOLDER_PREFIX) as folder:
        path = Path(folder) / f"export{Path(name).suffix}"
        task = Task(partial(export, path))
        task.start()
        try:
            for step in task.steps():
                yield _line(stage=step.stage, fraction=step.fraction)
            task.result()
        except Exception as error:
            yield _line(error=explain(error).replace(str(path), name))
            return
        finally:
            task.cancel()
            task.join()
            slots.release()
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
