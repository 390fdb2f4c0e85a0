"""A table with a row for each tract and date, given where one rate for each tract is wanted."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from elaan.data.columns.uses import is_response_rate
from elaan.data.dated_rates.dates import date_in_cell, settle
from elaan.data.dated_rates.layouts import find_date_column
from elaan.data.ids.id_columns import FoundIds
from elaan.data.ids.parts import cells_of
from elaan.data.report import Note
from elaan.data.table_formats.raw_table import RawTable
from elaan.text import count, day


def keep_last_date(raw: RawTable, found: FoundIds, target: str | None) -> tuple[RawTable, FoundIds]:
    """The rows of the last date, if the table is of a count's rates. Any other is left whole."""
    ids = found.ids[found.ids != ""]
    has_rate = any(n == target or is_response_rate(n, raw.labels.get(n, "")) for n in raw.columns)
    if not has_rate or len(ids) < 1.2 * len(pd.unique(ids)):
        return raw, found
    if (name := find_date_column(raw)) is None:
        return raw, found
    cells = pc.dictionary_encode(raw.columns[name].combine_chunks(), null_encoding="encode")
    spellings = [date_in_cell(cell) for cell in cells_of(cells.dictionary)]
    dates, notes = settle(filter(None, spellings))
    if (n_dates := len(set(dates.values()))) < 2:
        return raw, found
    last = max(dates.values())
    is_last = np.array([bool(each and dates[each] == last) for each in spellings])
    rows = np.flatnonzero(is_last[cells.indices.to_numpy()])
    text = (
        f"{raw.name} has rates for {count(n_dates, 'date')}, in the column {name}. "
        f"Those of the last, {day(last, True)}, were read. To follow a count from day to day, "
        f"attach the file to a study: `elaan add STUDY --rates {raw.name}`."
    )
    notes.append(Note("warning", text))
    if absent := tuple(sorted(set(ids.tolist()) - set(found.ids[rows].tolist()))):
        text = f"{raw.name}: {count(len(absent), found.area)} with no row on that date."
        notes.append(Note("dropped", text, absent))
    columns = {each: column.take(rows) for each, column in raw.columns.items()}
    kept = replace(raw, columns=columns, notes=[*raw.notes, *notes])
    return kept, replace(found, ids=found.ids[rows])
