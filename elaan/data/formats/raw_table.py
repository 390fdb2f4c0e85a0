"""A table as it was saved, and how to find its header among titles and notes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile, zip_longest
from typing import Any, Literal

import pyarrow as pa

from elaan.data import limits
from elaan.data.columns.names import clean_text, unique_name
from elaan.data.ids.geoids import id_digits
from elaan.data.ids.id_columns import NoIds, names_ids
from elaan.data.report import Note
from elaan.data.tables.cells import looks_numeric, spell
from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.text import count, shorten

HEAD_ROWS = 200
_BATCH_ROWS = 2_000


@dataclass
class RawTable:
    """Named columns, each of text or of numbers, with nothing yet interpreted."""

    name: str
    columns: dict[str, pa.ChunkedArray]
    notes: list[Note]
    labels: dict[str, str] = field(default_factory=dict)
    # The first of two columns with one name, and what the second was renamed to.
    twins: dict[str, str] = field(default_factory=dict)
    # The decimal mark to assume when the cells do not show it.
    usual_mark: Literal[".", ""] = "."
    # A workbook's sheets that hold tracts, or may.
    sheets: tuple[str, ...] = ()

    @property
    def n_rows(self) -> int:
        return len(next(iter(self.columns.values()), ()))


@dataclass(frozen=True)
class Header:
    """The column names, and the position of the first row after them and their labels."""

    names: list[str]
    labels: list[str]
    above: list[str]
    body: int


def find_header(name: str, rows: Sequence[Sequence[str]]) -> Header:
    """Find the header among a table's first rows. A table of sites has no IDs to go by."""
    widths = [_width(row) for row in rows]
    filled = [i for i, width in enumerate(widths) if width]
    if not filled:
        raise NoIds(f"{name} holds no rows. Save or download it again.")
    widest = max(widths)
    wide = [i for i in filled if widths[i] >= widest / 2]
    data = next((i for i in wide if any(map(id_digits, rows[i]))), len(rows))
    before = [i for i in wide if i < data]
    if not before:
        raise NoIds(f"{name} has no header row. Add a first row that names the columns.")
    named = [i for i in before if names_ids(rows[i])]
    fullest = max((widths[i] for i in named), default=0)
    if not named and data == len(rows):
        at = next(i for i in wide if widths[i] >= 0.75 * widest)
        above = [quote_row(rows[i]) for i in filled if i < at]
        return Header(list(rows[at]), [], above, at + 1)
    # A title may name an ID too, so the header is the first that is about as full as any.
    named = [i for i in named if widths[i] >= 0.8 * fullest]
    worded = list(takewhile(lambda i: not any(map(looks_numeric, rows[i])), before))
    at = named[0] if named else (worded or before)[-1]
    above = [quote_row(rows[i]) for i in filled if i < at]
    below = next((i for i in filled if i > at), None)
    if below is not None and _are_labels(rows[below], rows[at]):
        return Header(list(rows[at]), list(rows[below]), above, below + 1)
    return Header(list(rows[at]), [], above, at + 1)


def assemble(name: str, form: str, header: Header, arrays: Sequence[pa.ChunkedArray]) -> RawTable:
    """Give each column a name of its own, and say what was read."""
    table = RawTable(name, {}, [])
    for position, (title, label, array) in enumerate(
        zip_longest(header.names, header.labels, arrays), 1
    ):
        title = clean_text(title or "")
        if array is None or (not title and array.null_count == len(array)):
            continue
        own = unique_name(title or f"Unnamed: {position}", table.columns)
        if title and own != title:
            table.twins.setdefault(title, own)
        table.columns[own] = array
        if label and label.strip():
            table.labels[own] = clean_text(label)
    table.notes.append(Note("read", f"{name}: {form}, {count(len(table.columns), 'column')}."))
    if header.above:
        text = f"{name}: {count(len(header.above), 'row')} above the header."
        table.notes.append(Note("dropped", text, tuple(header.above)))
    if header.labels:
        table.notes.append(Note("read", f"{name}: the second header row gives the labels."))
    if table.twins:
        text = f"{name}: columns that repeat a name were numbered."
        table.notes.append(Note("converted", text, tuple(table.twins.values())))
    return table


def columns_of(
    name: str, rows: Iterable[Sequence[Any]], width: int, progress: Progress
) -> list[pa.ChunkedArray]:
    """Turn rows of `width` cells into columns, a batch at a time."""
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    remaining, seen = iter(rows), 0
    while batch := list(islice(remaining, _BATCH_ROWS)):
        progress(Step(f"Reading {name}"))
        seen += len(batch)
        limits.check_shape(name, seen, width)
        for column, cells in zip(chunks, zip(*batch, strict=True), strict=True):
            column.append(_array(cells))
    return [_chunked(column) for column in chunks]


def quote_row(cells: Iterable[object]) -> str:
    """The start of a row, for a report."""
    return shorten(" | ".join(str(c).strip() for c in cells if c is not None and str(c).strip()))


def check_not_reordered(name: str, names: Sequence[str], row: Sequence[object]) -> None:
    """Refuse a second header whose columns differ: the rows below it would be misread."""
    cells = [clean_text(str(cell or "")) for cell in row]
    repeated = [(c, n) for c, n in zip(cells, names, strict=True) if c in names]
    if len(repeated) > len(names) / 2 and any(cell != own for cell, own in repeated):
        raise ElaanError(
            f"{name} has a second header, with its columns in another order: "
            f"“{quote_row(row)}”. Save each table as a file of its own, and give them all."
        )


def _width(row: Sequence[str]) -> int:
    return sum(map(bool, map(str.strip, row)))


def _are_labels(row: Sequence[str], names: Sequence[str]) -> bool:
    distinct = {cell.strip() for cell in row} - {""}
    return (
        len(distinct) >= 0.8 * _width(names)
        and list(row) != list(names)
        and not any(looks_numeric(cell) or id_digits(cell) for cell in distinct)
    )


def _array(cells: Sequence[Any]) -> pa.Array:
    present = [None if cell == "" else cell for cell in cells]
    if set(map(type, present)) <= {float, int, type(None)}:
        return pa.array([c if c is None else float(c) for c in present], pa.float64())
    return pa.array([None if cell is None else spell(cell) for cell in present], pa.string())


def _chunked(chunks: list[pa.Array]) -> pa.ChunkedArray:
    if all(pa.types.is_floating(chunk.type) for chunk in chunks):
        return pa.chunked_array(chunks, pa.float64())
    as_text = [
        pa.array([None if v is None else spell(v) for v in chunk.to_pylist()], pa.string())
        if pa.types.is_floating(chunk.type)
        else chunk
        for chunk in chunks
    ]
    return pa.chunked_array(as_text, pa.string())
