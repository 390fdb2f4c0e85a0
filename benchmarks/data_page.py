"""A 200 MB table through the Data page in Chromium: the upload, the review, and a cancelled fit.

The fit counts as stopped when the server, a process of its own, has gone idle.
"""

import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.harness import record
from benchmarks.reading import write_file
from benchmarks.serving import wait_until_idle
from benchmarks.uploading import file_chooser, new_visitor
from tests.browser.driving import Visitor

ROWS = 81_000


def memory_mb(server: psutil.Process) -> int:
    return round(server.memory_info().rss / 1e6)


def walk(visitor: Visitor, server: psutil.Process, table: Path) -> dict:
    page, chooser = visitor.page, file_chooser(visitor)
    before = most = memory_mb(server)
    start = time.perf_counter()
    chooser.set_files(table)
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
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "planning.csv")
        write_file(table, ROWS)
        with new_visitor() as (visitor, server):
            record("data_page", walk(visitor, server, table))


if __name__ == "__main__":
    main()
