"""Downloading a release of the Planning Database, the boundaries of its vintage, and districts."""

import re
import time
import urllib.request
from collections.abc import Sequence
from contextlib import suppress
from http.client import HTTPException, HTTPResponse, IncompleteRead
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from urllib.error import HTTPError

from elaan.data import limits
from elaan.data.census.releases import (
    UNCOVERED_STATES,
    base_url,
    districts_address,
    find_release,
    other_versions,
)
from elaan.data.columns.labels import Labeller
from elaan.data.files.archives import is_zip, open_zip
from elaan.data.ids.fips import state_code, state_name
from elaan.data.tables.target import target_among
from elaan.errors import ElaanError
from elaan.files import atomic_write, home, make_folder, shell_quoted
from elaan.progress import Progress, Step, silent

PAUSES_SECONDS = (1.0, 2.0, 4.0, 8.0)
_LONGEST_PAUSE_SECONDS = 60
_SILENCE_SECONDS = 30
_LONGEST_LISTING_BYTES = 4_000_000
_CHUNK_BYTES = 256 * 1024


class _TransferError(Exception):
    """One try went wrong. `pause` is what the server asked for, or None if no retry can help."""

    def __init__(self, cause: str, pause: float | None = 0) -> None:
        super().__init__(cause)
        self.pause = pause


class _NotThere(_TransferError):
    """The server has no file at that address."""


def fetch_release(
    year: int | None = None,
    states: Sequence[str] = (),
    progress: Progress = silent,
    block_groups: bool = False,
    needs_rate: bool = True,
) -> tuple[Path, list[Path], tuple[str, ...]]:
    """The table, the boundary files and the states' codes. The table is always the nation's."""
    release, codes = find_release(year), _state_codes(states)
    wanted = [release.table(block_groups), *((p,) for p in release.boundaries(codes, block_groups))]
    table, *boundaries = (shell_quoted(PurePosixPath(places[0]).name) for places in wanted)
    options = "".join(f" --boundaries {name}" for name in boundaries)
    command = f"elaan fit {table}{options} --out planning-database.elaan"
    by_hand = f"Then drop them on the Data page, or run:\n  {command}"
    paths = _fetch_all(wanted, by_hand, progress, needs_rate)
    return paths[0], paths[1:], codes


def fetch_districts(kind: str, states: Sequence[str] = (), progress: Progress = silent) -> Path:
    """The Bureau's file of cities or of congressional districts that covers the states."""
    address = districts_address(kind, _state_codes(states))
    return _fetch_all([(address,)], "Then drop it on the Areas page.", progress)[0]


def _state_codes(states: Sequence[str]) -> tuple[str, ...]:
    codes = tuple(sorted({state_code(state) for state in states}))
    if uncovered := [state_name(code) for code in codes if code in UNCOVERED_STATES]:
        raise ElaanError(
            f"The Planning Database does not cover {uncovered[0]}. "
            "Choose among the states, the District of Columbia and Puerto Rico."
        )
    return codes


def _fetch_all(
    wanted: Sequence[tuple[str, ...]], by_hand: str, progress: Progress, needs_rate: bool = False
) -> list[Path]:
    """Each file, from the first of its addresses that has it."""
    base, folder = base_url(), make_folder(home() / "downloads")
    paths = []
    for places in wanted:
        choices = {base + place: folder / PurePosixPath(place).name for place in places}
        try:
            paths.append(_fetch_one(choices, progress, needs_rate))
        except _TransferError as error:
            lines = [
                f"Could not download {' or '.join(choices)}: {error}.",
                "Try again later, or save with a browser:",
                *(f"  {' or '.join(base + place for place in each)}" for each in wanted),
                by_hand,
                f"Files saved in {folder} are used in place of a download.",
            ]
            raise ElaanError("\n".join(lines)) from error
    return paths


def _fetch_one(choices: dict[str, Path], progress: Progress, needs_rate: bool) -> Path:
    path = next(iter(choices.values()))
    saved = other_versions(path.name, (each.name for each in path.parent.iterdir()))
    if cached := next(filter(_is_cached, [*choices.values(), *map(path.with_name, saved)]), None):
        return cached
    for url, path in choices.items():
        try:
            return _download(url, path, progress, needs_rate)
        except _NotThere as error:
            absence = error
    # The Bureau replaces a table with a corrected one under a new name.
    folder = f"{url.rpartition('/')[0]}/"
    is_table = other_versions(path.name, [path.name])
    for name in other_versions(path.name, _listing(folder) if is_table else ()):
        with suppress(_NotThere):
            return _download(folder + name, path.with_name(name), progress, needs_rate)
    raise absence


def _listing(folder: str) -> list[str]:
    """The file names that a folder's page links to. Only a name is taken, never an address."""
    try:
        with _connect(folder) as response:
            page = response.read(_LONGEST_LISTING_BYTES).decode("utf-8", "replace")
    except (_TransferError, OSError, HTTPException):
        return []
    return [link.rpartition("/")[2] for link in re.findall(r"""(?i)href=["']?([^"'\s>]+)""", page)]


def _is_cached(path: Path) -> bool:
    try:
        _check_content(path)
    except (_TransferError, OSError):
        return False
    return True


def _download(url: str, path: Path, progress: Progress, needs_rate: bool) -> Path:
    pauses = iter(PAUSES_SECONDS)
    while True:
        try:
            with atomic_write(path) as partial:
                _transfer(url, partial, path.name, progress, needs_rate)
                _check_content(partial)
            return path
        except _TransferError as error:
            if error.pause is None:
                raise
            if (pause := next(pauses, None)) is None:
                raise _TransferError(f"{error}, after {len(PAUSES_SECONDS) + 1} tries") from error
            end = time.monotonic() + max(pause, error.pause)
            while (left := end - time.monotonic()) > 0:
                progress(Step(f"Waiting to try {path.name} again, since {error}"))
                time.sleep(min(left, 0.25))


def _transfer(url: str, partial: Path, name: str, progress: Progress, needs_rate: bool) -> None:
    progress(Step(stage := f"Downloading {name}"))
    head = b"" if needs_rate and name.lower().endswith(".csv") else None
    with _connect(url) as response, partial.open("wb") as file:
        expected = response.length
        while chunk := _receive(response):
            file.write(chunk)
            if head is not None and (b"\n" in (head := head + chunk) or len(head) > _CHUNK_BYTES):
                _require_rate(name, head.partition(b"\n")[0])
                head = None
            if max(file.tell(), expected or 0) > limits.MAX_BYTES:
                raise _TransferError("it is far larger than any file of the Bureau's", None)
            progress(Step(stage, file.tell() / expected if expected else None))
        if expected and file.tell() < expected:
            raise _TransferError(f"the transfer was cut short at {file.tell() / expected:.0%}")


def _require_rate(name: str, header: bytes) -> None:
    """Told from the first line, since the rest may be 400 MB."""
    names = [cell.strip('"\r \ufeff') for cell in header.decode("utf-8", "replace").split(",")]
    if len(names) > 1 and b"<" not in header and not target_among(names, None, Labeller()):
        raise ElaanError(
            f"{name} has no response rate to fit, so its download was stopped. Choose another "
            "year with --year. Its figures can still serve a forecast from an earlier release."
        )


def _connect(url: str) -> HTTPResponse:
    request = urllib.request.Request(url, headers={"User-Agent": f"elaan/{version('elaan')}"})
    try:
        return urllib.request.urlopen(request, timeout=_SILENCE_SECONDS)
    except HTTPError as error:
        error.close()
        asked = error.headers.get("Retry-After", "")
        pause = min(int(asked), _LONGEST_PAUSE_SECONDS) if asked.isdecimal() else 0
        passing = error.code in (403, 408, 429) or error.code >= 500
        cause = f"the server answered {error.code} ({error.reason})"
        kind = _NotThere if error.code == 404 else _TransferError
        raise kind(cause, pause if passing else None) from error
    except (OSError, HTTPException) as error:
        reason = getattr(error, "reason", error)
        raise _TransferError(f"the server could not be reached ({reason})") from error


def _receive(response: HTTPResponse) -> bytes:
    try:
        return response.read1(_CHUNK_BYTES)
    except IncompleteRead as error:
        raise _TransferError("the transfer was cut short") from error
    except (OSError, HTTPException) as error:
        raise _TransferError(f"the transfer was cut short ({error})") from error


def _check_content(path: Path) -> None:
    """A status of 200 proves nothing: the site sends its refusals with it."""
    with path.open("rb") as file:
        head = file.read(65_536)
        file.seek(max(path.stat().st_size - 65_536, 0))
        tail = file.read()
    if re.match(rb"(\xef\xbb\xbf)?\s*<", head):
        title = re.search(rb"(?is)<title>\s*([ -;=-~]{1,80})</title>", head)
        named = f" (“{title[1].decode().strip()}”)" if title else ""
        raise _TransferError(f"the server sent a web page{named} in place of the file")
    if path.suffix == ".zip":
        _check_zip(path)
    elif b"," not in head or b"\n" not in head:
        raise _TransferError("what arrived is not a table")
    elif tail.rstrip().rpartition(b"\n")[2].count(b",") < head.partition(b"\n")[0].count(b","):
        raise _TransferError("the table was cut short in the middle of a row")


def _check_zip(path: Path) -> None:
    if not is_zip(path):
        raise _TransferError("what arrived is not a zip")
    try:
        with open_zip(path) as archive:
            whole = archive.testzip() is None
    except ElaanError:
        whole = False
    if not whole:
        raise _TransferError("the zip that arrived is damaged, cut short or past the size limits")
