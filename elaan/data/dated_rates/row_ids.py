"""The tract of each row, in tables that name the same tracts millions of times."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from elaan.data.ids.by_name import names_a_tract
from elaan.data.ids.id_columns import find_ids, holds_ids, is_id_name
from elaan.data.ids.parts import cells_of
from elaan.data.table_formats.raw_table import RawTable

_HEAD_ROWS = 3_000


class RowIds:
    """Numbers the tracts of many tables, in the order met. Each spelling is read only once."""

    def __init__(self) -> None:
        self.ids = pd.Index([], dtype=object)
        self._columns: dict[tuple[str, ...], tuple[str, ...]] = {}
        self._spellings = pa.array([], pa.string())
        self._numbers = np.empty(0, np.int32)

    def columns_of(self, table: RawTable) -> tuple[str, ...]:
        header = tuple(table.columns)
        if header not in self._columns:
            head = pa.table({name: c[:_HEAD_ROWS] for name, c in table.columns.items()})
            # A tract that comes many times would look like IDs that have been rounded.
            if likely := [name for name in header if _may_name_tracts(name, head[name])]:
                head = head.take(distinct_cells(_joined([head[name] for name in likely]))[2])
            columns = {name: head[name] for name in header}
            self._columns[header] = find_ids(columns, table.name).columns
        return self._columns[header]

    def of(self, table: RawTable) -> np.ndarray:
        """Each row's position in `ids`, or -1 if it is no tract."""
        columns = {name: table.columns[name] for name in self.columns_of(table)}
        cells, codes, rows = distinct_cells(_joined(list(columns.values())))
        spellings = cells.cast(pa.string())
        known = pc.index_in(spellings, self._spellings)
        if not known.null_count:
            return self._numbers[known.to_numpy()][codes]
        ids = find_ids({name: c.take(rows) for name, c in columns.items()}, table.name).ids
        self.ids = self.ids.append(pd.Index(ids[ids != ""], dtype=object)).unique()
        numbers = self.ids.get_indexer(pd.Index(ids, dtype=object)).astype(np.int32)
        is_new = np.asarray(known.is_null())
        self._spellings = pa.concat_arrays([self._spellings, spellings.filter(is_new)])
        self._numbers = np.concatenate([self._numbers, numbers[is_new]])
        return numbers[codes]


def distinct_cells(column: pa.ChunkedArray) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """A column's distinct cells, each row's position among them, and a row that holds each."""
    cells = pc.unique(column)
    codes = pc.index_in(column, cells).to_numpy()
    rows = np.empty(len(cells), np.int32)
    rows[codes] = np.arange(len(codes), dtype=np.int32)
    return cells, codes, rows


def _may_name_tracts(name: str, column: pa.ChunkedArray) -> bool:
    return is_id_name(name) or holds_ids(column) or any(map(names_a_tract, cells_of(column[:5])))


def _joined(columns: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    if len(columns) == 1:
        return columns[0]
    texts = [column.cast(pa.string()) for column in columns]
    return pc.binary_join_element_wise(*texts, "|", null_handling="replace")
