"""How much input is accepted. The Bureau's largest files have 240,000 rows, in 400 MB or more."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from elaan.errors import ElaanError

MB = 1_000_000
MAX_BYTES = 3_000 * MB
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 500_000_000
MAX_LINE_BYTES = 4 * MB

# A sheet or JSON is held whole, at many times the memory that a cell of text or Parquet takes.
MAX_WORKBOOK_BYTES = 2_000 * MB
MAX_SHEET_CELLS = 60_000_000
MAX_JSON_BYTES = 1_000 * MB
# Each text of an R file is parsed on its own.
MAX_R_TEXTS = 4_000_000

# Real data packs to a fifth or a twentieth. Only filler packs to a hundredth.
MAX_PACKING_RATIO = 100
ANY_RATIO_BELOW_BYTES = 50 * MB
MAX_ZIP_MEMBERS = 2_000

_rows_allowed: ContextVar[int | None] = ContextVar("rows_allowed", default=None)


def max_rows() -> int:
    return _rows_allowed.get() or MAX_ROWS


@contextmanager
def allowing_rows(rows: int | None) -> Iterator[None]:
    """Hold every reader to another limit of rows, as for a row for each tract and day."""
    token = _rows_allowed.set(rows)
    try:
        yield
    finally:
        _rows_allowed.reset(token)


def check_file(path: Path) -> None:
    """Refuse a path that is absent, unreadable, empty or too large."""
    try:
        if path.is_dir():
            raise ElaanError(f"{path} is a folder. Name a file inside it, or zip it.")
        if not path.exists():
            raise ElaanError(f"There is no file {path}. Check its name and folder.")
        if not path.is_file():
            raise ElaanError(f"{path} is a pipe or a device. Save its content to a file first.")
        with path.open("rb"):
            size = path.stat().st_size
    except OSError as error:
        raise ElaanError(
            f"Cannot open {path}: {error.strerror or error}. "
            "Check its permissions, and close any program that holds it."
        ) from error
    if size == 0:
        raise ElaanError(f"{path.name} is empty. Save or download it again.")
    check_size(path.name, size)


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise ElaanError(
            f"{name} is {_past_limit(size, MAX_BYTES)}. "
            "Keep only the states or columns that you need."
        )


def check_shape(name: str, rows: int, columns: int, max_cells: int | None = None) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for count, limit, what in (
        (rows, max_rows(), "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, max_cells or MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise ElaanError(
                f"{name} has more than the limit of {limit:,} {what}. "
                "Keep only the states or columns that you need, and delete empty ones."
            )


def check_unpacked(
    path: Path, unpacked: int, max_bytes: int | None = None, ratio: int = MAX_PACKING_RATIO
) -> None:
    """Refuse a packed file that holds too much, in all or for its size."""
    if unpacked > (limit := unpacked_limit(path, max_bytes, ratio)):
        raise unpacks_too_far(path, _past_limit(unpacked, limit))


def unpacked_limit(path: Path, max_bytes: int | None = None, ratio: int = MAX_PACKING_RATIO) -> int:
    return min(max_bytes or MAX_BYTES, max(ANY_RATIO_BELOW_BYTES, ratio * path.stat().st_size))


def unpacks_too_far(path: Path, size: str) -> ElaanError:
    return ElaanError(
        f"{path.name} unpacks to {size} for a file of its size. "
        "If it is real data, save the part that you need as a plain file."
    )


def _past_limit(size: int, limit: int) -> str:
    """Both sizes, with as many decimals as it takes to tell them apart."""
    places = next(n for n in range(7) if f"{size / MB:.{n}f}" != f"{limit / MB:.{n}f}")
    over, most = (f"{each / MB:,.{places}f}" for each in (size, limit))
    return f"{over} MB, over the limit of {most.removesuffix('.' + '0' * places)} MB"
