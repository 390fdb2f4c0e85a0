"""A page never mixes two studies, though a study's file may be replaced while it is served.

Each answer names the version of every study that it was made from, and each request says which
version its page shows. assets/js/versions.mjs is the browser's side.
"""

from flask import Flask, Response, g, request

from elaan.errors import ElaanError
from elaan.study.archive import Version
from elaan.workspace.library import Library
from layouts.state.view import View

HEADER = "Elaan-Edition"
_GONE = Version("none", "none")


class StudyReplacedError(Exception):
    """Not an `ElaanError`, so that nothing answers with another study in its place."""

    def __str__(self) -> str:
        return (
            "The study’s file was replaced or removed after this page was opened. "
            "Reload the dashboard, and try again."
        )


def answered_from(view: View) -> View:
    """Have the present answer name the version of the study that this view opens."""
    g.setdefault("views", []).append(view)
    return view


def drew_own_change() -> None:
    """From inside a callback that has changed the study and shown it, so needs no redraw."""
    g.drew_own_change = True


def leaves_study() -> None:
    """From inside a callback that has deleted the visitor's study, and sends them to another."""
    g.views, g.expected = [], {}


def keep_versions_apart(server: Flask, library: Library) -> None:
    def version_of(key: str) -> Version:
        try:
            return library.version(key)
        except ElaanError:
            return _GONE

    @server.before_request
    def refuse_before_any_work() -> None:
        g.expected = _expected(library)
        if any(version_of(key).fit != fit for key, fit in g.expected.items()):
            raise StudyReplacedError

    @server.get("/_edition/<key>")
    def name_version(key: str) -> Response:
        if _is_key(key):
            g.expected.setdefault(key, version_of(key).fit)
        return Response(status=204, headers={"Cache-Control": "no-store"})

    @server.errorhandler(StudyReplacedError)
    def refuse(error: StudyReplacedError) -> Response:
        # A page that sent the header reads the answer's, and has no use for an error.
        status = 200 if HEADER in request.headers else 409
        return Response(f"{error}\n", status, {"Cache-Control": "no-store"}, "text/plain")

    @server.after_request
    def name_versions(response: Response) -> Response:
        opened = [(v.study_key, v.version.fit) for v in g.get("views", ()) if v.has_opened]
        used = [*g.get("expected", {}).items(), *opened]
        latest = {key: version_of(key) for key, _ in used}
        if any(latest[key].fit != fit for key, fit in used):
            response.close()
            response = refuse(StudyReplacedError())
        if latest and not response.cache_control.max_age:
            own = " own" * g.get("drew_own_change", False)
            response.headers[HEADER] = ",".join(
                f"{key} {version.fit} {version.details}{own}" for key, version in latest.items()
            )
        return response


def _expected(library: Library) -> dict[str, str]:
    """The fit that the request's page shows, by the study's key."""
    key, _, fit = request.headers.get(HEADER, "").partition(" ")
    expected = {key: fit}
    # A printout opens in a tab of its own, and a tile is asked for by the map, so their urls say.
    if fit := request.args.get("edition", ""):
        expected[request.args.get("study") or library.default_key()] = fit
    if version := (named := request.view_args or {}).get("_version"):
        expected[named["key"]] = version.partition("-")[0]
    return {key: fit for key, fit in expected.items() if fit and _is_key(key)}


def _is_key(key: str) -> bool:
    return key.isascii() and key.isalnum() and len(key) <= 32
