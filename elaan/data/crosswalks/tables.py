"""A table's columns carried to other tracts, so that it can be joined with theirs."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from elaan.data.columns.labels import Labeller
from elaan.data.columns.sizes import find_size
from elaan.data.columns.units import is_whole, names_no_share
from elaan.data.columns.uses import is_named_as_rate, is_response_rate
from elaan.data.crosswalks.carrying import Crosswalk
from elaan.data.crosswalks.reading import read_crosswalk
from elaan.data.report import Note, listing
from elaan.data.tables.records import Records
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.text import count


def is_count(column: Column, values: np.ndarray) -> bool:
    """Whether a column adds up over tracts, as far as its name and its values show."""
    name, label = column.name, column.label
    if "aggregate" in f"{name} {label}".lower() and column.unit != "%":
        return True
    is_rate = is_named_as_rate(name) or is_response_rate(name, label) or names_no_share(name, label)
    if column.unit or column.levels or is_rate or np.isnan(values).all():
        return False
    return is_whole(values) and np.nanmin(values) >= 0 and np.nanmax(values) > 10


def carry_rates(
    rated: Sequence[Records], tables: Sequence[Records], path: Path, target: str, labeller: Labeller
) -> None:
    """Move the tables that hold the target onto the tracts of the others, in place."""
    others = [table for table in tables if not any(table is own for own in rated)]
    if not rated or not others:
        raise ElaanError(
            f"{path.name} has nothing to carry: the rates and the covariates are in one table. "
            "Give the rates as a table of their own, or leave out --crosswalk."
        )
    crosswalk = read_crosswalk(path)
    for table in rated:
        _carry(table, others, crosswalk, labeller.find(target, table.values) or target, labeller)


def _carry(
    table: Records, others: Sequence[Records], crosswalk: Crosswalk, target: str, labeller: Labeller
) -> None:
    ids = np.unique(np.concatenate([other.ids for other in others]))
    carrier = crosswalk.between(
        table.ids, ids, _homes([table], table.ids, labeller), _homes(others, ids, labeller)
    )
    names = table.name, listing(other.name for other in others)
    counts = [n for n, v in table.values.items() if n != target and is_count(labeller.column(n), v)]
    text = (
        f"{table.name} was carried to {count(int(carrier.has_source.sum()), table.area)} of "
        f"{names[1]} by {crosswalk.basis} in {crosswalk.name}. Rates were averaged"
        f"{', and these counts were added up' * bool(counts)}."
    )
    table.notes += [Note("converted", text, tuple(counts)), *carrier.report(table.ids, ids, names)]
    for name, values in table.values.items():
        table.values[name] = carrier.counts(values) if name in counts else carrier.rates(values)
    table.words = {name: cells[carrier.main_source] for name, cells in table.words.items()}
    table.ids, table.places = ids, {}
    table.keep(carrier.has_source)


def _homes(tables: Sequence[Records], ids: np.ndarray, labeller: Labeller) -> np.ndarray:
    homes, order = np.full(len(ids), np.nan), np.argsort(ids)
    for table in tables:
        if name := find_size("households", {n: labeller.known_label(n) for n in table.values}):
            homes[order[np.searchsorted(ids[order], table.ids)]] = table.values[name]
    return homes
