"""GeoParquet."""

from pathlib import Path
from typing import BinaryIO

import geopandas as gpd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from elaan.data import limits


def read_geoparquet(path: Path, name: str) -> gpd.GeoDataFrame:
    about = pq.read_metadata(path)
    limits.check_shape(name, about.num_rows, about.num_columns)
    stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    limits.check_unpacked(path, stored)
    with path.open("rb") as file:
        limits.check_unpacked(path, _expanded_bytes(file, about))
        frame = gpd.read_parquet(file)
    return frame.reset_index(drop=not any(frame.index.names))


def _expanded_bytes(file: BinaryIO, about: pq.FileMetaData) -> int:
    """Parquet stores a repeated text or shape once, so its size in memory can be any multiple."""
    columns = [about.schema.column(i).path for i in range(about.num_columns)]
    return sum(
        pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
        for batch in pq.ParquetFile(file, read_dictionary=columns).iter_batches()
        for column in batch.columns
        if pa.types.is_dictionary(column.type)
    )
