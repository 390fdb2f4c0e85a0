"""Whose files and whose fit. A cookie says so, since the address is meant to be shared."""

import secrets

from dash import set_props
from flask import Response, request

from callbacks.server.dashboard import Dashboard
from elaan.errors import ElaanError
from elaan.workspace.drafts import is_token

COOKIE = "elaan-visitor"
_COOKIE_SECONDS = 365 * 24 * 3600


def register(dashboard: Dashboard) -> None:
    # The page's first request of its own: one that follows another site's link hides the cookie.
    @dashboard.app.server.after_request
    def give_token(response: Response) -> Response:
        if request.path.endswith("/_dash-layout"):
            token = request.cookies.get(COOKIE, "")
            response.set_cookie(
                COOKIE,
                token if is_token(token) else secrets.token_hex(16),
                max_age=_COOKIE_SECONDS,
                path=dashboard.app.config.requests_pathname_prefix,
                secure=_is_over_https(),
                httponly=True,
                samesite="Strict",
            )
        return response


def visitor(dashboard: Dashboard) -> str:
    """The token of the visitor who asks, where visitors may change things."""
    dashboard.library.check_writable()
    token = request.cookies.get(COOKIE, "")
    if not is_token(token):
        raise ElaanError("Uploads and fits need a cookie. Allow cookies here, and reload.")
    return token


def redraw(store: str) -> None:
    """From inside a callback, run those that follow this store."""
    set_props(store, {"data": secrets.token_hex(4)})


def refusal(error: ElaanError, status: int) -> Response:
    return Response(str(error), status, mimetype="text/plain")


def _is_over_https() -> bool:
    """A proxy speaks plain HTTP to us, but it or the browser says what the visitor used.

    Neither need be trusted: a false word only spoils the speaker's own cookie.
    """
    said = (request.headers.get(name, "") for name in ("X-Forwarded-Proto", "Referer"))
    return request.is_secure or any(text.lower().startswith("https") for text in said)
