"""A study that a visitor drops on the Data page joins the list, and is not taken for a table."""

import filecmp
import hashlib
import shutil
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from elaan.files import atomic_write
from elaan.study.archive import MANIFEST
from elaan.study.storage import load_study
from elaan.workspace.library import Library


def is_study(path: Path) -> bool:
    """By its content or else its name, so that a damaged one is refused as a study."""
    with suppress(BadZipFile, ValueError, NotImplementedError), ZipFile(path) as contents:
        if MANIFEST in contents.namelist():
            return True
    return path.suffix.lower() == ".elaan"


def add_study(library: Library, arrived: Path) -> str:
    """Keep a copy of the file, once it has been opened whole. Gives what its sender should know."""
    for entry in library.entries():
        if entry.summary and filecmp.cmp(library.path_of(entry.key), arrived, shallow=False):
            return f"{arrived.name} is under Studies already, as “{entry.name}”."
    name = load_study(arrived).name
    with arrived.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    path = library.place_for(name, digest[:8])
    with atomic_write(path) as partial:
        shutil.copyfile(arrived, partial)
    library.mark_recent(path)
    return f"“{name}” was added under Studies."
