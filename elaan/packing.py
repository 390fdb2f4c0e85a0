"""Whole numbers packed tightly as Parquet, where each row is close to the one before."""

import io

import numpy as np
import pyarrow as pa
from pyarrow import parquet


def pack_rows(values: np.ndarray) -> bytes:
    """Each row as its step from the last. Sums wrap around, so nothing is ever lost."""
    steps = values.copy()
    steps[1:] -= values[:-1]
    return pack_small(steps)


def unpack_rows(data: bytes, width: int) -> np.ndarray:
    steps = unpack_small(data).reshape(-1, width)
    return np.cumsum(steps, axis=0, out=steps)


def pack_small(values: np.ndarray) -> bytes:
    """For int32 or int64. The sign goes last, so that a small number's high bytes are all zero."""
    folded = ((values << 1) ^ (values >> (8 * values.itemsize - 1))).ravel()
    file = io.BytesIO()
    table = pa.table({"folded": folded})
    parquet.write_table(
        table, file, compression="zstd", use_dictionary=False, use_byte_stream_split=True
    )
    return file.getvalue()


def unpack_small(data: bytes) -> np.ndarray:
    folded = parquet.read_table(io.BytesIO(data))["folded"].to_numpy()
    halves = (folded.view(f"u{folded.itemsize}") >> 1).view(folded.dtype)
    halves ^= -(folded & 1)
    return halves
