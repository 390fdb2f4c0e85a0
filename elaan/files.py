"""Where ELAAN keeps its files, and how it writes one without ever leaving half of it."""

import os
import re
import secrets
import shlex
import socket
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from elaan.errors import ElaanError

# A file being written is named for the machine and the process that write it.
_PARTIAL = re.compile(r"\.partial-[0-9a-f]{12}(?:-([0-9a-f]{8})-([0-9]{1,9}))?(?:\..*)?")
_ABANDONED_AFTER_SECONDS = 3600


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


def shell_quoted(path: str | os.PathLike[str]) -> str:
    """A path as one argument of a suggested command, for this platform's shell."""
    text = os.fspath(path)
    if text.startswith("-"):
        text = f"./{text}"
    if sys.platform != "win32":
        return shlex.quote(text)
    # Double quotes are the only kind that both the Command Prompt and PowerShell read.
    return text if re.fullmatch(r"[\w.:/\\-]+", text) else f'"{text}"'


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
    clear_abandoned(path.parent)
    writer = f"{_this_machine()}-{os.getpid()}"
    partial = path.with_name(f".partial-{secrets.token_hex(6)}-{writer}{path.suffix}")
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


def clear_abandoned(folder: Path) -> None:
    """Remove what killed writes left in a folder, and nothing that is still being written."""
    with suppress(OSError):
        for path in folder.glob(".partial-*"):
            with suppress(OSError):
                if (name := _PARTIAL.fullmatch(path.name)) and _is_abandoned(path, *name.groups()):
                    path.unlink()


def _is_abandoned(partial: Path, machine: str | None, process: str | None) -> bool:
    # On Windows a signal would stop the process, so there only the file's age tells.
    if process and machine == _this_machine() and sys.platform != "win32":
        try:
            os.kill(int(process), 0)
        except ProcessLookupError:
            return True
    return time.time() - partial.stat().st_mtime > _ABANDONED_AFTER_SECONDS


def _this_machine() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"
