"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from elaan.data import limits
from elaan.data.cells import looks_numeric
from elaan.data.id_columns import names_ids
from elaan.data.ids import id_digits
from elaan.data.raw_table import (
    HEAD_ROWS,
    RawTable,
    assemble,
    columns_of,
    find_header,
    quote_row,
)
from elaan.data.report import Note, count
from elaan.data.text_files import TextFile, scan_text
from elaan.errors import ElaanError
from elaan.progress import Progress, Step

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_BLOCK_CHARACTERS = 8_000_000
_END_MARKS = "\ufeff\x1a"


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    skipped_lines: int
    width: int


def read_delimited(path: Path, progress: Progress) -> RawTable:
    """Read every cell as text, whatever the encoding, delimiter and lines around the table."""
    file = scan_text(path)
    lines = _first_lines(file)
    delimiter = _find_delimiter(lines)
    head, line_after = _first_rows(path.name, lines, delimiter)
    limits.check_shape(path.name, 0, max(map(len, head), default=0))
    header = find_header(path.name, head)
    if _has_row_names(header.names, head[header.body :]):
        header.names.insert(0, "")
    layout = _Layout(delimiter, line_after[header.body - 1], len(header.names))
    limits.check_shape(path.name, file.n_lines - layout.skipped_lines, layout.width)

    # Arrow cannot read a quote after a space, as in: 1, "2,500".
    spaced = delimiter == " " or any(f'{delimiter} "' in line for line in lines)
    arrays, strays = (not spaced and _read_quickly(file, layout, progress)) or _read_carefully(
        file, layout, progress
    )
    form = f"{file.encoding_name} text separated by {_DELIMITERS[delimiter]}"
    table = assemble(path.name, form, header, arrays)
    table.usual_mark = "." if delimiter == "," else ""
    if strays:
        text = f"{path.name}: {count(len(strays), 'line')} of notes."
        table.notes.append(Note("dropped", text, tuple(strays)))
    return table


def read_rows(path: Path) -> list[list[str]]:
    """The rows of a small text file, such as one of labels."""
    file = scan_text(path)
    delimiter = _find_delimiter(_first_lines(file))
    return [row for _, row in _numbered_rows(file, delimiter, 0)]


def _lines(file: TextFile) -> Iterator[str]:
    with file.path.open(encoding=file.encoding, newline="") as stream:
        yield from (line.strip(_END_MARKS) for line in stream)


def _first_lines(file: TextFile) -> list[str]:
    lines, size = [], 0
    for line in islice(_lines(file), HEAD_ROWS):
        lines.append(line)
        if (size := size + len(line)) > limits.MAX_LINE_BYTES:
            break
    return lines


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _find_delimiter(lines: list[str]) -> str:
    if lines and (declared := re.fullmatch(r'"?sep=([,;\t|])"?[,;\s]*', lines[0])):
        return declared[1]

    def merit(delimiter: str) -> tuple[bool, bool, int, int]:
        try:
            rows = [row for row in _reader(lines[:60], delimiter) if len(row) > 1]
        except csv.Error:
            rows = []
        width, agreeing = (Counter(map(len, rows)).most_common(1) or [(0, 0)])[0]
        has_header = any(names_ids(row) and 2 * len(row) >= width for row in rows)
        # Words in titles and names make spaces look like a delimiter in any file.
        common = delimiter != " " and agreeing > min(len(lines), 60) / 4
        return common and has_header, common or has_header, agreeing * (delimiter != " "), width

    return max(_DELIMITERS, key=merit)


def _first_rows(name: str, lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and how many lines have been used by the end of each."""
    reader = _reader(lines, delimiter)
    rows, line_after = [], [0]
    try:
        for row in reader:
            rows.append(row)
            line_after.append(reader.line_num)
    except csv.Error as error:
        raise _broken_quote(name, line_after[-1] + 1) from error
    return rows, line_after[1:]


def _has_row_names(names: list[str], body: list[list[str]]) -> bool:
    """R writes each row's number before it, and leaves that column out of the header."""
    rows = [row for row in body if row]
    return len(rows) > 1 and all(
        len(row) == len(names) + 1 and row[0] == str(number) for number, row in enumerate(rows, 1)
    )


def _holds_data(row: list[str]) -> bool:
    return bool(row) and (
        any(map(id_digits, row))
        or looks_numeric(row[0])
        or (sum(map(looks_numeric, row)) >= 3 and "total" not in row[0].lower())
    )


def _read_quickly(
    file: TextFile, layout: _Layout, progress: Progress
) -> tuple[list[pa.ChunkedArray], list[str]] | None:
    """Read with Arrow, or give None at the first sign of a row that needs care."""
    strays: list[str] = []

    def on_ragged(ragged: Any) -> str:
        if len(strays) > HEAD_ROWS or len(ragged.text) > 10_000 or "\n" in ragged.text:
            return "error"
        row: list[str] = next(
            _reader(io.StringIO(ragged.text.strip(_END_MARKS)), layout.delimiter), []
        )
        if _holds_data(row):
            return "error"
        strays.append(quote_row(row))
        return "skip"

    names = [str(position) for position in range(layout.width)]
    read = pyarrow.csv.ReadOptions(use_threads=False, column_names=names)
    parse = pyarrow.csv.ParseOptions(
        delimiter=layout.delimiter,
        newlines_in_values=True,
        ignore_empty_lines=False,
        invalid_row_handler=on_ragged,
    )
    convert = pyarrow.csv.ConvertOptions(
        check_utf8=False,
        column_types=dict.fromkeys(names, pa.string()),
        null_values=[""],
        strings_can_be_null=True,
    )
    pieces = []
    # Arrow is handed whole lines in its own memory, so that its threads never wait on Python.
    for block in _blocks(file, layout.skipped_lines):
        progress(Step(f"Reading {file.path.name}"))
        read.block_size = len(block) + 1
        try:
            pieces.append(pyarrow.csv.read_csv(pa.BufferReader(block), read, parse, convert))
        except pa.ArrowInvalid:
            return None
    if not pieces:
        return None
    table = pa.concat_tables(pieces)
    lines_read = layout.skipped_lines + table.num_rows + len(strays)
    if lines_read <= file.n_lines and any(map(_spans_lines, table.columns[-1:])):
        return None
    if lines_read < file.n_lines - 1 and any(map(_spans_lines, table.columns)):
        return None
    return table.columns, [stray for stray in strays if stray]


def _blocks(file: TextFile, skip: int) -> Iterator[pa.Buffer]:
    with file.path.open(encoding=file.encoding, newline="") as stream:
        for _ in range(skip):
            stream.readline()
        while text := (stream.read(_BLOCK_CHARACTERS) + stream.readline()).rstrip(_END_MARKS):
            block = pa.BufferOutputStream()
            block.write(text.encode())
            yield block.getvalue()


def _spans_lines(column: pa.ChunkedArray) -> bool:
    return bool(pc.any(pc.match_substring_regex(column, r"[\r\n]")).as_py())


def _read_carefully(
    file: TextFile, layout: _Layout, progress: Progress
) -> tuple[list[pa.ChunkedArray], list[str]]:
    """Read row by row, and name the line of any that does not fit the header."""
    strays: list[str] = []

    def fitting_rows() -> Iterator[list[str]]:
        for line, row in _numbered_rows(file, layout.delimiter, layout.skipped_lines):
            if len(row) >= layout.width and not "".join(row[layout.width :]).strip():
                yield row[: layout.width]
            elif _holds_data(row):
                raise _ragged(file, line, row, layout.width)
            elif text := quote_row(row):
                strays.append(text)

    return columns_of(file.path.name, fitting_rows(), layout.width, progress), strays


def _numbered_rows(file: TextFile, delimiter: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    reader = _reader(islice(_lines(file), skip, None), delimiter)
    line = skip + 1
    try:
        for row in reader:
            next_line = skip + reader.line_num + 1
            if next_line > line + 1 and any(_swallowed_rows(c, delimiter) for c in row):
                raise _broken_quote(file.path.name, line)
            yield line, row
            line = next_line
    except csv.Error as error:
        raise _broken_quote(file.path.name, line) from error


def _swallowed_rows(cell: str, delimiter: str) -> bool:
    """Whether a quoted cell has run on over the rows below, and is not a note of two lines."""
    later = [line.split(delimiter) for line in cell.splitlines()[1:]]
    return any(len(cells) > 1 and _holds_data(cells) for cells in later)


def _broken_quote(name: str, line: int) -> ElaanError:
    return ElaanError(
        f"{name}, line {line:,}: a quotation mark is never closed, or a cell is far too long. "
        "Mend that line, or save the file again from a spreadsheet."
    )


def _ragged(file: TextFile, line: int, row: list[str], width: int) -> ElaanError:
    if len(row) > width:
        remedy = "Put quotation marks round any value that holds the separator."
    elif line >= file.n_lines:
        remedy = "The file seems to have been cut short: save or download it again."
    else:
        remedy = "Add the cells that are missing; they may be empty."
    return ElaanError(
        f"{file.path.name}, line {line:,}: {count(len(row), 'cell')} where the header has "
        f"{width:,}, in “{quote_row(row[:4])}”. {remedy}"
    )
