"""Rows to be scored, read as a study's own were: the same scales, divisions and levels.

A few rows cannot show their own scale or codes, so they are judged by the study's values.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data.column_names import suggestion
from elaan.data.columns import uses
from elaan.data.columns.categories import OTHER_LEVEL, positions, read_words, unknown_words
from elaan.data.columns.labels import Labeller
from elaan.data.ids.id_columns import find_ids
from elaan.data.options import ReadOptions
from elaan.data.raw_tables import read_tract_tables
from elaan.data.report import Note, listing
from elaan.data.reshaping.stacked import stack
from elaan.data.table_formats.raw_table import RawTable
from elaan.data.tables.bureau_tables import with_codes_of
from elaan.data.tables.cleaning import read_numbers, usable_rows
from elaan.data.tables.codes_and_scales import (
    blank_codes,
    find_fractions,
    find_fractions_beside,
    rescale,
)
from elaan.data.tables.records import Records, merge_repeats
from elaan.data.tables.shares import as_share, source_of, sources_of, warning_of_excess
from elaan.data.tract_table import Column, TractTable
from elaan.errors import ElaanError
from elaan.progress import silent
from elaan.text import count

_NO_OPTIONS = ReadOptions()


def read_covariates(
    path: Path,
    names: Sequence[str],
    options: ReadOptions = _NO_OPTIONS,
    fitted: TractTable | None = None,
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """GEOID and the named columns, in the file's row order, cleaned as they were for `fitted`."""
    described = {column.name: column for column in fitted.columns} if fitted else {}
    columns = [described.get(name) or Column(name, name, "") for name in names]
    totals = [column.divided_by for column in columns if column.divided_by]
    needed = list(dict.fromkeys([*(n for c in columns for n in sources_of(c)), *totals]))
    tables = read_tract_tables(Path(path), options.sheet, needed)
    if fitted is not None:
        tables = [with_codes_of(fitted.columns, needed, table) for table in tables]
    raw = stack(Path(path).name, tables, needed)
    found = find_ids(raw.columns, raw.name, fitted.area if fitted else None)
    labeller = Labeller(headers=raw.labels)
    own = _match(raw, needed, totals, labeller)

    records, rows = usable_rows(raw, found, ())
    for name in (own[column.name] for column in columns if column.levels):
        records.words[name] = read_words(raw.columns[name].take(rows), options.missing)
    numbers = [name for name in dict.fromkeys(own.values()) if name not in records.words]
    read_numbers(raw, records, rows, numbers, options.missing, labeller, silent)
    if records.unread:
        raise ElaanError(
            f"{raw.name}: the model needs numbers in {listing(records.unread)}, and found text. "
            "Give numbers, or leave a cell empty where a value is unknown."
        )
    settle_scales(records, columns, own, options.missing, fitted, labeller)
    merge_repeats(records)
    if fitted is not None and fitted.area != records.area:
        text = f"The model was fitted on {fitted.area}s, and {raw.name} holds {records.area}s."
        records.notes.append(Note("warning", text))
    values = {column.name: values_of(records, column, own) for column in columns}
    records.notes += warning_of_excess({c.name: values[c.name] for c in columns if c.divided_by})
    return pd.DataFrame({"GEOID": records.ids.tolist(), **values}), tuple(records.notes)


def _match(
    raw: RawTable, names: Sequence[str], totals: Sequence[str], labeller: Labeller
) -> dict[str, str]:
    """The file's spelling of each of the study's names."""
    own = {name: match for name in names if (match := labeller.find(name, raw.columns))}
    if absent := [name for name in names if name not in own]:
        # A count must not be offered in place of the percentage of the same name.
        is_rate = uses.is_named_as_rate(absent[0])
        spare = [
            name
            for name in raw.columns
            if name not in own.values() and uses.is_named_as_rate(name) == is_rate
        ]
        lost = [name for name in absent if name in totals]
        raise ElaanError(
            f"{raw.name} lacks {count(len(absent), 'column')} that the model uses: "
            f"{listing(absent, 60)}.{suggestion(absent[0], spare)}"
            f"{f' The study divides counts by {listing(lost)}.' if lost else ''} Add or rename "
            f"{'it' if len(absent) == 1 else 'them'}. Columns left empty give poor predictions."
        )
    if twice := [name for name in own.values() if name in raw.twins]:
        raise ElaanError(f"{raw.name} has two columns named {listing(twice)}. Delete one.")
    return own


def settle_scales(
    records: Records,
    columns: Sequence[Column],
    own: Mapping[str, str],
    missing: tuple[str, ...],
    fitted: TractTable | None,
    labeller: Labeller,
) -> None:
    known: dict[str, np.ndarray] = {}
    if fitted is None:
        percents = {name for name in records.values if labeller.column(name).unit == "%"}
    else:
        parts = {part for column in columns if not column.divided_by for part in column.parts}
        plain = [
            c
            for c in fitted.columns
            if own.get(c.name) in records.values
            and (c in columns or c.name in parts)
            and not (c.divided_by or c.levels or c.parts)
        ]
        known = {own[c.name]: fitted.covariates[c.name].to_numpy() for c in plain}
        percents = {own[c.name] for c in plain if c.unit == "%"}
    blank_codes(records, percents, missing, known)
    unsigned = {n: v for n, v in records.values.items() if n in percents - records.signed}
    if known:
        rescale(records, find_fractions_beside(unsigned, known))
    else:
        rescale(records, find_fractions(unsigned, {}, rate_is_fraction=False))


def values_of(records: Records, column: Column, own: Mapping[str, str]) -> np.ndarray:
    if column.parts:
        whole = np.sum([records.values[own[part]] for part in column.parts], axis=0)
        return (
            as_share(whole, records.values[own[column.divided_by]]) if column.divided_by else whole
        )
    name = own[source_of(column)]
    if column.divided_by:
        return as_share(records.values[name], records.values[own[column.divided_by]])
    if not column.levels:
        return records.values[name]
    if new := unknown_words(records.words[name], column.levels):
        text = f"{name}: values that were rare or absent in the study count as {OTHER_LEVEL}."
        records.notes.append(Note("unmatched", text, new))
    return positions(records.words[name], column.levels)
