"""How fast the server answers the Effects, Accuracy and Path pages on the national study.

Each action sends a real server every request that the browser would send for it, one after
another, and their times are added up. Each slider step goes to a model not yet visited on any
page. Sizes are those of all the uncompressed responses to an action.
"""

import itertools
import json
import time
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np

from benchmarks.harness import national_study_path, record
from benchmarks.serving import served
from elaan.analysis.importance import ranked_effects
from elaan.plots.marks import effect_key
from elaan.study.storage import load_study

STEPS = 12


class Client:
    """Follows one address as the browser does, calling what watches the keys that change."""

    def __init__(self, url, server):
        self.url, self.server, self.keys = url, server, {}
        self.opener = build_opener(ProxyHandler({}))
        self.callbacks = json.loads(self._send("_dash-dependencies"))
        self.watchers = _find(json.loads(self._send("_dash-layout")), "watchers")

    def go(self, **patch):
        """The seconds, the server's CPU seconds and the bytes sent for a change of keys."""
        changed = {key for key, value in patch.items() if self.keys.get(key) != value}
        self.keys |= patch
        start, cpu, sizes = time.perf_counter(), sum(self.server.cpu_times()[:2]), []
        for watcher in self.watchers:
            if watcher["pages"] == [self.keys["page"]] and changed & {"page", *watcher["keys"]}:
                address = {key: self.keys.get(key) for key in watcher["keys"]}
                sizes.append(self._call({"id": watcher["id"], "property": "data"}, address))
        return time.perf_counter() - start, sum(self.server.cpu_times()[:2]) - cpu, sum(sizes)

    def _call(self, store, address):
        callback = next(c for c in self.callbacks if c["inputs"][0] == store)
        outputs = [each.rsplit(".", 1) for each in callback["output"].strip(".").split("...")]
        named = [
            {"id": json.loads(name) if name.startswith("{") else name, "property": prop}
            for name, prop in outputs
        ]
        body = {
            "output": callback["output"],
            "outputs": named if callback["output"].startswith("..") else named[0],
            "state": callback["state"],
            "inputs": [store | {"value": address}, *callback["inputs"][1:]],
            "changedPropIds": [f"{store['id']}.data"],
        }
        answer = self._send("_dash-update-component", json.dumps(body).encode())
        if not json.loads(answer).get("response") or b"signal-" in answer:
            raise RuntimeError(f"The server did not draw {address}: {answer[:300]}")
        return len(answer)

    def _send(self, route, body=None):
        request = Request(self.url + route, body, {"Content-Type": "application/json"})
        with self.opener.open(request) as response:
            return response.read()


def _find(tree, key):
    if isinstance(tree, dict):
        if key in tree:
            return tree[key]
        tree = list(tree.values())
    found = (_find(branch, key) for branch in tree) if isinstance(tree, list) else ()
    return next(filter(None, found), None)


def summary(measures):
    seconds, cpu, sizes = np.array(measures).T
    return {
        "actions": len(seconds),
        "median_ms": round(1000 * np.median(seconds)),
        "slowest_ms": round(1000 * seconds.max()),
        "median_server_cpu_ms": round(1000 * np.median(cpu)),
        "largest_answer_kb": round(sizes.max() / 1000),
    }


def main():
    study = load_study(national_study_path())
    effects = [effect for effect, _ in ranked_effects(study.at(study.opening_structure))]
    curves, pairs = ([effect_key(e) for e in effects if len(e) == n] for n in (1, 2))
    points = [
        {"structure": structure, "size": point.n_effects}
        for structure in ("interactions", "hierarchy")
        for index, point in enumerate(study.paths[structure].points)
        if index not in (0, study.paths[structure].best)
    ]
    unvisited = iter(np.random.default_rng(0).permutation(points))
    plain = dict.fromkeys(["structure", "size", "effect", "list", "term", "relief", "cell"])

    def steps():
        return list(itertools.islice(unvisited, STEPS))

    def surface_steps():
        """Each model's own leading interaction, so that there is always a surface to draw."""
        for step in steps():
            sizes = [point.n_effects for point in study.paths[step["structure"]].points]
            ranked = ranked_effects(study.at(step["structure"], sizes.index(step["size"])))
            yield step | {"effect": effect_key(max((e for e, _ in ranked), key=len))}

    cells = [{"cell": f"{a}-{p}"} for a in range(1, 6) for p in range(1, 6) if abs(a - p) < 2]
    best = {"page": "effects", "size": "best"}
    trials = {
        "effects: slider step, a curve": ({"page": "effects"}, steps()),
        "effects: slider step, a surface": ({"page": "effects"}, list(surface_steps())),
        "effects: slider step, by theme": ({"page": "effects", "list": "themes"}, steps()),
        "effects: click a curve": (best, [{"effect": e} for e in curves[1:13]]),
        "effects: click a surface": (best, [{"effect": e} for e in pairs[:12]]),
        "effects: click a 3-D surface": (
            best | {"relief": "1"},
            [{"effect": e} for e in pairs[12:24]],
        ),
        "effects: search": (best, [{"term": "housing"[:n]} for n in range(1, 8)]),
        "accuracy: slider step": ({"page": "accuracy"}, steps()),
        "accuracy: choose a baseline": (
            {"page": "accuracy"},
            [{"rival": b} for b in study.baselines],
        ),
        "accuracy: a cell on the map": ({"page": "map"}, cells),
        "path: slider step": ({"page": "path"}, steps()),
    }
    results, first_ms, everything = {}, {}, []
    with served(national_study_path()) as (url, server):
        client = Client(url, server)
        for name, (opening, actions) in trials.items():
            client.keys = {}
            first_ms.setdefault(opening["page"], round(1000 * client.go(**plain | opening)[0]))
            measures = [client.go(**action) for action in actions]
            results[name] = summary(measures)
            everything += measures
    record("analyst_pages", {"all": summary(everything), "first_visit_ms": first_ms, **results})


if __name__ == "__main__":
    main()
