"""Files in, one clean table out: the reader that the command line and the dashboard share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data import limits
from elaan.data.columns import uses
from elaan.data.columns.catalogue import with_meanings
from elaan.data.columns.covariates import (
    eligible_columns,
    informative_columns,
    leak_warnings,
    notes_on_the_rest,
)
from elaan.data.columns.labels import Labeller, read_labels
from elaan.data.columns.names import find_name, suggestion
from elaan.data.columns.target import TargetNeeded, choose_target, read_target
from elaan.data.formats.detection import read_raw
from elaan.data.ids.id_columns import find_ids
from elaan.data.ids.places import place_names
from elaan.data.options import ReadOptions
from elaan.data.report import Note, listing
from elaan.data.tables.cleaning import clean_for_fitting, clean_for_predicting
from elaan.data.tables.joining import join
from elaan.data.tables.records import Records
from elaan.data.tract_table import TractTable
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
_KINDS = {
    "response": " A response rate counts vacant addresses in its denominator.",
    "return": " A return rate leaves vacant addresses out of its denominator.",
    "other": "",
}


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
    labeller = Labeller(read_labels(Path(options.labels)) if options.labels else {})
    records = reduce(join, (_read_one(Path(p), options, labeller, progress) for p in paths))
    limits.check_shape(records.name, len(records.ids), len(records.values))
    progress(Step("Checking the columns"))
    name = choose_target(records, options.target, labeller)
    eligible = eligible_columns(records, name, options.exclude, labeller)
    if len(paths) > 1:
        _drop_rows_without_covariates(records, eligible)
    if (records.ids[1:] < records.ids[:-1]).any():
        records.keep(np.argsort(records.ids))

    target, actual = read_target(records, name, labeller)
    kind = uses.rate_kind(name, labeller.stated_label(name))
    records.notes.append(Note("read", f"The target is {name}.{_KINDS[kind]}"))
    filled = [n for n, values in records.values.items() if not np.isnan(values).all()]
    others = [n for n in filled if n != name]
    households = _households(records, others, options.households)
    tracts = _tracts(records, name, actual, others, households)
    actual = tracts["actual"].to_numpy()
    names = informative_columns(records, eligible, actual)
    records.notes += notes_on_the_rest(records) + leak_warnings(records, names, actual)
    if options.labels:
        records.notes += _notes_on_labels(Path(options.labels), names, labeller)
    if options.sheet and not records.sheets:
        records.notes.append(Note("warning", "--sheet was not used: no table is a workbook."))
    covariates = _as_frame(records, names)
    columns = with_meanings(labeller.columns(names), covariates)
    table = TractTable(
        tracts, covariates, columns, target, kind, records.area, tuple(records.notes)
    )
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


def read_covariates(
    path: Path,
    names: Sequence[str],
    options: ReadOptions = _NO_OPTIONS,
    fitted: TractTable | None = None,
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """GEOID and the named columns, in the file's row order, cleaned as they were for `fitted`."""
    raw = read_raw(Path(path), options.sheet, names)
    found = find_ids(raw.columns, raw.name, fitted.area if fitted else None)
    own = {name: match for name in names if (match := find_name(name, raw.columns))}
    if absent := [name for name in names if name not in own]:
        # A count must not be offered in place of the percentage of the same name.
        is_rate = uses.is_named_as_rate(absent[0])
        spare = [
            name
            for name in raw.columns
            if name not in own.values() and uses.is_named_as_rate(name) == is_rate
        ]
        raise ElaanError(
            f"{raw.name} lacks {count(len(absent), 'column')} that the model uses: "
            f"{listing(absent, 60)}.{suggestion(absent[0], spare)} Add or rename "
            f"{'it' if len(absent) == 1 else 'them'}; a cell may be empty where a value is unknown."
        )
    if twice := [name for name in own.values() if name in raw.twins]:
        raise ElaanError(f"{raw.name} has two columns named {listing(twice)}. Delete one.")
    used = [column for column in fitted.columns if column.name in own] if fitted else []
    known = {c.name: fitted.covariates[c.name].to_numpy() for c in used} if fitted else {}
    percents = {column.name for column in used if column.unit == "%"}
    records = clean_for_predicting(raw, found, own, options.missing, known, percents, silent)
    if records.unread:
        raise ElaanError(
            f"{raw.name}: the model needs numbers in {listing(records.unread)}, and found text. "
            "Give numbers, or leave a cell empty where a value is unknown."
        )
    if fitted is not None and fitted.area != records.area:
        text = f"The model was fitted on {fitted.area}s, and {raw.name} holds {records.area}s."
        records.notes.append(Note("warning", text))
    columns = {name: records.values[own[name]] for name in names}
    return pd.DataFrame({"GEOID": records.ids.tolist(), **columns}), tuple(records.notes)


def _read_one(path: Path, options: ReadOptions, labeller: Labeller, progress: Progress) -> Records:
    progress(Step(f"Reading {path.name}"))
    wanted = [name for name in (options.target, options.households) if name]
    raw = read_raw(path, options.sheet, wanted, progress)
    return clean_for_fitting(raw, find_ids(raw.columns, raw.name), options, labeller, progress)


def _drop_rows_without_covariates(records: Records, names: Sequence[str]) -> None:
    """A rate that met no row of the other tables has nothing to be predicted from."""
    bare = np.ones(len(records.ids), bool)
    for name in names:
        bare &= np.isnan(records.values[name])
    if bare.any() and not bare.all():
        text = f"{count(int(bare.sum()), records.area)} with no covariates in any table."
        records.notes.append(Note("dropped", text, tuple(records.ids[bare].tolist())))
        records.keep(~bare)


def _tracts(
    records: Records, target: str, actual: np.ndarray, filled: list[str], households: str | None
) -> pd.DataFrame:
    sources = {
        "households": households,
        "addresses": uses.addresses_column(filled, households),
        "low_response_score": next(filter(uses.is_low_response_score, filled), None),
    }
    says = ("Households are counted by", "Addresses are counted by", "The Bureau's baseline is")
    for name, use in zip(sources.values(), says, strict=True):
        if name is not None:
            records.notes.append(Note("read", f"{use} the column {name}."))
    nothing = np.full(len(actual), np.nan)
    columns = {role: records.values[name] if name else nothing for role, name in sources.items()}
    for role in ("households", "addresses"):
        columns[role] = np.where(columns[role] < 0, np.nan, columns[role])
    empty = columns["households"] == 0
    for rows, lack in ((empty, "no households"), (np.isnan(actual) & ~empty, f"no {target}")):
        if rows.any():
            text = f"{count(int(rows.sum()), records.area)} with {lack}: kept, but not fitted on."
            records.notes.append(Note("dropped", text, tuple(records.ids[rows].tolist())))
    ids = records.ids.tolist()
    states, counties = place_names(ids, records.places.get("state"), records.places.get("county"))
    actual = np.where(empty, np.nan, actual)
    return pd.DataFrame(
        {"GEOID": ids, "state": states, "county": counties, "actual": actual, **columns}
    )


def _households(records: Records, filled: list[str], wanted: str | None) -> str | None:
    if wanted is None:
        name = uses.households_column(filled)
        if name is None:
            text = "No column was found that counts households; name one with --households."
            records.notes.append(Note("read", text))
        return name
    name = find_name(wanted, filled)
    if name is None:
        raise ElaanError(
            f"{records.name}: there is no column of numbers named {shorten(wanted)}."
            f"{suggestion(wanted, filled)} Give --households the column that counts households."
        )
    if (negative := records.values[name] < 0).any():
        raise ElaanError(
            f"{records.name}: {name} cannot count households, since it is negative for "
            f"{listing(records.ids[negative], 3)}. Name another column with --households."
        )
    return name


def _notes_on_labels(path: Path, names: Sequence[str], labeller: Labeller) -> list[Note]:
    absent = tuple(
        n for n in names if n not in labeller.given and n.casefold() not in labeller.given
    )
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
