"""A study held in memory, and kept in step with a file that may change while it is served."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from elaan.errors import ElaanError
from elaan.study.archive import Edition, read_edition
from elaan.study.storage import load_study, rename_study, save_study, update_study
from elaan.study.study import Study


@dataclass(frozen=True, eq=False)
class Opened:
    study: Study
    edition: Edition


class StudyFile:
    """Reads its file once, and again only when something else has changed what is in it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._opened: Opened | None = None
        self._seen: tuple[int, ...] | None = None
        self._is_saving = False
        self._lock = threading.Lock()

    def open(self) -> Opened:
        with self._lock:
            seen = _signature(self.path)
            if self._opened and (self._is_saving or (seen and seen == self._seen)):
                return self._opened
            # It is read again if it was replaced while it was being read.
            while (edition := read_edition(self.path)) != (self._opened and self._opened.edition):
                self._opened = None
                self._opened = Opened(load_study(self.path), edition)
            assert self._opened is not None
            self._seen = seen
            return self._opened

    def hold(self, study: Study) -> None:
        """Take the study that has just been saved here, with no need to read it back."""
        seen, edition = _signature(self.path), read_edition(self.path)
        with self._lock:
            self._opened, self._seen = Opened(study, edition), seen

    def update(self, before: Opened, study: Study) -> None:
        save = update_study if study.fits is before.study.fits else save_study
        self._save(before, study, lambda: save(study, self.path))

    def rename(self, name: str) -> None:
        if self._opened is None:
            rename_study(self.path, name)
            return
        before = self.open()
        self._save(before, replace(before.study, name=name), lambda: rename_study(self.path, name))

    def _save(self, before: Opened, study: Study, write: Callable[[], None]) -> None:
        """Other visitors go on with the study as it was, until the file is whole."""
        if read_edition(self.path) != before.edition:
            raise ElaanError(
                f"{self.path.name} was replaced just now, so the change was not saved. "
                "Reload the page, and make it again."
            )
        self._is_saving = True
        try:
            write()
            self.hold(study)
        finally:
            self._is_saving = False


def load_if_whole(path: Path) -> Study | None:
    """The study, or None if it is absent or damaged."""
    try:
        return load_study(path)
    except MemoryError:
        raise
    except ElaanError:
        return None


def _signature(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size
