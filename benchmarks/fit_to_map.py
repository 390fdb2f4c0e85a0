"""From pressing Fit on the Data page to the nation's map in Chromium, beside one LightGBM fit."""

import threading
import time

import psutil

from benchmarks import accuracy
from benchmarks.harness import national_folder, record
from benchmarks.isolated import in_fresh_process
from benchmarks.map_drawing import HELPERS, OUR_DRAW
from benchmarks.uploading import file_chooser, new_visitor
from tests.browser.driving import Visitor

FILES = ("table.parquet", "boundaries.parquet", "labels.csv")


def watch_memory(server: psutil.Process, readings: list[int], done: threading.Event) -> None:
    while not done.wait(0.05):
        readings.append(server.memory_info().rss)


def walk(visitor: Visitor) -> dict:
    page = visitor.page
    page.add_init_script(HELPERS)
    file_chooser(visitor).set_files([national_folder() / name for name in FILES])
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
    readings, done = [], threading.Event()
    with new_visitor() as (visitor, server):
        threading.Thread(target=watch_memory, args=(server, readings, done)).start()
        try:
            results = walk(visitor)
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
