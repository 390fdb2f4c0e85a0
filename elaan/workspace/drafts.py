"""One visitor's uploaded files and choices, kept on disk until they are fitted or forgotten."""

import hashlib
import json
import re
import shutil
import time
import unicodedata
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from elaan.data import limits
from elaan.data.columns.labels_file import read_labels
from elaan.data.files.formats import SHAPEFILE_COMPANIONS, SHAPEFILE_EXTRAS
from elaan.data.files.opening import holds_shapes
from elaan.data.ids.id_columns import names_ids
from elaan.data.options import ReadOptions
from elaan.data.raw_tables import read_raw
from elaan.errors import ElaanError
from elaan.files import atomic_write, make_folder
from elaan.workspace.library import Library
from elaan.workspace.recipes import Recipe

ROLES = {
    "table": "Table",
    "boundaries": "Boundaries",
    "both": "Table and boundaries",
    "labels": "Labels",
}
COMPANION = "companion"
KEPT_SECONDS = 24 * 3600
MOST_DRAFTS = 20
MOST_FILES = 400
_LONGEST_NAME_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com.|lpt.) *(\.|$)")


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

    @classmethod
    def of(cls, plain: Any) -> "Edits":
        """From what `plain` gives, as the browser sends it back."""
        given = plain if isinstance(plain, dict) else {}

        def names(key: str) -> tuple[str, ...]:
            return tuple(map(str, given.get(key, ())))

        def pairs(key: str) -> tuple[tuple[str, str], ...]:
            return tuple(sorted((str(n), str(v)) for n, v in dict(given.get(key, {})).items()))

        return cls(names("exclude"), names("include"), pairs("roles"), pairs("divided_by"))

    def plain(self) -> dict[str, Any]:
        return asdict(self) | {"roles": dict(self.roles), "divided_by": dict(self.divided_by)}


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

    def receive(self, name: str, stream: IO[bytes], size: int) -> None:
        """Store `size` bytes under a safe form of `name`, a piece at a time."""
        path = self._files / safe_name(name)
        others = [upload for upload in self.uploads() if upload.path != path]
        if size + sum(upload.size_bytes for upload in others) > limits.MAX_BYTES:
            raise ElaanError(
                f"{path.name} would take your files past the limit of "
                f"{limits.MAX_BYTES // limits.MB:,} MB. Remove some, or keep fewer columns."
            )
        if len(others) >= MOST_FILES:
            raise ElaanError(f"{path.name} is past the limit of {MOST_FILES} files. Zip them.")
        if size == 0:
            raise ElaanError(f"{path.name} is empty. Save or download it again.")
        make_folder(self._files)
        self._folder.touch()
        forget_old_drafts(self._folder.parent)
        with atomic_write(path) as partial, partial.open("wb") as file:
            shutil.copyfileobj(stream, file, limits.MB)
            if file.tell() != size:
                raise ElaanError(f"{path.name} did not arrive whole. Add it again.")
        self._write(self._roles / path.name, _likely_role(path))

    def set_role(self, key: str, role: str) -> None:
        for upload in self.uploads():
            if upload.key == key and role in ROLES:
                self._write(self._roles / upload.path.name, role)

    def remove(self, key: str) -> None:
        for upload in self.uploads():
            if upload.key == key:
                upload.path.unlink(missing_ok=True)
                (self._roles / upload.path.name).unlink(missing_ok=True)
        if not any(upload.role in ("table", "both") for upload in self.uploads()):
            self.choose(Choices())

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def choices(self) -> Choices:
        try:
            saved = json.loads((self._folder / "choices.json").read_bytes())
            return Choices(**saved | {"edits": Edits.of(saved.get("edits"))})
        except (OSError, ValueError, TypeError, AttributeError):
            return Choices()

    def choose(self, choices: Choices) -> None:
        if self._files.is_dir():
            self._write(self._folder / "choices.json", json.dumps(asdict(choices)))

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
        options = ReadOptions(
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
        )

    def _write(self, path: Path, text: str) -> None:
        make_folder(path.parent)
        with atomic_write(path) as partial:
            partial.write_text(text, "utf-8")


def is_token(text: str) -> bool:
    return re.fullmatch("[0-9a-f]{32}", text) is not None


def safe_name(name: str) -> str:
    """A name that every system takes as one plain file, as near to the given one as can be."""
    own = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    own = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in own).strip(". ")
    if len(own.encode()) > _LONGEST_NAME_BYTES:
        ending = "".join(re.findall(r"\.[A-Za-z0-9]{1,10}$", own))
        own = own.encode()[: _LONGEST_NAME_BYTES - 12].decode(errors="ignore").strip(". ") + ending
    return f"_{own}" if _WINDOWS_DEVICE.match(own) else own or "file"


def forget_old_drafts(uploads: Path) -> None:
    """Delete the drafts that nobody has changed for a day, and the oldest of too many."""
    with suppress(OSError):
        drafts = [
            (draft.stat().st_mtime, draft) for draft in uploads.iterdir() if is_token(draft.name)
        ]
        for position, (changed, draft) in enumerate(sorted(drafts, reverse=True)):
            if position >= MOST_DRAFTS or time.time() - changed > KEPT_SECONDS:
                shutil.rmtree(draft, ignore_errors=True)


def _likely_role(path: Path) -> str:
    if path.suffix.lower() == ".dbf":
        return "table"
    if path.name.lower().endswith(SHAPEFILE_COMPANIONS + SHAPEFILE_EXTRAS):
        return COMPANION
    # A damaged file gets a role all the same, and the review then says what is wrong with it.
    with suppress(ElaanError):
        if path.suffix.lower() in (".geojson", ".topojson", ".shp") or holds_shapes(path):
            return "boundaries"
        if read_labels(path) and not _has_ids(path):
            return "labels"
    return "table"


def _has_ids(path: Path) -> bool:
    try:
        return names_ids(read_raw(path).columns)
    except ElaanError:
        return False
