"""A visitor to the Data page of a server that has only the demo."""

import os
import sys
import tempfile
from contextlib import contextmanager

from benchmarks.serving import served
from elaan.workspace.library import DEMO_KEY, Library
from tests.browser.driving import Visitor, find_chromium, launch_chromium

PATIENCE_MS = 600_000


@contextmanager
def new_visitor():
    """Yield the visitor and the server's process."""
    chromium = find_chromium() or sys.exit("Chromium is not on PATH.")
    library = Library()
    library.get(DEMO_KEY)
    demo = library.path_of(DEMO_KEY)
    with tempfile.TemporaryDirectory() as home:
        os.environ["ELAAN_HOME"] = home
        with served(demo) as (url, server), launch_chromium(chromium) as browser:
            yield Visitor(browser, url), server


def file_chooser(visitor: Visitor):
    page = visitor.open("data").page
    page.set_default_timeout(PATIENCE_MS)
    with page.expect_file_chooser() as chooser:
        page.click("#data-drop")
    return chooser.value
