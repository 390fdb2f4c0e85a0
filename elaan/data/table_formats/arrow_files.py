"""Parquet and Feather files, and other tables whose columns already have types."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from elaan.data import limits
from elaan.data.files.damage import refusing_damage
from elaan.data.report import Note
from elaan.data.table_formats.headers import Header
from elaan.data.table_formats.raw_table import RawTable, assemble, column_of
from elaan.errors import ElaanError

# What a frame of LZ4 or of Zstandard starts with.
_FRAME_MARKS = (0x184D2204, 0xFD2FB528)


def read_parquet(path: Path) -> RawTable:
    """Read the columns of numbers and text, once the footer shows that they are within limits."""
    try:
        with path.open("rb") as stream:
            metadata = pq.read_metadata(stream)
            groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
            n_rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
            limits.check_shape(path.name, n_rows, metadata.num_columns)
            _check_size(path, sum(group.total_byte_size for group in groups))
            _check_size(path, 8 * n_rows * metadata.num_columns)
            schema = metadata.schema.to_arrow_schema()
            plain = [field.name for field in schema if _is_plain(field.type)]
            # Text stays in its dictionary until it is known what it would expand to.
            table = pq.ParquetFile(stream, read_dictionary=plain).read(plain)
        table.validate(full=True)
        _check_size(path, sum(map(_text_bytes, table.columns)))
        arrays = [_simplify(column) for column in table.columns]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise ElaanError(
            f"{path.name} is a Parquet file that is damaged or was cut short. "
            "Save or download it again."
        ) from error
    raw = assemble(path.name, "Parquet", Header(table.column_names), arrays)
    note_other_columns(raw, [name for name in schema.names if name not in plain])
    return raw


def read_feather(path: Path) -> RawTable:
    """Arrow's own file. As with Parquet, text stays in its dictionary until its size is known."""
    with refusing_damage(path.name, "Feather"), pa.OSFile(str(path)) as stream:
        _check_size(path, _declared_bytes(path))
        table = pa.ipc.open_file(stream).read_all()
        limits.check_shape(path.name, table.num_rows, table.num_columns)
        others = [field.name for field in table.schema if not _is_plain(field.type)]
        table = table.drop_columns(others)
        table.validate(full=True)
        _check_size(path, sum(map(_text_bytes, table.columns)))
        arrays = [_simplify(column) for column in table.columns]
    raw = assemble(path.name, "Feather", Header(table.column_names), arrays)
    note_other_columns(raw, others)
    return raw


def from_frame(
    path: Path, form: str, frame: pd.DataFrame, labels: Mapping[str, str] | None = None
) -> RawTable:
    """A table that another library has read."""
    limits.check_shape(path.name, *frame.shape)
    arrays = [_from_series(path, column) for _, column in frame.items()]
    names = [str(name) for name in frame.columns]
    header = Header(names, [labels.get(name, "") for name in names] if labels else [])
    return assemble(path.name, form, header, arrays)


def expand(path: Path, levels: pa.Array, positions: pa.Array) -> pa.ChunkedArray:
    """A category's cells, unless they would take far more room than the file does."""
    column = pa.chunked_array([pa.DictionaryArray.from_arrays(positions, levels)])
    limits.check_unpacked(path, _text_bytes(column))
    return _simplify(column)


def note_other_columns(table: RawTable, names: Sequence[str]) -> None:
    if names:
        text = f"{table.name}: columns of shapes, lists or other things that are not figures."
        table.notes.append(Note("dropped", text, tuple(names)))


def _from_series(path: Path, column: pd.Series) -> pa.ChunkedArray:
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        levels = column_of(column.cat.categories.tolist())
        return expand(path, levels, pa.array(codes, mask=codes < 0))
    cells = pa.array(column if column.dtype.kind in "fiub" else column.astype("str"))
    cells = _simplify(cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells]))
    return pc.if_else(pc.equal(cells, ""), None, cells) if cells.type == pa.string() else cells


def _declared_bytes(path: Path) -> int:
    """Feather has no total of its own, but writes each compressed buffer's size just before it."""
    words = np.memmap(path, "<i8", "r", shape=path.stat().st_size // 8)
    sizes = words[:-1][np.isin(words.view("<u4")[2::2], _FRAME_MARKS)]
    # Data that happens to look like a mark follows a size that no machine could allot.
    return int(sizes[(sizes > 0) & (sizes < 2**42)].sum())


def _is_plain(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.types.is_primitive(kind) or pa.types.is_decimal(kind) or "string" in str(kind)[:12]


def _simplify(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return column
    as_number = pa.types.is_decimal(column.type) or pa.types.is_boolean(column.type)
    return column.cast(pa.float64() if as_number else pa.string())


def _text_bytes(column: pa.ChunkedArray) -> int:
    if not (pa.types.is_dictionary(column.type) and "string" in str(column.type.value_type)):
        return 0
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(length).as_py() or 0 for length in lengths)


def _check_size(path: Path, unpacked: int) -> None:
    limits.check_unpacked(path, unpacked, ratio=10 * limits.MAX_PACKING_RATIO)
