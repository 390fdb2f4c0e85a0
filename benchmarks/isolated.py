"""Time a piece of work in a process of its own, so that its peak memory is its own too."""

import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import numpy as np

from benchmarks.harness import peak_memory_gb


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


@contextmanager
def measured(into: dict):
    wall, processor = time.perf_counter(), time.process_time()
    yield
    into["seconds"] = round(time.perf_counter() - wall, 1)
    into["cpu_seconds"] = round(time.process_time() - processor, 1)
    into["peak_gb"] = round(peak_memory_gb(), 2)


def compile_solver() -> None:
    """Fill Numba's cache, which is done once for each installation and not for each fit."""
    from elaan import ElaanRegressor

    X = np.random.default_rng(0).normal(size=(40, 3))
    ElaanRegressor().fit(X, X[:, 0] * X[:, 1])
