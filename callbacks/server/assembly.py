"""Putting the shell, the pages and the guards together into one app."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import dash
import dash_ag_grid
from dash import Dash
from flask import Flask, Response
from flask_compress import Compress

from callbacks.parts import PARTS
from callbacks.server.dashboard import Dashboard, report_failure
from callbacks.server.hosting import clean_prefix, guard, name_file_types, without_prefix
from callbacks.server.long_links import open_long_printouts, with_keys_in_body
from callbacks.server.shared_answers import share_answers
from callbacks.server.throttle import throttled
from callbacks.server.versions import keep_versions_apart
from elaan.errors import ElaanError
from elaan.workspace.library import Library
from layouts import shell as shell_layout
from layouts.pages import PAGES

ASSETS = Path(__file__).resolve().parents[2] / "assets"


def assemble(library: Library, prefix: str, hosts: Iterable[str]) -> Dash:
    _ask_for_react_19()
    _defer_grid_script()
    prefix = clean_prefix(prefix)
    server = Flask("elaan", static_folder=None)
    guard(server, hosts)
    server.config.update(COMPRESS_ALGORITHM=["zstd", "gzip"], COMPRESS_LEVEL=2)
    Compress(server)
    keep_versions_apart(server, library)
    server.register_error_handler(ElaanError, _refusal)
    name_file_types(server)
    open_long_printouts(server, prefix)
    wrapped = without_prefix(with_keys_in_body(throttled(server.wsgi_app)), prefix)
    server.wsgi_app = wrapped  # type: ignore[assignment]
    app = Dash(
        "elaan",
        server=server,  # type: ignore[arg-type]
        title="ELAAN",
        update_title=None,
        index_string=shell_layout.index_page(prefix),
        assets_folder=str(ASSETS),
        assets_ignore=r"^theme\.js$",
        assets_path_ignore=["^lib$"],  # Imported by other modules, and not loaded twice.
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        on_error=report_failure,
        health_endpoint="_health",
        enable_mcp=False,
        add_log_handler=False,
    )
    # Modules run once the page is parsed, and callbacks need the functions that they define.
    app.renderer = 'addEventListener("DOMContentLoaded", () => new DashRenderer());'
    dashboard = Dashboard(app, library)
    for part in PARTS:
        part.register(dashboard)
    share_answers(dashboard)
    app.layout = lambda: shell_layout.shell(_settings(dashboard))
    return app


def _ask_for_react_19() -> None:
    """Mantine needs it. Dash takes only the exact versions that it ships, and only privately.

    A Dash without this switch is left to its default, which by then should be new enough.
    """
    renderer = getattr(dash, "_dash_renderer", None)
    shipped = getattr(renderer, "_available_react_versions", ())
    suitable = [version for version in shipped if version.startswith("19.")]
    if suitable and (choose := getattr(renderer, "_set_react_version", None)):
        choose(max(suitable))


def _defer_grid_script() -> None:
    """Dash still serves it, and assets/js/grid-script.mjs asks for it when a page has a grid."""
    for script in dash_ag_grid._js_dist:
        if script["relative_package_path"] == "dash_ag_grid.min.js":
            script["dynamic"] = True


def _refusal(error: ElaanError) -> Response:
    """For a route with no answer of its own to a refusal, such as of a study that is gone."""
    return Response(f"{error}\n", 404, mimetype="text/plain")


def _settings(dashboard: Dashboard) -> dict[str, Any]:
    pages = {
        name: {"title": page.title, "slider": page.has_slider, "panel": page.has_tract_panel}
        for name, page in PAGES.items()
    }
    return {
        "study": dashboard.library.default_key(),
        "pages": pages,
        "watchers": dashboard.watchers,
    }
