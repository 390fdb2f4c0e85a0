"""A 200 MB table through the Data page in Chromium: the upload, the review, and a cancelled fit.

The fit counts as stopped when the server, a process of its own, has gone idle.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.harness import record
from benchmarks.reading import write_file
from benchmarks.serving import served
from elaan.workspace.library import DEMO_KEY, Library
from tests.browser.driving import Visitor, find_chromium, launch_chromium

ROWS = 81_000
PATIENCE_MS = 600_000


def memory_mb(server: psutil.Process) -> int:
    return round(server.memory_info().rss / 1e6)


def wait_until_idle(server: psutil.Process) -> None:
    while server.cpu_percent(interval=0.25) > 5:
        pass


def walk(visitor: Visitor, server: psutil.Process, table: Path) -> dict:
    page = visitor.open("data").page
    page.set_default_timeout(PATIENCE_MS)
    before = most = memory_mb(server)
    with page.expect_file_chooser() as chooser:
        page.click("#data-drop")
    start = time.perf_counter()
    chooser.value.set_files(table)
    while not page.locator(".data-files").count():
        most = max(most, memory_mb(server))
        time.sleep(0.02)
    uploaded = time.perf_counter()
    page.wait_for_selector("#data-review .data-figures")
    reviewed = time.perf_counter()
    rows = page.inner_text("#data-review .data-figures strong")

    page.click("#data-fit")
    page.wait_for_selector("#data-curve .trace")
    page.click("#data-cancel")
    cancelled = time.perf_counter()
    page.get_by_text("was cancelled").wait_for()
    wait_until_idle(server)
    return {
        "megabytes": round(table.stat().st_size / 1e6),
        "rows_shown": rows,
        "upload_seconds": round(uploaded - start, 1),
        "server_growth_while_uploading_mb": most - before,
        "review_seconds": round(reviewed - uploaded, 1),
        "cancel_to_idle_seconds": round(time.perf_counter() - cancelled, 1),
        "browser_errors": visitor.problems,
    }


def main() -> None:
    chromium = find_chromium() or sys.exit("Chromium is not on PATH.")
    library = Library()
    library.get(DEMO_KEY)
    demo = library.path_of(DEMO_KEY)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ELAAN_HOME"] = folder
        table = Path(folder, "planning.csv")
        write_file(table, ROWS)
        with served(demo) as (url, server), launch_chromium(chromium) as browser:
            record("data_page", walk(Visitor(browser, url), server, table))


if __name__ == "__main__":
    main()
