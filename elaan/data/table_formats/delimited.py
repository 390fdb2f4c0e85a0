"""CSV and its relatives."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv

from elaan.data import limits
from elaan.data.cells.numbers import looks_numeric
from elaan.data.column_names import is_margin, key
from elaan.data.files.text_files import TextFile, scan_text
from elaan.data.ids.geoids import id_digits
from elaan.data.ids.id_columns import NoIds, names_ids
from elaan.data.report import Note
from elaan.data.table_formats.headers import HEAD_ROWS, find_header, quote_row, runs_across
from elaan.data.table_formats.raw_table import RawTable, assemble, columns_of
from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.text import count, shorten

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_BLOCK_CHARACTERS = 4_000_000
_THREADS = 2
_END_MARKS = "\ufeff\x1a"
_WIDE = 100

# One cell may hold a whole shape.
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    skipped_lines: int
    width: int
    unneeded: frozenset[int]


def read_delimited(
    path: Path,
    wanted: Sequence[str],
    progress: Progress,
    is_unneeded: Callable[[str], bool] | None = None,
) -> RawTable:
    """Read every cell as text, whatever the encoding, delimiter and lines around the table."""
    file = scan_text(path)
    lines = _first_lines(file)
    delimiter = _find_delimiter(lines)
    head, line_after = _first_rows(path.name, lines, delimiter)
    limits.check_shape(path.name, 0, max(map(len, head), default=0))
    _check_not_from_sf(path.name, head)
    header = find_header(path.name, head)
    if _has_row_names(header.names, head[header.body :]):
        header.names.insert(0, "")
    wanted_keys = set(map(key, wanted))
    # Margins of error are two columns in five of the Planning Database, and are never used.
    margins = frozenset(
        position
        for position, (name, label) in enumerate(zip_longest(header.names, header.labels))
        if len(header.names) > _WIDE
        and is_margin(name or "", label or "")
        and wanted_keys.isdisjoint((key(name or ""), key(label or "")))
    )
    if is_unneeded:
        margins |= {at for at, name in enumerate(header.names) if is_unneeded(name)}
    layout = _Layout(delimiter, line_after[header.body - 1], len(header.names), margins)
    limits.check_shape(path.name, file.n_lines - layout.skipped_lines, layout.width)

    # Arrow cannot read a quote after a space, as in: 1, "2,500".
    spaced = delimiter == " " or any(f'{delimiter} "' in line for line in lines)
    try:
        quick = not spaced and _read_quickly(file, layout, progress)
        arrays, strays = quick or _read_carefully(file, layout, progress)
    except ElaanError as refusal:
        if header.of_tracts:
            raise
        raise NoIds(str(refusal)) from refusal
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
        has_header = any(names_ids(row) and 2 * len(row) >= width for row in rows) or any(
            map(runs_across, rows[:5])
        )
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


def _check_not_from_sf(name: str, head: list[list[str]]) -> None:
    """R's write.csv prints a shape as code, whose commas it does not quote."""
    first, second = head[:2] if head[1:] else ([], [])
    for heading, cell in zip(first, second, strict=False):
        if len(second) > len(first) and re.match(r"(?:list\()*c\(-?\d[^)]*$", cell):
            raise ElaanError(
                f"{name}: R wrote the geometry column, {shorten(heading, 40)}, without quotation "
                "marks, so its commas break each row apart. Save the table with "
                "write.csv(sf::st_drop_geometry(x), file), or with its shapes by sf::st_write."
            )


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
    parsing: list[Future[tuple[pa.Table, list[str]]]] = []
    try:
        with ThreadPoolExecutor(_THREADS) as pool:
            for block in _blocks(file, layout.skipped_lines):
                progress(Step(f"Reading {file.path.name}"))
                parsing.append(pool.submit(_parse_block, block, layout))
                if len(parsing) > _THREADS:
                    parsing[-_THREADS - 1].result()
            pieces = [future.result() for future in parsing]
    except pa.ArrowInvalid:
        return None
    strays = [stray for _, found in pieces for stray in found]
    n_rows = sum(piece.num_rows for piece, _ in pieces)
    # With fewer rows than lines, a stray quotation mark may have swallowed some.
    if not pieces or layout.skipped_lines + n_rows + len(strays) != file.n_lines:
        return None
    table = pa.concat_tables([piece for piece, _ in pieces])
    unread = pa.chunked_array([pa.nulls(n_rows, pa.string())])
    columns = [unread if i in layout.unneeded else table[str(i)] for i in range(layout.width)]
    return columns, [stray for stray in strays if stray]


def _parse_block(block: pa.Buffer, layout: _Layout) -> tuple[pa.Table, list[str]]:
    strays: list[str] = []

    def on_ragged(ragged: Any) -> str:
        if len(strays) > HEAD_ROWS or len(ragged.text) > 10_000 or "\n" in ragged.text:
            return "error"
        row: list[str] = next(_reader(ragged.text.splitlines(), layout.delimiter), [])
        if _holds_data(row):
            return "error"
        strays.append(quote_row(row))
        return "skip"

    names = [str(position) for position in range(layout.width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(block),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
        pyarrow.csv.ParseOptions(
            delimiter=layout.delimiter, ignore_empty_lines=False, invalid_row_handler=on_ragged
        ),
        pyarrow.csv.ConvertOptions(
            check_utf8=False,
            column_types=dict.fromkeys(names, pa.string()),
            include_columns=[name for name in names if int(name) not in layout.unneeded],
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    return table, strays


def _blocks(file: TextFile, skip: int) -> Iterator[pa.Buffer]:
    """Whole lines of UTF-8 in Arrow's own memory, so that its threads never wait on Python."""
    with file.path.open(encoding=file.encoding, newline="") as stream:
        for _ in range(skip):
            stream.readline()
        while text := (stream.read(_BLOCK_CHARACTERS) + stream.readline()).rstrip(_END_MARKS):
            data = text.encode()
            block = pa.allocate_buffer(len(data))
            pa.FixedSizeBufferWriter(block).write(data)
            yield block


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
