"""The studies that a dashboard can open, each known by a key that reveals no path."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from elaan.data.demo import DEMO_NAME
from elaan.errors import ElaanError
from elaan.files import atomic_write, delete_file, home, make_folder
from elaan.memo import Memo
from elaan.progress import Progress, silent
from elaan.study.archive import Version
from elaan.study.storage import Summary, read_summary, save_study
from elaan.study.study import Study
from elaan.workspace.demo import FORECAST_NAME, fit_demo, forecast_demo
from elaan.workspace.file_names import study_file_name, unused_name
from elaan.workspace.plan_store import Owner, PlanStore
from elaan.workspace.study_file import DemoFile, Opened, StudyFile

DEMO_KEY, DEMO_FORECAST_KEY = DEMO_KEYS = "demo", "demoforecast"
LONGEST_NAME = 80
_STUDIES_IN_MEMORY = 3
_MOST_RECENT = 20
Removal = Literal["delete", "unlist"] | None


@dataclass(frozen=True)
class Entry:
    """A line in the list of studies. A damaged one has a `refusal`, and an unbuilt demo neither."""

    key: str
    name: str
    summary: Summary | None = None
    refusal: str | None = None
    path: Path | None = None
    removal: Removal = None


class Library:
    """The demo, the studies kept in `folder`, those fitted lately elsewhere, and `opened`.

    A read-only library with an opened study offers that alone, so that publishing one study
    does not publish the rest.
    """

    def __init__(
        self, folder: Path | None = None, opened: Path | None = None, read_only: bool = False
    ) -> None:
        self.folder = (folder or home()).resolve()
        self.read_only = read_only
        self._opened = opened.resolve() if opened else None
        self._kept = self.folder / "studies"
        demos = self.folder / "demo"
        self._demos = {
            DEMO_KEY: DemoFile(demos, DEMO_KEY, DEMO_NAME, fit_demo),
            DEMO_FORECAST_KEY: DemoFile(
                demos,
                DEMO_FORECAST_KEY,
                FORECAST_NAME,
                lambda told: forecast_demo(self.get(DEMO_KEY, told), told),
            ),
        }
        self._demo_keys = {file.path: key for key, file in self._demos.items()}
        self._plans = self.folder / "plans.sqlite"
        self._recent = self.folder / "recent.json"
        self._default = self.key_of(self._opened) if self._opened else None
        self._files = Memo(_STUDIES_IN_MEMORY)

    def entries(self) -> list[Entry]:
        """Every study, the latest first and the demo last, with its forecast once that is made."""
        entries = (self._entry(key, path) for key, path in self._paths().items())
        return [entry for entry in entries if entry.summary or entry.key != DEMO_FORECAST_KEY]

    def entry(self, key: str) -> Entry:
        return self._entry(key, self.path_of(key))

    def default_key(self) -> str:
        """The opened study, else the latest that is whole, else the demo.

        It is chosen once, so that one visitor's fit never changes what another is looking at.
        """
        paths = self._paths()
        if self._default is None or self._default not in paths:
            self._default = next(key for key in paths if key == DEMO_KEY or self._file(key).opens())
        return self._default

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and key in self._paths()

    def get(self, key: str, progress: Progress = silent) -> Study:
        """Open a study, or refuse with a message. `progress` follows the demo's first fit."""
        return self.open(key, progress).study

    def open(self, key: str, progress: Progress = silent) -> Opened:
        file = self._file(key)
        return file.open(progress) if isinstance(file, DemoFile) else file.open()

    def version(self, key: str) -> Version:
        return self.open(key).version

    def plans(self, key: str) -> PlanStore:
        opened = self.open(key)
        owner = Owner(key, str(self.path_of(key)), opened.version.fit)
        return PlanStore(self._plans, owner, opened.study.attachments.plans)

    def path_of(self, key: str) -> Path:
        paths = self._paths()
        if key not in paths:
            raise ElaanError("That study is not here any more. Choose another on the Data page.")
        return paths[key]

    def key_of(self, path: Path) -> str:
        if path in self._demo_keys:
            return self._demo_keys[path]
        # A kept study goes by its name, so that links outlive a move of the whole folder.
        where = Path(path.name) if path.parent == self._kept else path.resolve()
        return hashlib.sha256(bytes(where)).hexdigest()[:12]

    def place_for(self, name: str, mark: str = "") -> Path:
        """Where to save a new study that is to be kept here. No other is there."""
        self.check_writable()
        taken = [path.name for path in self._kept_studies()]
        return self._writable_folder() / unused_name(study_file_name(name, mark), taken)

    def marked(self, mark: str) -> list[Path]:
        """The kept studies whose `place_for` had a mark that began so, the latest first."""
        found = (path for path in self._kept_studies() if f"-{mark}" in path.stem)
        return sorted(found, key=_changed_at, reverse=True)

    def keep(self, study: Study, path: Path) -> None:
        """Save a new study at its place, and hold it so that it opens at once."""
        save_study(study, path)
        self._file(self.key_of(path)).hold(study)

    def mark_recent(self, path: Path) -> None:
        """Make this the study that a bare `elaan` opens. Failing to is no reason to stop."""
        if self.read_only:
            return
        with suppress(ElaanError):
            self._save_recent([path.resolve(), *self._recent_paths()])

    def remove(self, key: str) -> None:
        """Delete a study that is kept here. One from elsewhere only leaves the list."""
        self.check_writable()
        path = self.path_of(key)
        match self._removal(path):
            case "delete":
                self._writable_folder()
                delete_file(path)
                PlanStore(self._plans, Owner(key, str(path), "")).forget()
            case "unlist":
                self._save_recent([other for other in self._recent_paths() if other != path])
            case None:
                raise ElaanError("The demo, and the study that ELAAN was started on, stay listed.")

    def rename(self, key: str, name: str) -> None:
        self.check_writable()
        if key in DEMO_KEYS:
            raise ElaanError("The demo keeps its name.")
        self._file(key).rename(tidy_name(name))

    def update(self, key: str, change: Callable[[Study], Study]) -> Study:
        """Change a study's districts, its columns' roles or the like, or finish an early one."""
        self.check_writable()
        self.open(key)
        return self._file(key).update(change)

    def check_writable(self) -> None:
        if self.read_only:
            raise ElaanError(
                "This dashboard is read-only, so it takes no files and changes no study. "
                "Run ELAAN on your own computer to fit one."
            )

    def _file(self, key: str) -> StudyFile:
        path = self.path_of(key)
        return self._demos.get(key) or self._files(path, lambda: StudyFile(path))

    def _paths(self) -> dict[str, Path]:
        paths = [self._opened] if self._opened else []
        if not (self.read_only and self._opened):
            paths += [path for path in self._recent_paths() if _changed_at(path)]
            paths += sorted(self._kept_studies(), key=_changed_at, reverse=True)
            paths += self._demo_keys
        return {self.key_of(path): path for path in dict.fromkeys(paths)}

    def _kept_studies(self) -> list[Path]:
        try:
            return list(self._kept.glob("[!.]*.elaan"))
        except OSError:
            return []

    def _recent_paths(self) -> list[Path]:
        try:
            listed = json.loads(self._recent.read_bytes())
            return [Path(path) for path in listed] if isinstance(listed, list) else []
        except (OSError, ValueError, TypeError):
            return []

    def _writable_folder(self) -> Path:
        if not os.access(make_folder(self._kept), os.W_OK):
            raise ElaanError(
                "ELAAN’s folder of studies is read-only, so none can be saved or deleted. "
                "Allow writing to it, or set ELAAN_HOME to another."
            )
        return self._kept

    def _save_recent(self, paths: list[Path]) -> None:
        make_folder(self.folder)
        with atomic_write(self._recent) as partial:
            listed = [str(path) for path in dict.fromkeys(paths)][:_MOST_RECENT]
            partial.write_text(json.dumps(listed), "utf-8")

    def _removal(self, path: Path) -> Removal:
        if self.read_only or path in (*self._demo_keys, self._opened):
            return None
        return "delete" if path.parent == self._kept else "unlist"

    def _entry(self, key: str, path: Path) -> Entry:
        try:
            summary = read_summary(path)
        except ElaanError as error:
            if key in DEMO_KEYS:
                return Entry(key, self._demos[key].name)
            return Entry(key, path.stem, None, str(error), path, self._removal(path))
        return Entry(key, summary.name, summary, None, path, self._removal(path))


def tidy_name(name: str) -> str:
    """A study's name as one line of printable text."""
    tidy = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    if not tidy:
        raise ElaanError("A study needs a name. Type one.")
    return tidy[:LONGEST_NAME]


def _changed_at(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except (OSError, ValueError):
        return 0
