"""A real server and a real Chromium. A console error or a request elsewhere fails the test."""

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.browser.driving import TIMEOUT_MS, Visitor, find_chromium, launch_chromium, serving

expect.set_options(timeout=TIMEOUT_MS / 2)


@pytest.fixture(scope="session")
def browser():
    path = find_chromium()
    if path is None:
        give_up = pytest.fail if os.environ.get("ELAAN_REQUIRE_BROWSER") == "1" else pytest.skip
        give_up("Chromium is not on PATH, and ELAAN_CHROMIUM does not name it")
    with launch_chromium(path) as chromium:
        yield chromium


@pytest.fixture(scope="session")
def demo_url(browser, demo_study_path):
    from app import create_app

    with serving(create_app(demo_study_path)) as url:
        yield url


@pytest.fixture
def serve(browser):
    """`serve(app)` gives the address of a WSGI app, for the length of the test."""
    with ExitStack() as servers:
        yield lambda app: servers.enter_context(serving(app))


@pytest.fixture
def serve_study(serve, tmp_path):
    """`serve_study(study)` gives the address of a dashboard that opens that study."""
    from app import create_app
    from elaan.study.storage import save_study

    def start(study, **options):
        save_study(study, tmp_path / "served.elaan")
        return serve(create_app(tmp_path / "served.elaan", **options))

    return start


@pytest.fixture
def visit(request, browser, serve):
    """`visit("effects?size=5")` opens the demo, or the server at `url`, as a new visitor."""
    visitors = []

    def open_page(address="", url=None, size=(1280, 720), **context):
        visitor = Visitor(browser, url or request.getfixturevalue("demo_url"), size, **context)
        visitors.append(visitor)
        return visitor.open(address)

    yield open_page
    for visitor in visitors:
        visitor.page.context.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
