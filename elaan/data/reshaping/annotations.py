"""The Bureau's annotation columns, such as B25035_001EA beside B25035_001E."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from elaan.data.cells.numbers import spell
from elaan.data.report import Note
from elaan.data.table_formats.raw_table import RawTable
from elaan.text import count

_CODE = re.compile(r"(?i)[a-z]{1,3}\d+[a-z]{0,3}_(?:c\d\d_)?\d{3,4}p?[emncp]a")
# A median that lies in an open bracket, such as 250,000+ or 1939-.
_BRACKET = r"^[\d,.]+[-+]$"


def apply_annotations(table: RawTable) -> RawTable:
    """Drop the annotations, once those that are figures have replaced their estimates."""
    names = [
        name
        for name in table.columns
        if _CODE.fullmatch(name) or table.labels.get(name, name).startswith("Annotation of ")
    ]
    if not names:
        return table
    columns, changed = dict(table.columns), []
    for name in names:
        notes, estimate = columns.pop(name), name[:-1]
        if estimate not in columns or not pa.types.is_string(notes.type):
            continue
        is_figure = pc.match_substring_regex(notes, _BRACKET).fill_null(False).to_numpy()
        if is_figure.any():
            cells = columns[estimate].to_pylist()
            for row in np.flatnonzero(is_figure):
                cells[row] = notes[row].as_py().rstrip("+-").replace(",", "")
            texts = [None if cell is None else spell(cell) for cell in cells]
            columns[estimate] = pa.chunked_array([texts], pa.string())
            changed.append(estimate)
    told = [Note("dropped", f"{table.name}: {count(len(names), 'annotation column')}.")]
    if changed:
        text = f"{table.name}: annotations such as “1939-” or “250,000+” were taken as the value."
        told.append(Note("converted", text, tuple(changed)))
    return replace(table, columns=columns, notes=[*table.notes, *told])
