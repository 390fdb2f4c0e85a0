"""How fast the planner's tools answer on the national study.

Each is timed as the server does it, from the address to the JSON, in one process with no network.
Every request is a new one, so none is answered from a cache of whole answers. The study's indexes
are made first, as a server makes them when it opens a study, and that time is given apart.
"""

import os
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from plotly.io.json import to_json_plotly
from werkzeug.test import Client

from app import create_app
from benchmarks.harness import national_study_path, peak_memory_gb, record
from callbacks.outreach import show_map, show_plan
from callbacks.plans import plan_of
from callbacks.server.warming import prepare
from callbacks.tract_panel import show_tract
from elaan.export import export_tracts
from elaan.outreach.saved import MOST_SAVED
from elaan.plots.plan_gain import gain_chart
from elaan.workspace.library import Library
from layouts.state.view import View

LARGEST_STATES = ("06", "48", "36", "12", "42", "17", "39", "26", "08")


def timed(work, cases) -> dict:
    wall, cpu = [], []
    for case in cases:
        started = time.perf_counter(), time.process_time()
        work(case)
        wall.append(1000 * (time.perf_counter() - started[0]))
        cpu.append(1000 * (time.process_time() - started[1]))
    return {
        "requests": len(wall),
        "first_ms": round(wall[0]),
        "median_ms": round(np.median(wall[1:]), 1),
        "p95_ms": round(np.percentile(wall[1:], 95), 1),
        "median_cpu_ms": round(np.median(cpu[1:]), 1),
        "p95_cpu_ms": round(np.percentile(cpu[1:], 95), 1),
    }


def time_excel(snapshot) -> dict:
    marks, cpu = [time.perf_counter()], time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "nation.xlsx"
        export_tracts(snapshot, path, progress=lambda step: marks.append(time.perf_counter()))
        marks.append(time.perf_counter())
        return {
            "seconds": round(marks[-1] - marks[0], 1),
            "cpu_seconds": round(time.process_time() - cpu, 1),
            "longest_wait_for_progress_s": round(np.diff(marks).max(), 1),
            "megabytes": round(path.stat().st_size / 1e6, 1),
        }


def time_ticks() -> dict:
    """Through the route, in the largest plan that can be saved, with a folder of its own."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, ELAAN_HOME=folder):
        client = Client(create_app(national_study_path(), allow_uploads=True))
        keys = {"places": "all", "capacity": MOST_SAVED}
        client.post("/plans", json={"name": "Nation", "keys": keys})
        library = Library(opened=national_study_path())
        (saved,) = library.plans(library.default_key()).all()

        def tick(geoid: str) -> None:
            mark = {"geoid": geoid, "field": "status", "value": "Done"}
            assert client.post(f"/plans/{saved.id}/marks", json=mark).json == {"value": "Done"}

        return timed(tick, saved.geoids[:200])


def main() -> None:
    results = {}
    library = Library(opened=national_study_path(), read_only=True)
    study = library.get(library.default_key())
    started = time.perf_counter()
    prepare(study)
    results["preparing_s"] = round(time.perf_counter() - started, 1)

    def panel(geoid: str) -> None:
        to_json_plotly(show_tract(View(library, {"tract": geoid})))

    def plan(keys: dict) -> None:
        view = View(library, keys)
        to_json_plotly([show_plan(view), show_map(view), gain_chart(plan_of(view)).figure])

    def plans(capacity: int) -> list[dict]:
        return [
            {"places": state, "rank": ranking, "capacity": capacity}
            for ranking in ("households", "rate", "shortfall")
            for state in LARGEST_STATES
        ]

    results["tract_panel"] = timed(panel, np.random.default_rng(0).choice(study.geoids, 60))
    results["statewide_plan_of_40"] = timed(plan, plans(40))
    results["statewide_plan_of_500"] = timed(plan, plans(500))
    results["tick"] = time_ticks()
    results["national_excel"] = time_excel(study.at())
    size = {"tracts": len(study.geoids), "effects": study.at().path_point.n_effects}
    record("planner_tools", {**size, **results, "peak_memory_gb": round(peak_memory_gb(), 2)})


if __name__ == "__main__":
    main()
