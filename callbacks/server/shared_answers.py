"""Visitors who look at the same thing share one answer, which is worked out once.

A room that follows a presenter, or a slider that is played again, then costs almost nothing.
"""

import hashlib
import threading
from collections import OrderedDict

from flask import Response, g, request

from callbacks.server.dashboard import Dashboard
from elaan.errors import ElaanError

MOST_BYTES = 64_000_000


class _Answers:
    """The latest used, up to a size in all."""

    def __init__(self) -> None:
        self._kept: OrderedDict[bytes, bytes] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def get(self, key: bytes) -> bytes | None:
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
            return self._kept.get(key)

    def keep(self, key: bytes, answer: bytes) -> None:
        with self._lock:
            self._size += len(answer) - len(self._kept.get(key, b""))
            self._kept[key] = answer
            while self._size > MOST_BYTES:
                self._size -= len(self._kept.popitem(last=False)[1])


def share_answers(dashboard: Dashboard) -> None:
    """Call this after the guards and the compression are in place, so that both still apply."""
    server, answers = dashboard.app.server, _Answers()

    @server.before_request
    def answer_again() -> Response | None:
        if key := _key(dashboard):
            if answer := answers.get(key):
                return Response(answer, mimetype="application/json")
            g.answer_key = key
        return None

    @server.after_request
    def keep_answer(response: Response) -> Response:
        if (key := g.get("answer_key")) and response.status_code == 200:
            # A notice is for one visitor, and the study may have changed meanwhile.
            answer = response.get_data()
            if b'"signal-' not in answer and response.is_json and _key(dashboard) == key:
                answers.keep(key, answer)
        return response


def _key(dashboard: Dashboard) -> bytes | None:
    """All that the present request's answer depends on, if it is one to share."""
    if request.path != "/_dash-update-component":
        return None
    try:
        watched = request.get_json(silent=True)["inputs"][0]  # type: ignore[index]
        keys = watched["value"]
        # A saved plan changes by the minute, outside the study's file.
        if watched["id"] not in dashboard.shared_stores or keys.get("plan"):
            return None
        view = dashboard.view({"study": keys.get("study")})
        about = f"{view.study_key} {view.version}".encode()
    except (LookupError, TypeError, AttributeError, ElaanError):
        return None
    return None if view.corrections else hashlib.sha256(about + request.get_data()).digest()
