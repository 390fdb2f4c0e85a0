"""GeoParquet."""

import json
from binascii import unhexlify
from pathlib import Path
from typing import BinaryIO

import geopandas as gpd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from elaan.data import limits
from elaan.data.shape_formats.nesting import check_wkb


def read_geoparquet(path: Path, name: str) -> gpd.GeoDataFrame:
    about = pq.read_metadata(path)
    limits.check_shape(name, about.num_rows, about.num_columns)
    stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    limits.check_unpacked(path, stored)
    with path.open("rb") as file:
        limits.check_unpacked(path, _expanded_bytes(file, about))
        _check_nesting(file, about, name)
        frame = gpd.read_parquet(file)
    return frame.reset_index(drop=not any(frame.index.names))


def _check_nesting(file: BinaryIO, about: pq.FileMetaData, name: str) -> None:
    columns = list(json.loads(about.metadata[b"geo"])["columns"])
    for batch in pq.ParquetFile(file).iter_batches(columns=columns):
        for cells in (column.to_pylist() for column in batch.columns):
            # Shapely takes hexadecimal for WKB too, as text or as bytes.
            blobs = (cell.encode() if isinstance(cell, str) else cell for cell in cells)
            blobs = (blob for blob in blobs if isinstance(blob, bytes))
            check_wkb((unhexlify(b) if b.startswith(b"0") else b for b in blobs), name)


def _expanded_bytes(file: BinaryIO, about: pq.FileMetaData) -> int:
    """Parquet stores a repeated text or shape once, so its size in memory can be any multiple."""
    columns = [about.schema.column(i).path for i in range(about.num_columns)]
    return sum(
        pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
        for batch in pq.ParquetFile(file, read_dictionary=columns).iter_batches()
        for column in batch.columns
        if pa.types.is_dictionary(column.type)
    )
