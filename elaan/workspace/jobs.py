"""Fits that run in the background of the app's own process, one at a time."""

import atexit
import concurrent.futures.thread  # noqa: F401 (its exit hook must be older than ours)
import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.workspace.library import Library
from elaan.workspace.recipes import Kept

Work = Callable[[Progress], Kept]
State = Literal["waiting", "running", "done", "failed", "cancelled"]

_MOST_ACTIVE = 8
_MOST_REMEMBERED = 64
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Status:
    """Where a job stands. `curves` holds each structure's (effects, validation RMSE) so far."""

    name: str
    state: State = "waiting"
    stage: str = "Waiting for another fit to finish"
    fraction: float | None = None
    curves: Mapping[str, tuple[tuple[int, float], ...]] = field(default_factory=dict)
    seconds: float = 0
    study_key: str | None = None
    reused: bool = False
    refusal: str | None = None

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")


class _CancelledError(BaseException):
    """Not an `Exception`, so that no reader takes it for a damaged file."""


class _Job:
    def __init__(self, name: str) -> None:
        self.status = Status(name)
        self.cancelled = threading.Event()
        self.started = time.monotonic()

    def report(self, step: Step) -> None:
        if self.cancelled.is_set():
            raise _CancelledError
        curves = self.status.curves
        if step.structure and step.curve:
            curves = {**curves, step.structure: step.curve}
        self.status = replace(
            self.status, state="running", stage=step.stage, fraction=step.fraction, curves=curves
        )

    def end(self, status: Status) -> None:
        self.status = replace(status, seconds=time.monotonic() - self.started)


class Jobs:
    """Each owner has at most one job, and only its owner's token can see or stop it."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._jobs: dict[str, _Job] = {}
        self._lock = threading.Lock()
        self._turn = threading.Lock()
        # At exit Python waits for a fit's thread pools, and does so before `atexit`'s hooks run.
        getattr(threading, "_register_atexit", atexit.register)(self._cancel_all)

    def start(self, owner: str, name: str, work: Work) -> None:
        """Begin the work, or queue it. Asking again while it is under way changes nothing."""
        self._library.check_writable()
        with self._lock:
            if (status := self.status(owner)) and status.active:
                return
            over = [token for token, job in self._jobs.items() if not job.status.active]
            if len(self._jobs) - len(over) >= _MOST_ACTIVE:
                raise ElaanError("Too many fits are waiting. Try again in a few minutes.")
            if len(self._jobs) >= _MOST_REMEMBERED:
                del self._jobs[over[0]]
            job = self._jobs[owner] = _Job(name)
        # A daemon, so that Ctrl-C stops the server at once; a study is only ever saved whole.
        threading.Thread(target=self._run, args=(job, work), name="elaan-fit", daemon=True).start()

    def status(self, owner: str) -> Status | None:
        job = self._jobs.get(owner)
        if job is None:
            return None
        status = job.status
        if not status.active:
            return status
        # A cancelled job stops at its next report, and its owner need not wait for that.
        state = "cancelled" if job.cancelled.is_set() else status.state
        return replace(status, state=state, seconds=time.monotonic() - job.started)

    def cancel(self, owner: str) -> None:
        if job := self._jobs.get(owner):
            job.cancelled.set()

    def dismiss(self, owner: str) -> None:
        """Forget a job that is over."""
        with self._lock:
            if (status := self.status(owner)) and not status.active:
                del self._jobs[owner]

    def _cancel_all(self) -> None:
        for job in list(self._jobs.values()):
            job.cancelled.set()

    def _run(self, job: _Job, work: Work) -> None:
        with self._turn:
            try:
                job.report(Step("Starting"))
                kept = work(job.report)
            except (_CancelledError, Exception) as error:
                if isinstance(error, Exception) and not job.cancelled.is_set():
                    job.end(replace(job.status, state="failed", refusal=_explain(error)))
                else:
                    job.end(replace(job.status, state="cancelled"))
            else:
                done = replace(job.status, state="done", name=kept.study.name, reused=kept.reused)
                job.end(replace(done, study_key=self._library.key_of(kept.path)))


def _explain(error: Exception) -> str:
    if isinstance(error, ElaanError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or leave out some columns."
    _log.error("A background fit failed", exc_info=error)
    return (
        f"The fit met a fault in ELAAN itself ({type(error).__name__}). "
        "The terminal that runs ELAAN has the details for a bug report."
    )
