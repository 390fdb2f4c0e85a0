"""How the keys after a link's "#" reach a route. layouts/state/links.py says why they are there."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Response, request
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.wsgi import get_input_stream

from layouts.state.links import LONG

LONGEST_KEYS = 8_000_000


def with_keys_in_body(app: WSGIApplication) -> WSGIApplication:
    """Take a POST that is marked as a GET for that GET, with its body as the query.

    No form can set the mark, and another site's script may not.
    """

    def unwrap(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        marked = environ.get("HTTP_X_HTTP_METHOD_OVERRIDE") == "GET"
        if marked and environ["REQUEST_METHOD"] == "POST":
            try:
                body = get_input_stream(environ, max_content_length=LONGEST_KEYS).read()
            except RequestEntityTooLarge as refusal:
                return refusal(environ, start_response)
            query = body.decode("ascii", "ignore")
            environ.update(REQUEST_METHOD="GET", QUERY_STRING=query, CONTENT_LENGTH="0")
        return app(environ, start_response)

    return unwrap


def open_long_printouts(server: Flask, prefix: str) -> None:
    """A printout whose link has long keys is first a page that sends them."""

    @server.before_request
    def ask_for_the_rest() -> Response | None:
        if not (request.path.startswith("/print/") and LONG in request.args):
            return None
        return Response(
            '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>ELAAN</title>'
            f'<link rel="icon" href="{prefix}assets/logo.svg">'
            f'<script type="module" src="{prefix}assets/js/lib/long-printout.mjs"></script>'
            '<body style="font: 16px system-ui; margin: 3em"><p role="status">'
            "Preparing the pages…</p></body></html>"
        )
