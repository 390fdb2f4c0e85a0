"""Threads for one fit. Work is split the same way whatever their number, so results agree."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numba

from elaan.progress import Progress, Step

# Below this many rows a task is over before another thread has woken.
ROWS_WORTH_A_THREAD = 5000
SECONDS_BETWEEN_REPORTS = 0.25


class Workers:
    """Runs tasks in order, and keeps progress coming from the thread that started the fit."""

    def __init__(self, n_rows: int, progress: Progress) -> None:
        self.count = _thread_count() if n_rows >= ROWS_WORTH_A_THREAD else 1
        self._pool = ThreadPoolExecutor(self.count, "elaan") if self.count > 1 else None
        self._progress = progress
        self._step = Step("Preparing covariates")
        self._reported = -float("inf")

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def report(self, step: Step) -> None:
        self._step, self._reported = step, time.monotonic()
        self._progress(step)

    def pulse(self) -> None:
        """Repeat the last report if it is getting old, which gives a cancel its chance."""
        if time.monotonic() - self._reported > SECONDS_BETWEEN_REPORTS:
            self.report(self._step)

    def each(self, task: Callable, items: Iterable) -> Iterator[Any]:
        """Like `map`. Few results wait at a time, since some are large."""
        waiting: deque[Future] = deque()
        for item in items:
            self.pulse()
            if self._pool is None:
                yield task(item)
                continue
            waiting.append(self._pool.submit(task, item))
            if len(waiting) > 2 * self.count:
                yield waiting.popleft().result()
        while waiting:
            self.pulse()
            yield waiting.popleft().result()


def _thread_count() -> int:
    """Numba's thread setting, read without starting Numba's own pool, which fork would break."""
    try:
        numba.threading_layer()
    except ValueError:
        return numba.config.NUMBA_NUM_THREADS
    return numba.get_num_threads()
