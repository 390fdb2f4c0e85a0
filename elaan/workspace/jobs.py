"""Fits that run in the background of the app's own process, one at a time."""

import atexit
import concurrent.futures.thread  # noqa: F401 (its exit hook must be older than ours)
import hashlib
import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Literal

from elaan.background import Cancelled, Task
from elaan.errors import ElaanError
from elaan.files import atomic_write, make_folder
from elaan.memory import give_back_memory
from elaan.progress import Progress, Step
from elaan.workspace.library import Library
from elaan.workspace.recipes import Kept

Work = Callable[[Progress], Kept]
State = Literal["waiting", "running", "done", "failed", "cancelled"]

_MOST_ACTIVE = 8
_MOST_REMEMBERED = 64
_SECONDS_BETWEEN_TIDYING = 3
_SECONDS_TO_STOP = 1.0
_INTERRUPTED = "ELAAN’s server was restarted before this had finished. Try again."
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
    revision: str = ""  # what was changed to make the study, and what that cost

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")


class _Job:
    task: Task[None]
    cancelled_at = math.inf

    def __init__(self, name: str, library: Library) -> None:
        self.status = Status(name)
        self._library = library
        self.started = self._tidied = time.monotonic()

    def report(self, progress: Progress, step: Step) -> None:
        progress(step)
        # The fit shares its process with the pages' threads, and each keeps what it has freed.
        if time.monotonic() - self._tidied > _SECONDS_BETWEEN_TIDYING:
            give_back_memory()
            self._tidied = time.monotonic()
        if step.usable:
            self.status = replace(self.status, study_key=self._library.key_of(step.usable))
        curves = self.status.curves
        if step.structure and step.curve:
            curves = {**curves, step.structure: step.curve}
        self.status = replace(
            self.status, state="running", stage=step.stage, fraction=step.fraction, curves=curves
        )

    def end(self, status: Status) -> None:
        self.status = replace(status, seconds=time.monotonic() - self.started)


class Jobs:
    """Each owner has at most one job, and only its owner's token can see or stop it.

    A note on disk stands for each job under way, so that after a restart its owner is told.
    """

    def __init__(self, library: Library) -> None:
        self._library = library
        self._jobs: dict[str, _Job] = {}
        self._queue: list[_Job] = []
        self._changed = threading.Condition()
        self._notes = library.folder / "fitting"
        self._interrupted = set() if library.read_only else _files_in(self._notes)
        self._is_quitting = False
        # At exit Python waits for a fit's thread pools, and does so before `atexit`'s hooks run.
        getattr(threading, "_register_atexit", atexit.register)(self._quit)

    def start(self, owner: str, name: str, work: Work) -> None:
        """Begin the work, or queue it. Asking again while it is under way changes nothing."""
        self._library.check_writable()
        with self._changed:
            if (status := self.status(owner)) and status.active:
                return
            if sum(not job.task.is_cancelled for job in self._queue) >= _MOST_ACTIVE:
                raise ElaanError("Too many fits are waiting. Try again in a few minutes.")
            if len(self._jobs) >= _MOST_REMEMBERED:
                del self._jobs[next(o for o, job in self._jobs.items() if job not in self._queue)]
            job = _Job(name, self._library)
            job.task = Task(partial(self._run, owner, job, work))
            self._jobs[owner] = job
            self._queue.append(job)
            self._interrupted.discard(self._note(owner))
            with suppress(ElaanError):
                make_folder(self._notes)
                with atomic_write(self._note(owner)) as note:
                    note.write_text(name, "utf-8", "replace")
        job.task.start()

    def status(self, owner: str) -> Status | None:
        job = self._jobs.get(owner)
        if job is None:
            return self._status_before_restart(owner)
        status = job.status
        if not status.active:
            return status
        # A cancelled job stops at its next report, and its owner need not wait for that.
        state = "cancelled" if job.task.is_cancelled else status.state
        return replace(status, state=state, seconds=time.monotonic() - job.started)

    def cancel(self, owner: str) -> None:
        with self._changed:
            if job := self._jobs.get(owner):
                job.task.cancel()
                job.cancelled_at = min(job.cancelled_at, time.monotonic())
                self._remove_note(owner)
                self._changed.notify_all()

    def dismiss(self, owner: str) -> None:
        """Forget a job that is over."""
        with self._changed:
            if (status := self.status(owner)) and not status.active:
                self._jobs.pop(owner, None)
                self._remove_note(owner)

    def _quit(self) -> None:
        with self._changed:
            self._is_quitting = True
            for job in self._queue:
                job.task.cancel()
            self._changed.notify_all()

    def _run(self, owner: str, job: _Job, work: Work, progress: Progress) -> None:
        with self._changed:
            while not (job.task.is_cancelled or self._is_next(job)):
                self._changed.wait(_SECONDS_TO_STOP)
        try:
            job.report(progress, Step("Starting"))
            kept = work(partial(job.report, progress))
            ending = replace(job.status, state="done", name=kept.study.name, reused=kept.reused)
            ending = replace(ending, study_key=self._library.key_of(kept.path))
            ending = replace(ending, revision=kept.study.provenance.get("revisions", [""])[-1])
        except (Cancelled, Exception) as error:
            if isinstance(error, Exception) and not job.task.is_cancelled:
                ending = replace(job.status, state="failed", refusal=_explain(error))
            else:
                ending = replace(job.status, state="cancelled")
        give_back_memory()
        with self._changed:
            job.end(ending)
            self._queue.remove(job)
            if self._jobs.get(owner) is job and not self._is_quitting:
                self._remove_note(owner)
            self._changed.notify_all()

    def _is_next(self, job: _Job) -> bool:
        """A cancelled job that does not stop, as when a download hangs, loses its place."""
        given_up = time.monotonic() - _SECONDS_TO_STOP
        return all(each.cancelled_at < given_up for each in self._queue[: self._queue.index(job)])

    def _note(self, owner: str) -> Path:
        return self._notes / hashlib.sha256(owner.encode()).hexdigest()[:32]

    def _remove_note(self, owner: str) -> None:
        with suppress(OSError):
            self._note(owner).unlink()

    def _status_before_restart(self, owner: str) -> Status | None:
        if (note := self._note(owner)) in self._interrupted:
            with suppress(OSError):
                return Status(note.read_text("utf-8", "replace"), "failed", refusal=_INTERRUPTED)
        return None


def _files_in(folder: Path) -> set[Path]:
    try:
        return set(folder.iterdir())
    except OSError:
        return set()


def _explain(error: Exception) -> str:
    if isinstance(error, ElaanError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or leave out some columns."
    _log.error("A background fit failed", exc_info=error)
    return (
        f"The fit met a fault in ELAAN itself ({type(error).__name__}). "
        "ELAAN’s log has the details for a bug report."
    )
