"""Tables in JSON: the Census API's rows, and the records and columns that other programs write."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from elaan.data import limits
from elaan.data.cells.numbers import spell
from elaan.data.files.damage import refusing_damage
from elaan.data.files.json_text import is_cut_off, json_values
from elaan.data.ids.geoids import id_digits
from elaan.data.ids.id_columns import NoIds
from elaan.data.report import Note
from elaan.data.table_formats.arrow_files import note_other_columns
from elaan.data.table_formats.headers import HEAD_ROWS, Header, find_header, quote_row
from elaan.data.table_formats.raw_table import RawTable, assemble, column_of
from elaan.errors import ElaanError
from elaan.text import count

Found = tuple[Header, Sequence[Sequence[Any]]]

_DEEPEST = 3


def read_json(path: Path) -> RawTable:
    """Answers that were saved one after another, as for each county, are one table."""
    with refusing_damage(path.name, "JSON"):
        _check_cells(path)
        values = list(json_values(path, path.name))
        found = _find(path.name, values[0] if len(values) == 1 else _joined(values))
        if found is None:
            raise NoIds(
                f"{path.name} is JSON with no table in it. Give a list of rows under a row of "
                "names, as the Census API does, or a list of records."
            )
        header, columns = found
        arrays = [_array(cells) for cells in columns]
        kept = [i for i, array in enumerate(arrays) if array is not None]
        labels = [header.labels[i] for i in kept] if header.labels else []
        flat = Header([header.names[i] for i in kept], labels, header.above)
        table = assemble(path.name, "JSON", flat, [arrays[i] for i in kept])
    note_other_columns(table, [n for n, a in zip(header.names, arrays, strict=True) if a is None])
    if is_cut_off(values[-1]):
        text = f"{path.name}: the server sent only {count(table.n_rows, 'row')}, and has more."
        table.notes.append(Note("warning", f"{text} Download the whole layer as CSV."))
    return table


def _check_cells(path: Path) -> None:
    """Every cell becomes an object in memory, as a sheet's does."""
    with path.open("rb") as file:
        commas = sum(block.count(b",") for block in iter(lambda: file.read(limits.MB), b""))
    limits.check_shape(path.name, commas // 1000, 1000, limits.MAX_SHEET_CELLS)


def _joined(values: list[Any]) -> list[Any]:
    parts: list[Any] = [
        value.get("features", ()) if isinstance(value, dict) else value for value in values
    ]
    return list(chain.from_iterable(parts)) if all(map(_holds_rows, parts)) else values


def _holds_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def _find(name: str, value: Any, depth: int = 0) -> Found | None:
    if _holds_rows(value):
        return _of_rows(name, value) if isinstance(value[0], list) else _of_records(name, value)
    if not isinstance(value, dict) or not value or depth > _DEEPEST:
        return None
    if _holds_rows(rows := value.get("data", [])) and isinstance(rows[0], list):
        if names := _socrata_names(value) or value.get("columns"):
            index = [str(key) for key in value.get("index", ())]
            return _keyed(_of_rows(name, rows, Header([str(each) for each in names])), index)
        return _of_rows(name, rows)
    inner = list(value.values())
    if all(isinstance(each, list) and len(each) == len(inner[0]) for each in inner) and not any(
        map(_holds_rows, inner)
    ):
        limits.check_shape(name, len(inner[0]), len(inner))
        return Header(list(value)), inner
    if all(isinstance(each, dict) for each in inner):
        if _are_row_keys(value):
            return _keyed(_of_records(name, inner), list(value))
        if _are_row_keys(inner[0]):
            keys = list(dict.fromkeys(chain.from_iterable(inner)))
            limits.check_shape(name, len(keys), len(inner), limits.MAX_SHEET_CELLS)
            return _keyed((Header(list(value)), [list(map(c.get, keys)) for c in inner]), keys)
    # Portals wrap the rows in their own details, such as a list of the fields.
    for key in ("data", "records", "features", "rows", "results", "result", "value"):
        if found := _find(name, value.get(key), depth + 1):
            return found
    return _find(name, max(filter(_holds_rows, inner), key=len, default=None), depth + 1)


def _socrata_names(value: dict[str, Any]) -> list[str] | None:
    with suppress(KeyError, TypeError):
        return [column["name"] for column in value["meta"]["view"]["columns"]]
    return None


def _are_row_keys(value: dict[str, Any]) -> bool:
    return bool(value) and all(key.isdigit() or id_digits(key) for key in value)


def _keyed(found: Found, keys: list[str]) -> Found:
    """Add the rows' keys as a column, if they are IDs."""
    header, columns = found
    if not any(map(id_digits, keys[:HEAD_ROWS])) or "GEOID" in header.names:
        return found
    if len(keys) != len(columns[0]):
        raise ValueError("its index and its rows differ in length")
    return Header(["GEOID", *header.names]), [keys, *columns]


def _of_rows(name: str, rows: list[Any], header: Header | None = None) -> Found:
    if header is None:
        head = [["" if cell is None else spell(cell) for cell in row] for row in rows[:HEAD_ROWS]]
        header = find_header(name, head)
    width, repeated = len(header.names), rows[: header.body]
    limits.check_shape(name, len(rows) - header.body, width)
    body = []
    for number, row in enumerate(rows[header.body :], header.body + 1):
        if not row or row in repeated:
            continue
        if not isinstance(row, list) or len(row) != width:
            cells = row if isinstance(row, list) else [row]
            raise ElaanError(
                f"{name}, row {number:,}: {count(len(cells), 'cell')} where the header has "
                f"{width:,}, in “{quote_row(cells[:4])}”. Save each table as a file of its own."
            )
        body.append(row)
    return header, list(zip(*body, strict=True)) or [()] * width


def _of_records(name: str, records: list[Any]) -> Found:
    # ArcGIS keeps each row's cells one level down.
    if isinstance(records[0].get("attributes"), dict):
        records = [record["attributes"] for record in records]
    records = [record for record in records if record]
    names = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_shape(name, len(records), len(names), limits.MAX_SHEET_CELLS)
    return Header(names), list(zip(*(map(record.get, names) for record in records), strict=True))


def _array(cells: Sequence[Any]) -> pa.ChunkedArray | None:
    """A column of numbers or of text, or None for one of lists or objects."""
    first = next((cell for cell in cells if cell is not None), None)
    if isinstance(first, list | dict):
        return None
    try:
        array = pa.array(cells, pa.string() if isinstance(first, str) else pa.float64())
    except (pa.ArrowException, OverflowError):
        array = column_of(cells)
    if pa.types.is_string(array.type):
        array = pc.if_else(pc.equal(array, ""), None, array)
    return pa.chunked_array([array])
