"""Where ELAAN keeps its files, and how it writes one without ever leaving half of it."""

import os
import re
import secrets
import shlex
import socket
import stat
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

from elaan.errors import ElaanError

# A file being written is named for the machine and the process that write it.
_PARTIAL = re.compile(r"\.partial-[0-9a-f]{12}(?:-([0-9a-f]{8})-([0-9]{1,9}))?(?:\..*)?")
_ABANDONED_AFTER_SECONDS = 3600
_LOCK_SECONDS = 180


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
    # The mode is read as well, since the system lets an administrator write to anything.
    if (mode := _mode(path)) is not None and not (mode & 0o222 and os.access(path, os.W_OK)):
        raise ElaanError(
            f"Cannot write {path.name}: the file is read-only. Allow writing to it, or use a copy."
        )


def check_destination(path: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse an output that cannot be written, or that would replace one of the inputs."""
    check_writable(path)
    if any(source and source.resolve() == path.resolve() for source in inputs):
        raise ElaanError(f"Cannot write {path}: it is also an input. Choose another name.")


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a hidden path beside `path`, which takes its place only if the block succeeds.

    A file that is replaced keeps its permissions, and a link to it stays a link.
    """
    check_writable(path)
    target = path.resolve()
    clear_abandoned(target.parent)
    writer = f"{_this_machine()}-{os.getpid()}"
    partial = target.with_name(f".partial-{secrets.token_hex(6)}-{writer}{path.suffix}")
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        copy_permissions(target, partial)
        partial.replace(target)
    except OSError as error:
        raise ElaanError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check that the disk has room and that no other program holds the file open."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def copy_permissions(old: Path, new: Path) -> None:
    """Give `new` the mode of `old`, if that exists, and its group and owner where we may."""
    with suppress(FileNotFoundError):
        status = old.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError, AttributeError):  # Windows has no owners to give.
                os.chown(new, owner, group)
        with suppress(PermissionError):  # Some network drives keep no modes.
            new.chmod(stat.S_IMODE(status.st_mode))


@contextmanager
def changing(path: Path) -> Iterator[None]:
    """Keep other threads and processes from changing a file between our reading and writing it."""
    check_writable(path)
    target = path.resolve()
    lock = FileLock(target.with_name(f".{target.name}.lock"), _LOCK_SECONDS)
    try:
        lock.acquire()
    except Timeout as error:
        raise ElaanError(
            f"Another program has been changing {path.name} for {_LOCK_SECONDS} seconds, so this "
            "change was not saved. Try again when it has finished."
        ) from error
    except OSError as error:
        raise ElaanError(
            f"Cannot lock {path.name} in order to change it: {error.strerror or error}. "
            f"Check that its folder, and the file .{target.name}.lock there, can be written."
        ) from error
    try:
        copy_permissions(target, Path(lock.lock_file))
        yield
    finally:
        lock.release()


def delete_file(path: Path) -> None:
    """Delete a file and its lock, once nothing is `changing` it."""
    try:
        with changing(path):
            path.unlink(missing_ok=True)
    except OSError as error:
        raise ElaanError(
            f"Cannot delete {path.name}: {error.strerror or error}. "
            "Check that no other program holds the file open."
        ) from error
    with suppress(OSError):
        path.with_name(f".{path.name}.lock").unlink()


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


def _mode(path: Path) -> int | None:
    try:
        return path.stat().st_mode
    except OSError:
        return None


def _this_machine() -> str:
    return f"{zlib.crc32(socket.gethostname().encode()):08x}"
