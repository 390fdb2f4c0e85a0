"""Whom the server answers, under which path, and what its pages may load."""

import re
from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Request, Response, request

from elaan.errors import ElaanError
from layouts.tiled_map import STREETS_ORIGIN

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})
# Dash writes its start-up inline, MapLibre's workers are blobs, and Plotly's 3-D compiles code.
CONTENT_POLICY = (
    "default-src 'self' blob: data:; script-src 'self' blob: 'unsafe-inline' 'unsafe-eval'; "
    f"style-src 'self' 'unsafe-inline'; connect-src 'self' blob: data: {STREETS_ORIGIN}; "
    f"img-src 'self' blob: data: {STREETS_ORIGIN}; object-src 'none'; frame-ancestors 'self'"
)
FILE_TYPES = {
    "css": "text/css",
    "js": "text/javascript",
    "mjs": "text/javascript",
    "svg": "image/svg+xml",
    "woff2": "font/woff2",
}


def clean_prefix(prefix: str) -> str:
    """The prefix with a slash at each end."""
    parts = [part for part in prefix.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ElaanError(
            f"The prefix “{prefix}” is not a plain path. Give only the part of the address after "
            "the host name, in letters, digits and hyphens, such as /tools/elaan/."
        )
    return "/" + "".join(f"{part}/" for part in parts)


def without_prefix(app: WSGIApplication, prefix: str) -> WSGIApplication:
    """Some proxies strip the prefix and some pass it on. Answer both alike."""

    def strip(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path.startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :]
        return app(environ, start_response)

    return strip


def guard(server: Flask, hosts: Iterable[str]) -> None:
    """Refuse requests for a name that is not ours, and those that another site's page makes."""
    names = LOOPBACK_NAMES | {_host_name(host) for host in hosts}

    @server.before_request
    def refuse_strangers() -> Response | None:
        if "*" not in names and _host_name(request.headers.get("Host", "")) not in names:
            return _refusal("a request for another host name")
        if not _is_from_own_page(request, names):
            return _refusal("a request from another site")
        return None

    @server.after_request
    def confine(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", CONTENT_POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response


def name_file_types(server: Flask) -> None:
    """Python asks the Windows registry, where a script may be text, which no browser will run."""

    @server.after_request
    def name_type(response: Response) -> Response:
        is_file = request.path.startswith(("/assets/", "/_dash-component-suites/"))
        known = FILE_TYPES.get(request.path.rpartition(".")[2])
        if is_file and known and response.status_code < 400:
            response.mimetype = known
        return response


def _is_from_own_page(asked: Request, names: frozenset[str]) -> bool:
    site, origin = asked.headers.get("Sec-Fetch-Site"), asked.headers.get("Origin")
    if site in ("cross-site", "same-site"):
        # A link to a view, followed from a mail or another site, must still open.
        return asked.method == "GET" and asked.headers.get("Sec-Fetch-Dest") == "document"
    if origin is None:
        return True
    authority = origin.partition("://")[2].lower()
    if authority == asked.headers.get("Host", "").lower():
        return True
    # A proxy may rewrite Host, so the page's own name must then be one that we were given.
    return _host_name(authority) in names - LOOPBACK_NAMES - {"*"} or (
        site == "same-origin" and ("*" in names or _host_name(authority) in names)
    )


def _host_name(authority: str) -> str:
    if authority.count(":") > 1 and "[" not in authority and "/" not in authority:
        return authority.lower()
    try:
        return urlsplit(authority if "//" in authority else f"//{authority}").hostname or ""
    except ValueError:
        return ""


def _refusal(what: str) -> Response:
    return Response(
        f"ELAAN refuses {what}. To serve it under a public name, start it with "
        "--allow-host NAME, or give create_app that name in hosts.\n",
        status=403,
        mimetype="text/plain",
    )
