"""Parquet files, and other tables whose columns already have types."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from elaan.data import limits
from elaan.data.formats.raw_table import Header, RawTable, assemble
from elaan.data.report import Note
from elaan.errors import ElaanError

PARQUET_SIGNATURE = b"PAR1"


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
    raw = assemble(path.name, "Parquet", Header(table.column_names, [], [], 0), arrays)
    if others := tuple(name for name in schema.names if name not in plain):
        text = f"{path.name}: columns of shapes, lists or binary data."
        raw.notes.append(Note("dropped", text, others))
    return raw


def from_frame(name: str, form: str, frame: pd.DataFrame) -> RawTable:
    """The attributes of a geographic file."""
    limits.check_shape(name, *frame.shape)
    arrays = [
        _simplify(pa.chunked_array([pa.array(c if c.dtype.kind in "fiub" else c.astype("str"))]))
        for _, c in frame.items()
    ]
    return assemble(name, form, Header([str(c) for c in frame.columns], [], [], 0), arrays)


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
