"""Twenty visitors at once on the national study, and the server's memory over 1,000 slider steps.

Chromium takes one step on each view, and the requests that it makes are recorded. Each visitor then
replays a view's requests for models of their own choosing, as fast as the play button would.
"""

import argparse
import gzip
import http.client
import json
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import numpy as np

from benchmarks.harness import national_study_path, record
from benchmarks.serving import served
from elaan.study.storage import load_study
from tests.browser.driving import Visitor, find_chromium, launch_chromium

VISITORS, STEPS, PAUSE_S = 20, 1000, 0.35
HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}


def views(study):
    tract = str(study.geoids[len(study.geoids) // 2])
    return {
        "map": {},
        "map, a tract selected": {"tract": tract},
        "map, side by side": {"compare": 1},
        "map, households": {"layer": "nonresponding"},
        "outreach": {"page": "outreach", "places": tract[:5]},
        "effects": {"page": "effects"},
        "accuracy": {"page": "accuracy"},
        "path": {"page": "path"},
    }


def record_steps(url, wanted):
    """By view, the path and the body of each request that a slider step causes."""
    recorded = {}
    blank = dict.fromkeys(key for keys in wanted.values() for key in keys)
    with launch_chromium(find_chromium() or sys.exit("Chromium is not on PATH.")) as browser:
        visitor = Visitor(browser, url, size=(900, 500)).open("?at=-77,38.9,11")
        requests = []
        visitor.page.on("request", lambda request: requests.append(request))
        for name, keys in wanted.items():
            visitor.go(**blank | keys, size=None)
            requests.clear()
            visitor.go(size=20)
            posts = [request for request in requests if request.method == "POST"]
            recorded[name] = [(post.url.removeprefix(url[:-1]), post.post_data) for post in posts]
    return recorded


def for_model(body, structure, size):
    request = json.loads(body)
    for given in request["inputs"] + request.get("state", []):
        value = given.get("value") if isinstance(given, dict) else None
        if isinstance(value, dict) and "size" in value:
            value.update(structure=structure, size=str(size))
    return json.dumps(request)


def fails(url, path, body):
    with closing(http.client.HTTPConnection(urlsplit(url).netloc)) as connection:
        connection.request("POST", path, body, HEADERS)
        response = connection.getresponse()
        answer = response.read()
    if response.getheader("Content-Encoding"):
        answer = gzip.decompress(answer)
    return response.status not in (200, 204) or b"signal-failure" in answer


def walk(url, requests, models, seed, count):
    """One visitor's steps, as (seconds, whether it failed). A step's requests go out together."""
    chance, steps = random.Random(seed), []
    structure = chance.choice(list(models))
    sizes = models[structure]
    point = chance.randrange(len(sizes))
    with ThreadPoolExecutor(len(requests)) as connections:
        for _ in range(count):
            time.sleep(PAUSE_S * chance.uniform(0.5, 1.5))
            point = (point + 1) % len(sizes)
            start = time.perf_counter()
            answers = [
                connections.submit(fails, url, path, for_model(body, structure, sizes[point]))
                for path, body in requests
            ]
            failures = [answer.result() for answer in answers]
            steps.append((time.perf_counter() - start, any(failures)))
    return steps


def spread(steps):
    seconds = np.array([taken for taken, _ in steps])
    return {
        "median_s": round(np.median(seconds), 3),
        "95th_percentile_s": round(np.quantile(seconds, 0.95), 3),
        "within_a_second": round((seconds <= 1).mean(), 3),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=VISITORS)
    visitors = parser.parse_args().visitors
    study = load_study(national_study_path())
    models = {name: [p.n_effects for p in path.points] for name, path in study.paths.items()}
    with served(national_study_path()) as (url, server), ThreadPoolExecutor(visitors) as pool:
        recorded = record_steps(url, views(study))
        assert all(recorded.values()), "A view did not answer the slider"
        names = [list(recorded)[i % len(recorded)] for i in range(visitors)]
        cpu, memory = sum(server.cpu_times()[:2]), []
        walks = [
            pool.submit(walk, url, recorded[name], models, i, STEPS // visitors)
            for i, name in enumerate(names)
        ]
        while not all(each.done() for each in walks):
            memory.append(server.memory_info().rss / 1e6)
            time.sleep(0.2)
        cpu = sum(server.cpu_times()[:2]) - cpu
    by_view = {name: [] for name in recorded}
    for name, each in zip(names, walks, strict=True):
        by_view[name] += each.result()
    steps = [step for own in by_view.values() for step in own]
    results = {
        "visitors": visitors,
        "steps": len(steps),
        "errors": sum(failed for _, failed in steps),
        **spread(steps),
        "server_cpu_ms_a_step": round(1000 * cpu / len(steps)),
        "server_mb_by_tenth": [round(part.max()) for part in np.array_split(np.array(memory), 10)],
        "by_view": {name: spread(own) for name, own in by_view.items()},
    }
    record("visitors" if visitors == VISITORS else f"visitors_{visitors}", results)


if __name__ == "__main__":
    main()
