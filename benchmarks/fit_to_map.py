"""From pressing Fit on the Data page to the nation's map in Chromium, beside one LightGBM fit."""

import os
import sys
import tempfile
import threading
import time

import psutil

from benchmarks import accuracy
from benchmarks.harness import national_folder, record
from benchmarks.isolated import in_fresh_process
from benchmarks.map_drawing import HELPERS, OUR_DRAW
from benchmarks.serving import served
from elaan.workspace.library import DEMO_KEY, Library
from tests.browser.driving import Visitor, find_chromium, launch_chromium

FILES = ("table.parquet", "boundaries.parquet", "labels.csv")
PATIENCE_MS = 600_000


def watch_memory(server: psutil.Process, readings: list[int], done: threading.Event) -> None:
    while not done.wait(0.05):
        readings.append(server.memory_info().rss)


def walk(visitor: Visitor) -> dict:
    visitor.page.add_init_script(HELPERS)
    page = visitor.open("data").page
    page.set_default_timeout(PATIENCE_MS)
    with page.expect_file_chooser() as chooser:
        page.click("#data-drop")
    chooser.value.set_files([national_folder() / name for name in FILES])
    page.locator(".data-files").get_by_text(FILES[-1]).wait_for()
    page.wait_for_selector("#data-review .data-figures")
    visitor.settle()

    start = time.perf_counter()
    page.click("#data-fit")
    page.get_by_role("link", name="Open the study").click()
    opened = time.perf_counter()
    page.evaluate(OUR_DRAW)
    drawn = time.perf_counter()
    page.locator(".notice").get_by_text("is ready").wait_for()
    return {
        "to_open_s": round(opened - start, 1),
        "to_map_s": round(drawn - start, 1),
        "to_finished_s": round(time.perf_counter() - start, 1),
        "browser_errors": visitor.problems,
    }


def main() -> None:
    chromium = find_chromium() or sys.exit("Chromium is not on PATH.")
    library = Library()
    library.get(DEMO_KEY)
    demo, readings, done = library.path_of(DEMO_KEY), [], threading.Event()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ELAAN_HOME"] = folder
        with served(demo) as (url, server), launch_chromium(chromium) as browser:
            threading.Thread(target=watch_memory, args=(server, readings, done)).start()
            try:
                results = walk(Visitor(browser, url))
            finally:
                done.set()
    reference = in_fresh_process(accuracy.run, accuracy.REFERENCE, 0)["seconds"]
    results |= {
        "server_peak_gb": round(max(readings) / 1e9, 2),
        "lightgbm_s": reference,
        "to_map_over_lightgbm": round(results["to_map_s"] / reference, 2),
    }
    record("fit_to_map", results)


if __name__ == "__main__":
    main()
