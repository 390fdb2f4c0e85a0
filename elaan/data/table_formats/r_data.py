"""R's .rds and .RData files. Only data frames are taken from them, and no code is run."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from elaan.data import limits
from elaan.data.files.damage import refusing_damage
from elaan.data.files.text_files import decode
from elaan.data.ids.geoids import id_digits
from elaan.data.ids.id_columns import NoIds
from elaan.data.table_formats.arrow_files import expand, note_other_columns
from elaan.data.table_formats.headers import Header
from elaan.data.table_formats.raw_table import RawTable, assemble
from elaan.data.table_formats.sheets import Sheets
from elaan.errors import ElaanError
from elaan.text import shorten

_MISSING_INTEGER64 = np.iinfo(np.int64).min
# A data frame's row names are two integers: NA, and its number of rows.
_ROW_COUNT = re.compile(rb"\0\0\0\r\0\0\0\x02\x80\0\0\0(....)", re.DOTALL)
# The type of a vector of text, its length, and the type of its first text.
_TEXT_VECTOR = re.compile(rb"\0\0[\0-\x03]\x10(....)\0[\0\x04][\0\x40\x80]\t[\0\xff]", re.DOTALL)


def r_frames(path: Path) -> Sheets:
    """The data frames of an unpacked file: its one object, or those saved in it by name."""
    # Imported late, since it loads xarray.
    from rdata.parser import parse_data

    with refusing_damage(path.name, "R data"):
        data = path.read_bytes()
        _check_declared_sizes(path.name, data)
        extension = ".rda" if data.startswith(b"RD") else ".rds"
        top = parse_data(data, altrep_constructor_dict=_Expanders(path), extension=extension).object
        frames = {name: each for name, each in _objects(top) if _is_frame(each)}
    if not frames:
        raise NoIds(
            f"{path.name} is R data with no data frame in it. In R, save the table with "
            "saveRDS(as.data.frame(x), file)."
        )

    def read(name: str) -> RawTable:
        with refusing_damage(path.name, "R data"):
            return _table(path, name, frames[name])

    return Sheets(list(frames), read, "data frame")


def _check_declared_sizes(name: str, data: bytes) -> None:
    """The parser takes minutes over millions of texts, so they are counted before it starts."""
    rows = (abs(int.from_bytes(n, "big", signed=True)) for n in _ROW_COUNT.findall(data))
    lengths = [int.from_bytes(n, "big") for n in _TEXT_VECTOR.findall(data)]
    lengths = [n for n in lengths if 8 * n < len(data)]
    limits.check_shape(name, max([0, *rows, *lengths]), 1)
    # Saved as ASCII, every value is a line of text.
    is_ascii = re.match(rb"(?:RDA\d\s+)?A\s", data)
    n_texts = data.count(b"\n") // 3 if is_ascii else sum(lengths)
    if n_texts > limits.MAX_R_TEXTS:
        raise ElaanError(
            f"{name} has more than the limit of {limits.MAX_R_TEXTS:,} cells of text for an R "
            "file. Save it with arrow::write_parquet or write.csv, which are read far faster."
        )


class _Expanders(dict[bytes, Any]):
    """How to expand each kind of vector that R or a package stores in a form of its own."""

    def __init__(self, path: Path) -> None:
        self._path, self._expanded = path, 0

    def __missing__(self, kind: bytes) -> Callable[[Any], Any]:
        from rdata.parser import DEFAULT_ALTREP_MAP

        def expand(state: Any) -> Any:
            # The arrow package saves the ordinary vector, under a name of its own.
            if kind.startswith(b"arrow::") and _kind(state) in ("REAL", "INT", "LGL", "STR"):
                return state.info, state.value
            if kind not in DEFAULT_ALTREP_MAP:
                raise ElaanError(
                    f"{self._path.name} has a column that only an R package can read "
                    f"({shorten(decode(kind), 40)}). In R, save the table with write.csv."
                )
            if kind.startswith(b"compact"):
                # R stores 1:n as three numbers, however large n is.
                self._expanded += 8 * int(state.value[0])
                limits.check_unpacked(self._path, self._expanded)
            return DEFAULT_ALTREP_MAP[kind](state)

        return expand


def _objects(top: Any) -> Iterator[tuple[str, Any]]:
    if _kind(top) == "LIST":
        yield from _pairs(top)
    elif _kind(top) == "VEC" and not _is_frame(top):
        names = _texts(dict(_pairs(top.attributes)).get("names")) or [""] * len(top.value)
        for number, (name, each) in enumerate(zip(names, top.value, strict=True), 1):
            yield name or str(number), each
    else:
        yield "", top


def _table(path: Path, name: str, frame: Any) -> RawTable:
    about = dict(_pairs(frame.attributes))
    names = [text or "" for text in _texts(about.get("names"))]
    limits.check_shape(path.name, 0, len(names))
    columns = [_column(path, vector) for vector in frame.value]
    labels = [(_texts(dict(_pairs(v.attributes)).get("label")) or [""])[0] for v in frame.value]
    if (row_names := _texts(about.get("row.names"))) and id_digits(row_names[0]):
        names, labels = ["row names", *names], ["", *labels]
        columns.insert(0, pa.chunked_array([row_names], pa.string()))
    kept = [i for i, column in enumerate(columns) if column is not None]
    arrays = [column for column in columns if column is not None]
    if len(lengths := set(map(len, arrays))) > 1:
        raise ValueError("its columns differ in length")
    limits.check_shape(path.name, max(lengths, default=0), len(arrays))
    header = Header([names[i] for i in kept], [labels[i] or "" for i in kept])
    table = assemble(path.name, f"R's data frame {name}".strip(), header, arrays)
    note_other_columns(table, [n for n, c in zip(names, columns, strict=True) if c is None])
    return table


def _column(path: Path, vector: Any) -> pa.ChunkedArray | None:
    about = dict(_pairs(vector.attributes))
    classes = _texts(about.get("class"))
    if _kind(vector) == "STR":
        return pa.chunked_array([[text or None for text in _texts(vector)]], pa.string())
    is_matrix = "dim" in about and np.prod(about["dim"].value[1:]) != 1
    if _kind(vector) not in ("REAL", "INT", "LGL") or is_matrix or {"Date", "POSIXct"} & {*classes}:
        return None
    values, absent = np.ma.getdata(vector.value), np.ma.getmaskarray(vector.value)
    if "factor" in classes:
        levels = pa.array(_texts(about["levels"]), pa.string())
        return expand(path, levels, pa.array(values - 1, mask=absent))
    if "integer64" in classes:
        # data.table reads IDs as 64-bit integers, and keeps them in the bits of a double.
        values = values.view(np.int64)
        absent = values == _MISSING_INTEGER64
    values = values.astype(float)
    return pa.chunked_array([pa.array(values, mask=absent | np.isnan(values))])


def _kind(item: Any) -> str:
    return item.info.type.name if item is not None else ""


def _is_frame(item: Any) -> bool:
    classes = _texts(dict(_pairs(item.attributes)).get("class"))
    return _kind(item) == "VEC" and "data.frame" in classes


def _pairs(cell: Any) -> Iterator[tuple[str, Any]]:
    """The named items of a linked list, in which R keeps attributes and saved objects."""
    while _kind(cell) == "LIST":
        symbol = cell.tag.referenced_object or cell.tag
        yield decode(symbol.value.value), cell.value[0]
        cell = cell.value[1]


def _texts(vector: Any) -> list[str | None]:
    if _kind(vector) != "STR":
        return []
    return [None if cell.value is None else decode(cell.value) for cell in vector.value]
