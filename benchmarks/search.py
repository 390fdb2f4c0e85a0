"""How long the national study takes to answer a search, from the request to the JSON.

Each query is asked once, letter by letter as it is typed, straight after the warm-up that the
server does as it starts. So the slowest answer includes any first search.
"""

import statistics
import time

from benchmarks.harness import national_study_path, record
from callbacks.server.assembly import assemble
from callbacks.server.warming import prepare
from elaan.workspace.library import Library

QUERIES = (
    "Chicago",
    "Flint",
    "60623",
    "ft bend",
    "st louis mo",
    "springfield",
    "san antonoi texas",
    "englewood chicago",
    "tract 17.09 larimer",
    "17031081800",
    "41.78, -87.64",
    "sssssssss",
)


def main():
    library = Library(opened=national_study_path(), read_only=True)
    client = assemble(library, "/", []).server.test_client()
    study = library.get(library.default_key())
    client.get("/_health")
    start = time.perf_counter()
    prepare(study)
    warm_up = time.perf_counter() - start
    times, firsts = {}, {}
    for query in QUERIES:
        for typed in (query[:length] for length in range(1, len(query) + 1)):
            start = time.perf_counter()
            matches = client.get("/search", query_string={"q": typed}).json["matches"]
            times.setdefault(typed, 1000 * (time.perf_counter() - start))
        firsts[query] = matches[0]["label"] if matches else None
    results = {
        "searches": len(times),
        "warm_up_s": round(warm_up, 1),
        "first_ms": round(next(iter(times.values())), 1),
        "median_ms": round(statistics.median(times.values()), 1),
        "slowest_ms": round(max(times.values()), 1),
        "slowest_query": max(times, key=times.get),
        "first_matches": firsts,
    }
    record("search", results)


if __name__ == "__main__":
    main()
