"""A study held in memory, and kept in step with a file that may change while it is served."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from elaan.code_key import code_key
from elaan.errors import ElaanError
from elaan.files import changing, make_folder
from elaan.progress import Progress, silent
from elaan.study.archive import Version, read_version, require_version
from elaan.study.storage import load_study, reload_study, rename_study, save_change, save_study
from elaan.study.study import Study


@dataclass(frozen=True, eq=False)
class Opened:
    study: Study
    version: Version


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
            while (version := read_version(self.path)) != (self._opened and self._opened.version):
                self._opened = Opened(self._read(version), version)
            assert self._opened is not None
            self._seen = seen
            return self._opened

    def opens(self) -> bool:
        """Whether the file is there and whole."""
        try:
            StudyFile.open(self)
        except MemoryError:
            raise
        except ElaanError:
            return False
        return True

    def hold(self, study: Study) -> None:
        """Take the study that has just been saved here, with no need to read it back."""
        seen, version = _signature(self.path), read_version(self.path)
        with self._lock:
            self._opened, self._seen = Opened(study, version), seen

    def update(self, change: Callable[[Study], Study]) -> Study:
        """The change is made to the latest study, while other threads and servers wait."""
        with changing(self.path):
            before = self.open()
            study = change(before.study)
            self._save(before, study, lambda: save_change(before.study, study, self.path))
        return study

    def rename(self, name: str) -> None:
        with changing(self.path):
            if self._opened is None:
                rename_study(self.path, name)
                return
            before = self.open()
            self._save(
                before, before.study.attach(name=name), lambda: rename_study(self.path, name)
            )

    def _read(self, version: Version) -> Study:
        held, self._opened = self._opened, None
        if held and held.version.fit == version.fit:
            return reload_study(held.study, self.path)
        del held  # Two national studies at once would double the memory.
        return load_study(self.path)

    def _save(self, before: Opened, study: Study, write: Callable[[], None]) -> None:
        """Other visitors go on with the study as it was, until the file is whole."""
        require_version(self.path, before.version)
        self._is_saving = True
        try:
            write()
            self.hold(study)
        finally:
            self._is_saving = False


class DemoFile(StudyFile):
    """A study that is made when it is first opened, and again when the code has changed."""

    def __init__(
        self, folder: Path, key: str, name: str, make: Callable[[Progress], Study]
    ) -> None:
        code = code_key("workspace/demo.py", "count/**/*", "forecast/**/*")
        super().__init__(folder / f"{key}-{code}.elaan")
        self.name = name
        self._key = key
        self._make = make
        self._unsaved: Opened | None = None
        self._making = threading.Lock()

    def open(self, progress: Progress = silent) -> Opened:
        with self._making:
            if not (self._unsaved or self.opens()):
                self._keep(self._make(progress))
            return self._unsaved or super().open()

    def _keep(self, study: Study) -> None:
        """With nowhere to keep it, the demo still opens, and is made again next time."""
        try:
            make_folder(self.path.parent)
            save_study(study, self.path)
        except ElaanError:
            self._unsaved = Opened(study, Version(code_key(), "unsaved"))
            return
        self.hold(study)
        for superseded in set(self.path.parent.glob(f"{self._key}-*.elaan")) - {self.path}:
            with suppress(OSError):
                superseded.unlink()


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
