"""Files in, one clean table out: the reader that the command line and the dashboard share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data import limits
from elaan.data.column_names import clean_text, suggestion
from elaan.data.columns.catalogue import with_meanings
from elaan.data.columns.directions import warning_of_stray_directions, with_directions
from elaan.data.columns.labels import Labeller
from elaan.data.columns.labels_file import Stated, stated_in
from elaan.data.crosswalks.tables import carry_rates
from elaan.data.dated_rates.latest import keep_last_date
from elaan.data.ids.id_columns import find_ids
from elaan.data.new_rows import read_covariates
from elaan.data.options import ReadOptions
from elaan.data.raw_tables import read_tract_tables
from elaan.data.report import Note
from elaan.data.tables import covariates, shares, sums
from elaan.data.tables.bureau_tables import parse_lines
from elaan.data.tables.cleaning import clean_for_fitting
from elaan.data.tables.joining import join, join_within_zip, keep_to_states_of
from elaan.data.tables.rate_kind import settle_rate_kind
from elaan.data.tables.records import Records
from elaan.data.tables.target import (
    TargetNeeded,
    choose_target,
    named_kind,
    read_target,
    target_among,
)
from elaan.data.tables.tracts import tracts_of
from elaan.data.tract_table import Column, TractTable
from elaan.errors import ElaanError
from elaan.progress import Progress, Step, silent
from elaan.text import count, shorten

__all__ = [
    "ReadOptions",
    "Review",
    "TargetNeeded",
    "read_covariates",
    "read_tables",
    "require_fittable",
    "review_tables",
]

# Enough to leave about ten rows each for tuning and for testing.
FEWEST_ROWS = 100

_NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Review:
    """A table, and what a form needs in order to offer other choices."""

    table: TractTable
    numeric_columns: tuple[str, ...]
    households: str | None
    sheets: tuple[str, ...]


def read_tables(
    paths: Sequence[Path], options: ReadOptions = _NO_OPTIONS, progress: Progress = silent
) -> TractTable:
    """Read, clean and join the tables. Raises `TargetNeeded` if they show no target."""
    return review_tables(paths, options, progress).table


def review_tables(
    paths: Sequence[Path], options: ReadOptions = _NO_OPTIONS, progress: Progress = silent
) -> Review:
    """As `read_tables`, with the choices that were open."""
    if not paths:
        raise ElaanError("No table was given. Give a CSV, Excel or Parquet file of tracts.")
    labeller = Labeller(stated_in(options))
    records, n_tables = _read_all(paths, options, labeller, progress)
    progress(Step("Checking the columns"))
    name = choose_target(records, options.target, labeller)
    names = covariates.eligible_columns(records, name, labeller)
    if n_tables > 1:
        _drop_rows_without_covariates(records, names)
    if (records.ids[1:] < records.ids[:-1]).any():
        records.keep(np.argsort(records.ids))

    target, actual = read_target(records, name, labeller)
    filled = [n for n, values in records.values.items() if not np.isnan(values).all()]
    tracts, households, addresses = tracts_of(
        records, name, actual, filled, options.households, labeller
    )
    actual = tracts["actual"].to_numpy()
    kind, verdict = settle_rate_kind(tracts, named_kind(name, labeller), name, records.area)
    records.notes.append(verdict)

    names += covariates.categories(records, actual, labeller)
    names = shares.divide_counts(records, names, labeller, households, addresses)
    _check_named_columns(records, options, labeller)
    names = covariates.wanted_columns(records, names, options.exclude, labeller)
    names = covariates.informative_columns(records, names, actual, labeller)
    directions = {name: labeller.stated(name).direction for name in names}
    columns = with_directions(labeller.columns(names), directions)
    records.notes += _notes_on_columns(records, columns, actual, options, labeller)
    frame = _as_frame(records, names)
    given = {c.name: meaning for c in columns if (meaning := labeller.meaning(c))}
    columns = with_meanings(columns, frame, given)
    table = TractTable(tracts, frame, columns, target, kind, records.area, tuple(records.notes))
    return Review(table, tuple(filled), households, records.sheets)


def require_fittable(table: TractTable, paths: Sequence[Path] = ()) -> None:
    """Refuse a table that can be reported on, but not fitted, and name the files it came from."""
    within = f" in {', '.join(path.name for path in paths)}" if paths else ""
    actual = table.tracts["actual"].dropna()
    if len(actual) < FEWEST_ROWS:
        raise ElaanError(
            f"Too few rows{within} to fit and test a model: {len(actual):,} of "
            f"{count(len(table.tracts), table.area)} have households and a value of "
            f"{table.target.name}, and at least {FEWEST_ROWS} are needed. Add neighbouring "
            "counties, or use block groups."
        )
    if actual.min() == actual.max():
        raise ElaanError(
            f"The target {table.target.name}{within} is {actual.min():g} in every {table.area}, "
            "so there is nothing to predict. Name another with --target."
        )
    if not table.columns:
        raise ElaanError(
            f"No covariate is left{within} to predict {table.target.name} from. Add a table that "
            f"describes these {table.area}s, such as the Planning Database; `elaan inspect` says "
            "why each column was set aside."
        )


def _read_all(
    paths: Sequence[Path], options: ReadOptions, labeller: Labeller, progress: Progress
) -> tuple[Records, int]:
    """The tables as one, and how many they were."""
    put_back = [name for name, stated in labeller.given.items() if stated.use]
    wanted = [name for name in (options.target, options.households, *put_back) if name]
    by_path: list[list[Records]] = []
    tables: list[Records] = []
    for path in map(Path, paths):
        progress(Step(f"Reading {path.name}"))
        start = len(tables)
        for raw in read_tract_tables(path, options.sheet, wanted, progress):
            found = find_ids(raw.columns, raw.name)
            raw, found = keep_last_date(raw, found, options.target)
            raw = parse_lines(raw, found.ids, tables, labeller)
            tables.append(clean_for_fitting(raw, found, options, labeller, progress))
        by_path.append(tables[start:])
    every = dict.fromkeys(name for table in tables for name in table.values)
    target = target_among(every, options.target, labeller) if len(tables) > 1 else None
    rated = [table for table in tables if target and labeller.find(target, table.values)]
    if rated:
        keep_to_states_of(rated, tables)
    if options.crosswalk and (target or len(tables) == 1):
        progress(Step(f"Reading {options.crosswalk.name}"))
        carry_rates(rated, tables, options.crosswalk, target or "", labeller)
    records = reduce(join, map(join_within_zip, map(Path, paths), by_path))
    limits.check_shape(records.name, len(records.ids), len(records.values))
    return records, len(tables)


def _drop_rows_without_covariates(records: Records, names: Sequence[str]) -> None:
    """A rate that met no row of the other tables has nothing to be predicted from."""
    bare = np.ones(len(records.ids), bool)
    for name in names:
        bare &= np.isnan(records.values[name])
    if bare.any() and not bare.all():
        text = f"{count(int(bare.sum()), records.area)} with no covariates in any table."
        records.notes.append(Note("dropped", text, tuple(records.ids[bare].tolist())))
        records.keep(~bare)


def _check_named_columns(records: Records, options: ReadOptions, labeller: Labeller) -> None:
    every = dict.fromkeys([*records.values, *records.unread])
    known = {text.casefold() for name in every for text in (name, labeller.headers.get(name, name))}
    for wanted in options.include:
        if clean_text(wanted).casefold() not in known:
            raise ElaanError(
                f"Cannot put back “{shorten(wanted)}”: it is no column of {records.name}."
                f"{suggestion(wanted, every)} `elaan inspect` lists what was set aside."
            )


def _notes_on_columns(
    records: Records,
    columns: Sequence[Column],
    actual: np.ndarray,
    options: ReadOptions,
    labeller: Labeller,
) -> list[Note]:
    numbers = [column.name for column in columns if not column.levels]
    notes = [
        *shares.note_on_divisions(columns),
        *sums.note_on_sums(columns),
        *shares.warning_of_excess(
            {c.name: records.values[c.name] for c in columns if c.divided_by}
        ),
        *covariates.note_on_categories(columns),
        *covariates.notes_on_the_rest(records),
        *covariates.leak_warnings(records, numbers, actual),
        *covariates.warning_of_proxies(numbers, labeller),
    ]
    known = [*records.values, *records.unread]
    matched = {id(labeller.stated(name)) for name in known}
    unknown = [n for n, row in labeller.given.items() if row.direction and id(row) not in matched]
    notes += warning_of_stray_directions(unknown)
    if options.labels:
        named = [c.name for c in columns if shares.sources_of(c) == (c.name,)]
        notes += _notes_on_labels(Path(options.labels), named, labeller)
    if options.sheet and not records.sheets:
        notes.append(Note("warning", "--sheet was not used: no table is a workbook."))
    return notes


def _notes_on_labels(path: Path, names: Sequence[str], labeller: Labeller) -> list[Note]:
    absent = tuple(name for name in names if labeller.stated(name) == Stated())
    notes = [
        Note("read", f"{path.name}: labels for {count(len(names) - len(absent), 'covariate')}.")
    ]
    if absent:
        text = f"{count(len(absent), 'covariate')} not named in {path.name}."
        notes.append(Note("warning" if len(absent) == len(names) else "unmatched", text, absent))
    return notes


def _as_frame(records: Records, names: Sequence[str]) -> pd.DataFrame:
    """One block of floats, filled as the columns are let go so that memory is not doubled."""
    block = np.empty((len(names), len(records.ids)))
    for row, name in zip(block, names, strict=True):
        row[:] = records.values.pop(name)
    return pd.DataFrame(block.T, columns=list(names), copy=False)
