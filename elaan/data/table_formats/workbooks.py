"""Excel workbooks."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from elaan.data import limits
from elaan.data.cells.numbers import spell
from elaan.data.files.archives import is_zip, members, open_zip
from elaan.data.table_formats.headers import HEAD_ROWS, find_header, runs_across
from elaan.data.table_formats.indents import first_column_indents
from elaan.data.table_formats.raw_table import RawTable, assemble, columns_of
from elaan.data.table_formats.sheets import Sheets
from elaan.errors import ElaanError
from elaan.progress import Progress

_FILLED_CELL = re.compile(rb""" r=["']([A-Za-z]{1,7})([0-9]{1,10})["'][^<>]{0,200}(?<!/)>""")
_TEXT_END = re.compile(rb"</(?:\w+:)?si>")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>([0-9]+)""")
_SHORT_TEXT = 300
_CELL_END = re.compile(rb"</(?:\w+:)?c>")


@contextmanager
def open_sheets(path: Path, progress: Progress) -> Iterator[Sheets]:
    with _open(path) as book:
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        yield Sheets(names, lambda name: _read_sheet(path, book, name, progress))


def read_first_sheet(path: Path) -> list[list[str]]:
    """The rows of a small workbook, such as one of labels."""
    with _open(path) as book:
        return [[str(cell) for cell in row] for row in book.get_sheet_by_index(0).to_python()]


@contextmanager
def _open(path: Path) -> Iterator[CalamineWorkbook]:
    if is_zip(path):
        with open_zip(path, limits.MAX_WORKBOOK_BYTES) as archive:
            for member in members(archive):
                _check_extent(path.name, archive, member)
            limits.check_unpacked(path, _shared_text_bytes(archive), limits.MAX_WORKBOOK_BYTES)
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except PasswordError as error:
        raise ElaanError(f"{path.name} needs a password. Save a copy without one.") from error
    except BaseException as error:
        # A panic in the Rust reader is no Exception, and its class cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise ElaanError(
            f"{path.name} is damaged, has a password or is not an Excel workbook ({error}). "
            "Save it again as .xlsx or CSV."
        ) from error


def _check_extent(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """The reader allots memory to the whole rectangle, so one far cell could take it all."""
    rows = columns = cells = 0
    tail = b""
    with archive.open(member) as part:
        while block := part.read(limits.MB):
            cells += len(_CELL_END.findall(block))
            if found := _FILLED_CELL.findall(tail + block):
                letters, numbers = map(set, zip(*found, strict=True))
                rows = max(rows, *map(int, numbers))
                columns = max(columns, *map(_column_number, letters))
            limits.check_shape(name, rows, columns, limits.MAX_SHEET_CELLS)
            limits.check_shape(name, cells // 1000, 1000, limits.MAX_SHEET_CELLS)
            tail = block[-256:]


def _shared_text_bytes(archive: zipfile.ZipFile) -> int:
    """A text is stored once, but the reader makes a copy for every cell that shows it."""
    lengths = [0]
    for block in _blocks(archive, "sharedstrings"):
        first, *rest = _TEXT_END.split(block)
        lengths[-1] += len(first)
        lengths += map(len, rest)
    long = {str(i).encode(): n for i, n in enumerate(lengths) if n > _SHORT_TEXT}
    blocks = _blocks(archive, "sheet") if long else ()
    return sum(long.get(i, 0) for block in blocks for i in _SHARED_TEXT.findall(block))


def _blocks(archive: zipfile.ZipFile, name_holds: str) -> Iterator[bytes]:
    for member in members(archive):
        if name_holds in member.filename.lower():
            with archive.open(member) as part:
                while block := part.read(limits.MB):
                    yield block


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _read_sheet(path: Path, book: CalamineWorkbook, name: str, progress: Progress) -> RawTable:
    sheet = book.get_sheet_by_name(name)
    first = islice(sheet.iter_rows(), HEAD_ROWS) if sheet.height else ()
    head = [[spell(cell) for cell in row] for row in first]
    header = find_header(path.name, head)
    rows: Iterable[Sequence[Any]] = sheet.iter_rows()
    # Where figures run down the sheet, a row's indent says which row it is a part of.
    if runs_across(header.names) or any(row and row[0].strip() == "Estimate" for row in head):
        indents = first_column_indents(path, name)
        rows = (_indented(row, indents.get(at, 0)) for at, row in enumerate(rows))
    arrays = columns_of(path.name, islice(rows, header.body, None), len(header.names), progress)
    return assemble(path.name, f"the sheet “{name}” of an Excel workbook", header, arrays)


def _indented(row: Sequence[Any], depth: int) -> Sequence[Any]:
    return (
        ["    " * depth + row[0], *row[1:]] if row and row[0] and isinstance(row[0], str) else row
    )
