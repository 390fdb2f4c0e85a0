"""How long one visitor's heaviest requests keep the others waiting, on the national study.

While each is answered, a second visitor asks for `_health` and a third steps the map's slider.
"""

import itertools
import json
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.request import urlopen

from benchmarks.harness import national_study_path, record
from benchmarks.serving import served
from benchmarks.visitors import fails, for_model, record_steps
from elaan.study.storage import load_study

PAUSE_S = 0.1
HEAVY = {
    "every tract, GeoJSON": "download/tracts.geojson",
    "every tract, GeoPackage": "download/tracts.gpkg",
    "every tract, Excel": "download/tracts.xlsx",
    "every county, GeoJSON": "download/areas.geojson?by=county",
    "a plan of 3,000, Excel": "download/plan.xlsx?places=all&capacity=3000",
    "the best model's report": "download/report.html?size=best",
    "100 fact sheets": "print/sheets?places=all&capacity=100",
    "the summary of a plan of 20,000": "print/plan?places=all&capacity=20000",
}


def fetch(url):
    """The seconds that it took, and its megabytes."""
    start = time.perf_counter()
    with urlopen(url) as response:
        while "/download/" in url and "name" not in (line := json.loads(response.readline())):
            assert "error" not in line, line
        size = len(response.read())
    return round(time.perf_counter() - start, 1), round(size / 1e6, 1)


def longest_wait(ask, heavy, clock):
    waits = []
    while not (waits and heavy.done()):
        start = clock()
        ask()
        waits.append(clock() - start)
        time.sleep(PAUSE_S)
    return round(max(waits), 2)


def measure(url, step, routes, clock=time.perf_counter):
    for name, route in routes.items():
        with ThreadPoolExecutor(3) as pool:
            heavy = pool.submit(fetch, url + route)
            health = pool.submit(longest_wait, lambda: fetch(f"{url}_health"), heavy, clock)
            slider = pool.submit(longest_wait, step, heavy, clock)
        figures = (*heavy.result(), health.result(), slider.result())
        yield name, dict(zip(("took_s", "mb", "health_s", "slider_step_s"), figures, strict=True))


def stepper(url, study):
    """A function that takes the map's slider one step further."""
    requests = record_steps(url, {"map": {}})["map"]
    structure = study.opening_structure
    sizes = itertools.cycle([point.n_effects for point in study.paths[structure].points])

    def step():
        size = next(sizes)
        assert not any(
            fails(url, path, for_model(body, structure, size)) for path, body in requests
        )

    return step


def main():
    study = load_study(national_study_path())
    with served(national_study_path()) as (url, _):
        by_request = dict(measure(url, stepper(url, study), HEAVY))
    waits = [own[wait] for own in by_request.values() for wait in ("health_s", "slider_step_s")]
    record("hold_ups", {"longest_wait_s": max(waits), "by_request": by_request})


if __name__ == "__main__":
    main()
