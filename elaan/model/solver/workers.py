"""Threads for one fit. Work is split the same way whatever their number, so results agree."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any, TypeVar

import numba
from threadpoolctl import ThreadpoolController

from elaan.progress import Progress, Step

# Below this many rows a task is over before another thread has woken.
ROWS_WORTH_A_THREAD = 5000
SECONDS_BETWEEN_REPORTS = 0.25
Result = TypeVar("Result")


class Workers:
    """Runs tasks in order, and keeps progress coming from the thread that started the fit."""

    def __init__(self, n_rows: int, progress: Progress) -> None:
        self.count = _thread_count() if n_rows >= ROWS_WORTH_A_THREAD else 1
        self._pool: ThreadPoolExecutor | None = None
        self._cleanup = ExitStack()
        self._progress = progress
        self._step = Step("Preparing covariates")
        self._reported = -float("inf")
        self._starter, self._is_over = threading.current_thread(), False

    def __enter__(self) -> "Workers":
        self.pulse()
        # BLAS's own threads would fight these, and round differently with their number. The limit
        # is the whole process's, so a fit that finds it in force leaves it to whoever set it.
        blas = ThreadpoolController().select(user_api="blas")
        if any(library["num_threads"] > 1 for library in blas.info()):
            self._cleanup.enter_context(blas.limit(limits=1))
        if self.count > 1:
            self._pool = ThreadPoolExecutor(self.count, "elaan")
            self._cleanup.callback(self._pool.shutdown, cancel_futures=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over = True
        self._cleanup.close()

    def report(self, step: Step) -> None:
        self._step, self._reported = step, time.monotonic()
        self._progress(step)

    def pulse(self) -> None:
        """Repeat the last report if it is getting old, which gives a cancel its chance."""
        if threading.current_thread() is not self._starter:
            if self._is_over:
                raise CancelledError
        elif time.monotonic() - self._reported > SECONDS_BETWEEN_REPORTS:
            self.report(self._step)

    def beside(self, task: Callable[[], Result]) -> Callable[[], Result]:
        """Start a long task, which may use these workers too. Returns what waits for its result."""
        if self._pool is None:
            return task
        future = self._cleanup.enter_context(ThreadPoolExecutor(1, "elaan-beside")).submit(task)

        def result() -> Result:
            while not wait([future], SECONDS_BETWEEN_REPORTS).done:
                self.pulse()
            return future.result()

        return result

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

    def batched(self, task: Callable, items: Sequence, size: int) -> list[Any]:
        """Like `each`, for tasks so short that a thread should take `size` at a time."""
        if len(items) <= size:
            return [task(item) for item in items]
        batches = (items[start : start + size] for start in range(0, len(items), size))
        done = self.each(lambda batch: [task(item) for item in batch], batches)
        return [result for batch in done for result in batch]


def _thread_count() -> int:
    """Numba's thread setting, read without starting Numba's own pool, which fork would break."""
    try:
        numba.threading_layer()
    except ValueError:
        return vars(numba.config)["NUMBA_NUM_THREADS"]
    return numba.get_num_threads()
