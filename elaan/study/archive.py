"""The study file's container: a zip of JSON, Parquet and plain arrays, with no pickle in it."""

import errno
import hashlib
import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from elaan.errors import ElaanError, OutOfMemoryError
from elaan.files import atomic_write, copy_permissions

FORMAT = 3
MANIFEST = "study.json"
# What is in these folders can change with no refit.
ATTACHED_FOLDERS = ("overlays/", "rates/", "plans/")
_KIND = "elaan-study"
_MOST_UNPACKED_BYTES = 8 * 2**30


class Version(NamedTuple):
    """Hashes of a study file's contents: of what only a refit changes, and of the rest."""

    fit: str
    details: str


class Archive:
    """An open study file of a format that this release reads."""

    def __init__(self, contents: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
        self._contents = contents
        self.manifest = manifest

    def has(self, name: str) -> bool:
        return name in self._contents.NameToInfo

    def read(self, name: str) -> bytes:
        return self._contents.read(name)

    def version(self) -> Version:
        """From the zip's own checksums, so that no member need be read."""
        fit, details = hashlib.sha256(), hashlib.sha256()
        added: tuple[str, ...] = (MANIFEST, *ATTACHED_FOLDERS)
        if "hierarchy" in self.manifest["structures"]:
            # An early study gains these when it is finished, and is still the same fit.
            added += ("fits/main/", "fits/interactions/", "baselines/")
        for member in sorted(self._contents.infolist(), key=lambda member: member.filename):
            part = details if member.filename.startswith(added) else fit
            part.update(f"{member.filename} {member.CRC} {member.file_size}".encode())
        return Version(fit.hexdigest()[:12], details.hexdigest()[:12])

    def members(self, folder: str = "", without: tuple[str, ...] = ()) -> dict[str, bytes]:
        names = [name for name in self._contents.namelist() if name.startswith(folder)]
        wanted = [name for name in names if not name.startswith((MANIFEST, *without))]
        return {name.removeprefix(folder): self.read(name) for name in wanted}

    def array(self, name: str) -> np.ndarray:
        return _array(self.read(name))

    def arrays(self, folder: str) -> dict[str, np.ndarray]:
        members = self.members(folder).items()
        return {name.removesuffix(".npy"): _array(data) for name, data in members}


@contextmanager
def open_archive(path: Path) -> Iterator[Archive]:
    """Open a study file. Whatever goes wrong while it is read becomes one message.

    A message names the file but not its folder, since a shared server's visitors may read it.
    """
    _check_readable(path)
    try:
        with zipfile.ZipFile(path) as contents:
            yield Archive(contents, _manifest(path, contents))
    except ElaanError:
        raise
    except Exception as error:
        if _is_lack_of_memory(error):
            raise OutOfMemoryError(
                f"There is not enough memory to open {path.name}. "
                "Close other programs, or open it on a computer with more."
            ) from error
        cause = getattr(error, "strerror", None) or error
        raise ElaanError(
            f"{path.name} is damaged or cut short ({cause}). Copy it again, or fit it anew."
        ) from error


def read_version(path: Path) -> Version:
    with open_archive(path) as archive:
        return archive.version()


def require_version(path: Path, version: Version) -> None:
    """A lock holds off other changes, but not a new file that is moved into the study's place."""
    if read_version(path) != version:
        raise ElaanError(
            f"{path.name} was replaced just now, so the change was not saved. "
            "Open the study again, and make it anew."
        )


def write_archive(path: Path, manifest: Mapping[str, Any], members: Mapping[str, bytes]) -> None:
    with atomic_write(path) as partial, zipfile.ZipFile(partial, "w") as contents:
        copy_permissions(path, partial)  # Now, so that a private study is never readable.
        contents.writestr(MANIFEST, json.dumps({**manifest, "kind": _KIND}))
        for name, data in members.items():
            # Parquet is compressed already, and predictions hardly compress.
            stored = name.endswith((".parquet", "predictions.npy"))
            method = zipfile.ZIP_STORED if stored else zipfile.ZIP_DEFLATED
            contents.writestr(name, data, method, compresslevel=1)


def array_members(folder: str, arrays: Mapping[str, np.ndarray]) -> dict[str, bytes]:
    members = {}
    for name, array in arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        members[f"{folder}{name}.npy"] = buffer.getvalue()
    return members


def _array(data: bytes) -> np.ndarray:
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)


def _is_lack_of_memory(error: Exception) -> bool:
    """Python, the system and C++ libraries each have their own way to say so."""
    is_refused = isinstance(error, OSError) and error.errno == errno.ENOMEM
    return isinstance(error, MemoryError) or is_refused or "bad_alloc" in str(error)


def _check_readable(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        raise ElaanError(
            f"Cannot open the study {path.name}: {error.strerror}. "
            "Check its name and folder, or fit it again."
        ) from error
    if not start.startswith(b"PK"):
        raise _foreign(path)


def _manifest(path: Path, contents: zipfile.ZipFile) -> dict[str, Any]:
    if sum(member.file_size for member in contents.infolist()) > _MOST_UNPACKED_BYTES:
        raise ElaanError(
            f"{path.name} would unpack to more than {_MOST_UNPACKED_BYTES // 2**30} GB, "
            "which no study does. Check that it is the right file."
        )
    manifest = json.loads(contents.read(MANIFEST)) if MANIFEST in contents.namelist() else None
    if not isinstance(manifest, dict) or manifest.get("kind") != _KIND:
        raise _foreign(path)
    if manifest["format"] > FORMAT:
        raise ElaanError(
            f"{path.name} was saved by a newer ELAAN, in study format {manifest['format']}; "
            f"this one reads up to format {FORMAT}. Upgrade ELAAN to open it."
        )
    return manifest


def _foreign(path: Path) -> ElaanError:
    return ElaanError(
        f"{path.name} is not an ELAAN study. "
        "Give a .elaan file, which the Data page or `elaan fit` makes from a table."
    )
