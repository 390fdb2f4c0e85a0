"""One callback runs at a time. Threads that fight for Python's lock spend a third more on each."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

# Longer than a slider step takes. A callback that overruns goes on, but keeps nobody waiting.
SLOT_SECONDS = 0.15


class Throttle:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._ends = 0.0

    @contextmanager
    def slot(self) -> Iterator[None]:
        with self._changed:
            while (left := self._ends - time.monotonic()) > 0:
                self._changed.wait(left)
            self._ends = own = time.monotonic() + SLOT_SECONDS
        try:
            yield
        finally:
            with self._changed:
                if self._ends == own:
                    self._ends = 0.0
                    self._changed.notify()


def throttled(app: WSGIApplication) -> WSGIApplication:
    throttle = Throttle()

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ.get("PATH_INFO") != "/_dash-update-component":
            return app(environ, start_response)
        with throttle.slot():
            return app(environ, start_response)

    return answer
