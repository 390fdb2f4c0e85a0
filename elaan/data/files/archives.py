"""Opening zip files without trusting what they claim to hold."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from elaan.data import limits
from elaan.data.limits import MB
from elaan.errors import ElaanError


def is_zip(path: Path) -> bool:
    """Whether a file begins as a zip does, even if it was cut short."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")


@contextmanager
def open_zip(path: Path, max_bytes: int | None = None) -> Iterator[zipfile.ZipFile]:
    """Open a zip that is within the limits. Damage met inside the block becomes a refusal.

    The sizes that a zip declares can be relied on, since `zipfile` never reads past them.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            _check_contents(path, archive.infolist(), max_bytes or limits.MAX_BYTES)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise ElaanError(
            f"{path.name} is damaged or was cut short ({error}). Download or save it again."
        ) from error
    except NotImplementedError as error:
        raise ElaanError(_unsupported(path)) from error


def members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The files in a zip, without folders and the hidden files that systems add."""
    return [
        member
        for member in archive.infolist()
        if not member.is_dir()
        and not member_name(member).startswith((".", "~$"))
        and "__MACOSX" not in member.filename
        and member_name(member).lower() not in ("", "thumbs.db", "desktop.ini")
    ]


def member_name(member: zipfile.ZipInfo) -> str:
    """A member's own name, with no folder or drive that could lead elsewhere."""
    return PurePosixPath(member.filename.replace("\\", "/").replace(":", "_")).name


def extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path) -> Path:
    """Write one member straight into `folder`, under its own name."""
    path = folder / member_name(member)
    try:
        with archive.open(member) as packed, path.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked, MB)
    except OSError as error:
        raise ElaanError(
            f"Cannot unpack {path.name}: {error.strerror or error}. "
            "Check that the disk has room, or unzip the file yourself."
        ) from error
    return path


def _check_contents(path: Path, contents: list[zipfile.ZipInfo], max_bytes: int) -> None:
    if len(contents) > limits.MAX_ZIP_MEMBERS:
        raise ElaanError(
            f"{path.name} holds {len(contents):,} files, over the limit of "
            f"{limits.MAX_ZIP_MEMBERS:,}. Unzip it, and give the file that you need."
        )
    limits.check_unpacked(path, sum(member.file_size for member in contents), max_bytes)
    if any(member.flag_bits & 1 for member in contents):
        raise ElaanError(f"{path.name} needs a password. Unzip it, and give the file inside.")
    # The other methods are unpacked with no bound on memory, whatever size they declare.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in contents):
        raise ElaanError(_unsupported(path))


def _unsupported(path: Path) -> str:
    return f"{path.name} is packed by an unusual method. Unzip it, and give the file inside."
