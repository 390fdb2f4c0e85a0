"""A page never mixes two studies, though a study's file may be replaced while it is served.

Each answer names the edition of every study that it was made from, and each request says which
edition its page shows. assets/js/editions.mjs is the browser's side.
"""

from contextlib import suppress

from flask import Flask, Response, g, has_request_context, request

from elaan.errors import ElaanError
from elaan.study.archive import Edition
from elaan.workspace.library import Library

HEADER = "Elaan-Edition"
_GONE = Edition("none", "none")


class StudyReplacedError(Exception):
    """Not an `ElaanError`, so that nothing answers with another study in its place."""

    def __str__(self) -> str:
        return (
            "The study’s file was replaced or removed after this page was opened. "
            "Reload the dashboard, and try again."
        )


def expect(key: str, fit: str) -> None:
    """Refuse the present request if the study that it opens under `key` is of another fit."""
    g.setdefault("expected", {})[key] = fit


def keep_editions_apart(server: Flask, library: Library) -> None:
    library.on_open = _check

    @server.before_request
    def read_expectation() -> None:
        key, _, fit = request.headers.get(HEADER, "").partition(" ")
        if fit:
            expect(key, fit)
        # A printout opens in a tab of its own, so its link has to say.
        if fit := request.args.get("edition", ""):
            expect(request.args.get("study") or library.default_key(), fit)

    @server.get("/_edition/<key>")
    def name_edition(key: str) -> Response:
        with suppress(ElaanError):
            library.get(key)
        return Response(status=204, headers={"Cache-Control": "no-store"})

    @server.errorhandler(StudyReplacedError)
    def refuse(error: StudyReplacedError) -> Response:
        return Response(f"{error}\n", 409, {"Cache-Control": "no-store"}, "text/plain")

    @server.after_request
    def name_editions(response: Response) -> Response:
        if g.get("is_replaced"):
            # A page that sent the header reads the answer's, and has no use for an error.
            response = refuse(StudyReplacedError())
            response.status_code = 200 if HEADER in request.headers else 409
        if g.get("editions") and not response.cache_control.max_age:
            # The page that changed a study has drawn the change itself, or asked for a redraw.
            own = set() if g.get("redraws_own_change") else g.get("changed", set())
            response.headers[HEADER] = ",".join(
                f"{key} {edition.fit} {edition.details}{' own' * (key in own)}"
                for key, edition in g.editions.items()
            )
        return response


def _check(key: str, edition: Edition | None, is_own_change: bool) -> None:
    if not has_request_context() or not (key.isascii() and key.isalnum() and len(key) <= 32):
        return
    edition = g.setdefault("editions", {})[key] = edition or _GONE
    if is_own_change:
        g.setdefault("changed", set()).add(key)
    if g.setdefault("expected", {}).setdefault(key, edition.fit) != edition.fit:
        g.is_replaced = True
        raise StudyReplacedError
