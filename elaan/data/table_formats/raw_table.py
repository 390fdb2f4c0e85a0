"""A table as it was saved: named columns of text or of numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any, Literal

import pyarrow as pa

from elaan.data import limits
from elaan.data.cells.numbers import spell
from elaan.data.column_names import clean_text, unique_name
from elaan.data.report import Note
from elaan.data.table_formats.headers import Header, quote_row
from elaan.errors import ElaanError
from elaan.progress import Progress, Step
from elaan.text import count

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
    if table.labels:
        text = f"{name} has a label as well as a name for {count(len(table.labels), 'column')}."
        table.notes.append(Note("read", text))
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
            column.append(column_of(cells))
    return [_chunked(column) for column in chunks]


def check_not_reordered(name: str, names: Sequence[str], row: Sequence[object]) -> None:
    """Refuse a second header whose columns differ: the rows below it would be misread."""
    cells = [clean_text(str(cell or "")) for cell in row]
    repeated = [(c, n) for c, n in zip(cells, names, strict=True) if c in names]
    if len(repeated) > len(names) / 2 and any(cell != own for cell, own in repeated):
        raise ElaanError(
            f"{name} has a second header, with its columns in another order: "
            f"“{quote_row(row)}”. Save each table as a file of its own, and give them all."
        )


def column_of(cells: Sequence[Any]) -> pa.Array:
    """Numbers if every cell is one, and otherwise text."""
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
