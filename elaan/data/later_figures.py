"""A study's covariates as newer tables give them. What they lack is left empty."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data.columns.categories import read_words
from elaan.data.columns.labels import Labeller
from elaan.data.columns.sizes import find_size
from elaan.data.columns.years import in_another_year
from elaan.data.ids.fips import place_names, state_name
from elaan.data.ids.id_columns import find_ids
from elaan.data.new_rows import settle_scales, values_of
from elaan.data.options import ReadOptions
from elaan.data.raw_tables import read_tract_tables
from elaan.data.report import Note, listing
from elaan.data.table_formats.raw_table import RawTable
from elaan.data.tables.bureau_tables import parse_lines, with_codes_of
from elaan.data.tables.cleaning import read_numbers, read_place_names, usable_rows
from elaan.data.tables.joining import join
from elaan.data.tables.records import Records, merge_repeats
from elaan.data.tables.shares import sources_of
from elaan.data.tract_table import Column, TractTable
from elaan.errors import ElaanError
from elaan.progress import Progress, Step, silent
from elaan.text import count


def read_later_figures(
    paths: Sequence[Path], fitted: TractTable, options: ReadOptions, progress: Progress = silent
) -> TractTable:
    """A table with the columns of `fitted` and no rates, for the tracts in its states."""
    needed = list(dict.fromkeys(name for column in fitted.columns for name in _inputs(column)))
    states = tuple(np.unique(fitted.tracts["GEOID"].to_numpy(dtype="U2")).tolist())
    labeller = Labeller()
    tables: list[Records] = []
    for path in paths:
        progress(Step(f"Reading {path.name}"))
        for raw in read_tract_tables(path, options.sheet, needed, progress):
            found = find_ids(raw.columns, raw.name)
            _check_places(raw.name, found.area, found.ids, fitted.area, states)
            raw = parse_lines(
                with_codes_of(fitted.columns, needed, raw), found.ids, tables, labeller
            )
            labeller.headers |= raw.labels
            records, rows = usable_rows(raw, found, states)
            _read(raw, records, rows, needed, fitted, options, labeller, progress)
            tables.append(records)
    records = reduce(join, tables)
    records.keep(np.argsort(records.ids))
    own = _match(needed, [*records.values, *records.words], labeller)
    covariates = np.full((len(records.ids), len(fitted.columns)), np.nan, order="F")
    for j, column in enumerate(fitted.columns):
        if all(name in own for name in _inputs(column)):
            covariates[:, j] = values_of(records, column, own)
    if renamed := tuple(f"{new} for {old}" for old, new in own.items() if new != old):
        text = f"{count(len(renamed), 'column')} matched under the name of another year."
        records.notes.append(Note("converted", text, renamed))
    if records.unread:
        text = f"{count(len(records.unread), 'column')} held text where the model needs numbers."
        records.notes.append(Note("warning", text, tuple(records.unread)))
    return replace(
        fitted,
        tracts=_tracts(records, options.households, labeller),
        covariates=pd.DataFrame(covariates, columns=fitted.covariates.columns, copy=False),
        notes=tuple(records.notes),
    )


def _inputs(column: Column) -> tuple[str, ...]:
    return (*sources_of(column), *filter(None, [column.divided_by]))


def _check_places(name: str, area: str, ids: np.ndarray, ours: str, states: Sequence[str]) -> None:
    if area != ours:
        raise ElaanError(
            f"{name} holds {area}s, and the study is of {ours}s. Give a newer table of {ours}s."
        )
    if not np.isin(ids.astype("U2"), states).any():
        raise ElaanError(
            f"{name} has no {area} in {listing(map(state_name, states))}, where the study lies. "
            "Give a newer table of the study's own places."
        )


def _read(
    raw: RawTable,
    records: Records,
    rows: np.ndarray,
    needed: Sequence[str],
    fitted: TractTable,
    options: ReadOptions,
    labeller: Labeller,
    progress: Progress,
) -> None:
    """Fill `records` with the columns that the study needs, and those that count homes."""
    own = _match(needed, raw.columns, labeller)
    if twice := [name for name in own.values() if name in raw.twins]:
        raise ElaanError(f"{raw.name} has two columns named {listing(twice)}. Delete one.")
    read_place_names(raw, records, rows)
    for name in (own[c.name] for c in fitted.columns if c.levels and c.name in own):
        records.words[name] = read_words(raw.columns[name].take(rows), options.missing)
    wanted = [*own.values(), *_sizes(raw.columns, options.households, labeller).values()]
    numbers = [name for name in dict.fromkeys(wanted) if name not in records.words]
    read_numbers(raw, records, rows, numbers, options.missing, labeller, progress)
    settle_scales(records, fitted.columns, own, options.missing, fitted, labeller)
    merge_repeats(records)


def _match(needed: Sequence[str], names: Collection[str], labeller: Labeller) -> dict[str, str]:
    """The newer table's name for each of the study's."""
    own = in_another_year(needed, names)
    own |= {n: same for n in needed if n not in own and (same := labeller.find(n, names))}
    return own


def _sizes(names: Collection[str], wanted: str | None, labeller: Labeller) -> Mapping[str, str]:
    labels = {name: labeller.known_label(name) for name in names}
    households = labeller.find(wanted, names) if wanted else find_size("households", labels)
    labels.pop(households or "", None)
    sizes = {"households": households, "addresses": find_size("addresses", labels, households)}
    return {size: name for size, name in sizes.items() if name}


def _tracts(records: Records, households: str | None, labeller: Labeller) -> pd.DataFrame:
    sizes = _sizes(records.values, households, labeller)
    if households and "households" not in sizes:
        raise ElaanError(
            f"{records.name}: there is no column of numbers named {households}. "
            "Give --households the column that counts households."
        )
    ids = records.ids.tolist()
    states, counties = place_names(ids, records.places.get("state"), records.places.get("county"))
    tracts = pd.DataFrame({"GEOID": ids, "state": states, "county": counties})
    for figure in ("actual", "households", "addresses", "low_response_score"):
        tracts[figure] = np.nan
    for size, name in sizes.items():
        tracts[size] = np.where(records.values[name] < 0, np.nan, records.values[name])
        records.notes.append(Note("read", f"{size.capitalize()} are counted by the column {name}."))
    return tracts
