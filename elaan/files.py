"""Where ELAAN keeps its files, and how it writes one without ever leaving half of it."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from elaan.errors import ElaanError


def home() -> Path:
    """The folder for studies and downloads."""
    return Path(os.environ.get("ELAAN_HOME") or platformdirs.user_data_dir("elaan", False))


def make_folder(folder: Path) -> Path:
    """Create one of the folders under `home()`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ElaanError(
            f"Cannot create the folder {folder}: {error.strerror}. "
            "Set ELAAN_HOME to a folder that you can write to."
        ) from error
    return folder


def check_writable(path: Path) -> None:
    """Refuse a destination now that would fail only after long work."""
    if path.is_dir():
        raise ElaanError(f"Cannot write {path}: it is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise ElaanError(
            f"Cannot write {path}: the folder {path.parent} does not exist. "
            "Create it, or choose another."
        )
    if not os.access(path.parent, os.W_OK):
        raise ElaanError(f"Cannot write {path}: its folder is read-only. Choose another.")


def check_destination(path: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse an output that cannot be written, or that would replace one of the inputs."""
    check_writable(path)
    if any(source and source.resolve() == path.resolve() for source in inputs):
        raise ElaanError(f"Cannot write {path}: it is also an input. Choose another name.")


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a hidden path beside `path`, which takes its place only if the block succeeds."""
    check_writable(path)
    partial = path.with_name(f".partial-{secrets.token_hex(6)}{path.suffix}")
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    except OSError as error:
        raise ElaanError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check that the disk has room and that no other program holds the file open."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()
