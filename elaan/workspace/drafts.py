"""One visitor's uploaded files and choices, kept on disk until they are fitted or forgotten."""

import filecmp
import hashlib
import json
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from elaan.data import limits
from elaan.data.columns.labels_file import read_labels
from elaan.data.crosswalks.reading import is_crosswalk
from elaan.data.files.formats import SHAPEFILE_COMPANIONS, SHAPEFILE_EXTRAS
from elaan.data.files.opening import holds_shapes
from elaan.data.ids.id_columns import names_ids
from elaan.data.options import ReadOptions
from elaan.data.raw_tables import read_raw
from elaan.errors import ElaanError
from elaan.files import atomic_write
from elaan.workspace.file_names import safe_name, unused_name
from elaan.workspace.library import Library
from elaan.workspace.recipes import Recipe

ROLES = {
    "table": "Table",
    "boundaries": "Boundaries",
    "both": "Table and boundaries",
    "labels": "Labels",
    "crosswalk": "Crosswalk",
}
COMPANION = "companion"
KEPT_SECONDS = 24 * 3600
MOST_DRAFTS = 20
MOST_FILES = 400
_BY_COLUMN = ("roles", "divided_by", "directions")


@dataclass(frozen=True)
class Upload:
    path: Path
    role: str
    size_bytes: int
    changed_ns: int

    @property
    def key(self) -> str:
        """Stands for the name where only plain letters are safe, as in a component's ID."""
        return hashlib.sha256(self.path.name.encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Edits:
    """What the visitor has changed in the table of columns."""

    exclude: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    roles: tuple[tuple[str, str], ...] = ()
    divided_by: tuple[tuple[str, str], ...] = ()
    directions: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, plain: Any) -> "Edits":
        """From what `plain` gives, as the browser sends it back."""
        given = plain if isinstance(plain, dict) else {}

        def names(key: str) -> tuple[str, ...]:
            return tuple(map(str, given.get(key, ())))

        def pairs(key: str) -> tuple[tuple[str, str], ...]:
            return tuple(sorted((str(n), str(v)) for n, v in dict(given.get(key, {})).items()))

        return cls(names("exclude"), names("include"), *map(pairs, _BY_COLUMN))

    def plain(self) -> dict[str, Any]:
        return asdict(self) | {key: dict(getattr(self, key)) for key in _BY_COLUMN}


@dataclass(frozen=True)
class Choices:
    """What the visitor has set. An empty text leaves the choice to the reader."""

    name: str = ""
    target: str = ""
    households: str = ""
    sheet: str = ""
    missing: list[str] = field(default_factory=list)
    edits: Edits = field(default_factory=Edits)
    adjust_for_place: bool = False


class Draft:
    """The folder of the visitor who holds `token`."""

    def __init__(self, library: Library, token: str) -> None:
        library.check_writable()
        if not is_token(token):
            raise ValueError(f"{token!r} is no visitor's token")
        self._folder = library.folder / "uploads" / token
        self._files = self._folder / "files"
        # One small file for each, so that requests which arrive together overwrite nothing.
        self._roles = self._folder / "roles"

    def uploads(self) -> list[Upload]:
        found = []
        for path in sorted(self._files.glob("[!.]*")):
            with suppress(OSError):
                status, role = path.stat(), (self._roles / path.name).read_text("utf-8")
                found.append(Upload(path, role, status.st_size, status.st_mtime_ns))
        shapefiles = {u.path.stem.casefold() for u in found if u.path.suffix.lower() == ".shp"}
        # Files arrive in any order, so only now is it known whether a dBase table stands alone.
        return [
            replace(upload, role=COMPANION)
            if upload.path.suffix.lower() == ".dbf" and upload.path.stem.casefold() in shapefiles
            else upload
            for upload in found
        ]

    @contextmanager
    def arriving(self, name: str, stream: IO[bytes], size: int) -> Iterator[Path]:
        """Yield `size` bytes as a passing file, under a safe form of `name`."""
        name, uploads = safe_name(name), self.uploads()
        if size + sum(upload.size_bytes for upload in uploads) > limits.MAX_BYTES:
            raise ElaanError(
                f"{name} would take your files past the limit of "
                f"{limits.MAX_BYTES // limits.MB:,} MB. Remove some, or keep fewer columns."
            )
        if len(uploads) >= MOST_FILES:
            raise ElaanError(f"{name} is past the limit of {MOST_FILES} files. Zip them.")
        if size == 0:
            raise ElaanError(f"{name} is empty. Save or download it again.")
        with self._writing(f"{name} could not be stored"):
            self._files.mkdir(parents=True, exist_ok=True)
            self._folder.touch()
            forget_old_drafts(self._folder.parent)
            with tempfile.TemporaryDirectory(dir=self._folder) as passing:
                with (path := Path(passing, name)).open("wb") as file:
                    shutil.copyfileobj(stream, file, limits.MB)
                if path.stat().st_size != size:
                    raise ElaanError(f"{name} did not arrive whole. Add it again.")
                yield path

    def add(self, arrived: Path) -> str:
        """Take a file that is `arriving`, and replace none. Gives what its sender should know."""
        uploads, stem = self.uploads(), arrived.name.partition(".")[0].casefold()
        # Two shapefiles often have one part in common, and each needs its own.
        if not _is_shapefile_part(arrived, uploads):
            for upload in uploads:
                is_namesake = upload.path.name.casefold().startswith(stem)
                if is_namesake and filecmp.cmp(upload.path, arrived, shallow=False):
                    return f"{arrived.name} is among your files already."
        path = self._files / unused_name(arrived.name, [upload.path.name for upload in uploads])
        arrived.replace(path)
        self._write(self._roles / path.name, _likely_role(path))
        if path.name == arrived.name:
            return ""
        return (
            f"You had another {arrived.name}, so this one is called {path.name}. "
            "Remove the first if this one replaces it."
        )

    def receive(self, name: str, stream: IO[bytes], size: int) -> str:
        with self.arriving(name, stream, size) as arrived:
            return self.add(arrived)

    def set_role(self, key: str, role: str) -> None:
        for upload in self.uploads():
            if upload.key == key and role in ROLES:
                self._write(self._roles / upload.path.name, role)

    def remove(self, key: str) -> None:
        """The choices stay, for the file that may take this one's place."""
        for upload in self.uploads():
            if upload.key == key:
                with self._writing(f"{upload.path.name} could not be removed"):
                    upload.path.unlink(missing_ok=True)
                    (self._roles / upload.path.name).unlink(missing_ok=True)

    def clear(self) -> None:
        with self._writing("Your files could not be removed"), suppress(FileNotFoundError):
            shutil.rmtree(self._folder)

    def choices(self) -> Choices:
        try:
            saved = json.loads((self._folder / "choices.json").read_bytes())
            return Choices(**saved | {"edits": Edits.of(saved.get("edits"))})
        except (OSError, ValueError, TypeError, AttributeError):
            return Choices()

    def choose(self, choices: Choices) -> None:
        if self._files.is_dir() and choices != self.choices():
            self._write(self._folder / "choices.json", json.dumps(asdict(choices)))

    def purpose(self) -> str:
        """What the files are for, as the page last said; nothing at first."""
        try:
            return (self._folder / "purpose").read_text("utf-8")
        except OSError:
            return ""

    def aim(self, purpose: str) -> None:
        if self._files.is_dir() and purpose != self.purpose():
            self._write(self._folder / "purpose", purpose)

    def recipe(self, choices: Choices) -> Recipe:
        """The fit that these files and choices ask for."""
        uploads = self.uploads()

        def paths(*roles: str) -> tuple[Path, ...]:
            return tuple(upload.path for upload in uploads if upload.role in roles)

        tables, labels = paths("table", "both"), paths("labels")
        if not tables:
            raise ElaanError(
                "Add a table with a row for each tract. If a boundary file holds the figures too, "
                f"mark it as “{ROLES['both']}”."
            )
        if len(labels) > 1:
            raise ElaanError("Only one file can give the labels. Remove the others.")
        if len(crosswalks := paths("crosswalk")) > 1:
            raise ElaanError("Only one file can be the crosswalk. Remove the others.")
        options = ReadOptions(
            crosswalk=crosswalks[0] if crosswalks else None,
            labels=labels[0] if labels else None,
            target=choices.target or None,
            households=choices.households or None,
            sheet=choices.sheet or None,
            missing=tuple(choices.missing),
            **asdict(choices.edits),
        )
        return Recipe(
            name=choices.name.strip() or tables[0].stem,
            tables=tables,
            # A part with no .shp beside it is then refused, and not passed over.
            boundaries=paths("boundaries", "both", COMPANION),
            options=options,
            adjust_for_place=choices.adjust_for_place,
            is_name_chosen=bool(choices.name.strip()),
        )

    def _write(self, path: Path, text: str) -> None:
        with self._writing("Your choice could not be saved"):
            path.parent.mkdir(exist_ok=True)
            if not os.access(path.parent, os.W_OK):
                raise PermissionError("the folder is read-only")
            with atomic_write(path) as partial:
                partial.write_text(text, "utf-8")

    @contextmanager
    def _writing(self, failure: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ElaanError(
                f"{failure}: {error.strerror or error}. Check that ELAAN’s folder can be written "
                "to and that its disk has room, or set ELAAN_HOME to another."
            ) from error


def stamp(uploads: Sequence[Upload]) -> str:
    """Changes with the files and their roles, so that a page can tell that it is out of date."""
    state = [(u.path.name, u.role, u.size_bytes, u.changed_ns) for u in uploads]
    return hashlib.sha256(json.dumps(state).encode()).hexdigest()[:16]


def is_token(text: str) -> bool:
    return re.fullmatch("[0-9a-f]{32}", text) is not None


def forget_old_drafts(uploads: Path) -> None:
    """Delete the drafts that nobody has changed for a day, and the oldest of too many."""
    with suppress(OSError):
        drafts = [
            (draft.stat().st_mtime, draft) for draft in uploads.iterdir() if is_token(draft.name)
        ]
        for position, (changed, draft) in enumerate(sorted(drafts, reverse=True)):
            if position >= MOST_DRAFTS or time.time() - changed > KEPT_SECONDS:
                shutil.rmtree(draft, ignore_errors=True)


def _is_shapefile_part(path: Path, uploads: list[Upload]) -> bool:
    if path.suffix.lower() == ".dbf":
        return any(u.path.name.casefold() == f"{path.stem}.shp".casefold() for u in uploads)
    return path.name.lower().endswith((".shp", *SHAPEFILE_COMPANIONS, *SHAPEFILE_EXTRAS))


def _likely_role(path: Path) -> str:
    if path.suffix.lower() == ".dbf":
        return "table"
    if path.name.lower().endswith(SHAPEFILE_COMPANIONS + SHAPEFILE_EXTRAS):
        return COMPANION
    # A damaged file gets a role all the same, and the review then says what is wrong with it.
    with suppress(ElaanError):
        if path.suffix.lower() in (".geojson", ".topojson", ".shp") or holds_shapes(path):
            return "boundaries"
        if is_crosswalk(path):
            return "crosswalk"
        if read_labels(path) and not _has_ids(path):
            return "labels"
    return "table"


def _has_ids(path: Path) -> bool:
    try:
        return names_ids(read_raw(path).columns)
    except ElaanError:
        return False
