"""Work that goes on while the server answers others: a fit, a download, a study's indexes."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

from elaan.progress import Progress, Step

T = TypeVar("T")


class Cancelled(BaseException):
    """Not an `Exception`, so that no reader takes it for a damaged file."""


class Task(Generic[T]):
    """Runs `work(progress)` in a thread. Once cancelled, the work stops at its next report.

    The thread is a daemon, so that Ctrl-C stops the server at once.
    """

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.is_cancelled = False
        self._work = work
        self._outcome: Future[T] = Future()
        self._steps: queue.SimpleQueue[Step | None] = queue.SimpleQueue()

    def start(self) -> None:
        threading.Thread(target=self._run, name="elaan-task", daemon=True).start()

    def cancel(self) -> None:
        self.is_cancelled = True

    def steps(self) -> Iterator[Step]:
        """Each step that the work reports, until it ends."""
        return iter(self._steps.get, None)

    def join(self) -> None:
        wait([self._outcome])

    def result(self) -> T:
        """Wait for the work, and give what it returned or raise what it raised."""
        return self._outcome.result()

    def _report(self, step: Step) -> None:
        if self.is_cancelled:
            raise Cancelled
        self._steps.put(step)

    def _run(self) -> None:
        try:
            self._outcome.set_result(self._work(self._report))
        except BaseException as error:
            self._outcome.set_exception(error)
        self._steps.put(None)
