"""Counts into percentages of their totals, since a count mostly measures a place's size."""

import re
from collections.abc import Sequence

import numpy as np

from elaan.data.column_names import suggestion
from elaan.data.columns import uses
from elaan.data.columns.bureau.describing import OCCUPIED
from elaan.data.columns.labels import Labeller
from elaan.data.columns.labels_file import UNDIVIDED, Stated
from elaan.data.columns.totals import Totals
from elaan.data.columns.units import is_whole
from elaan.data.report import Note
from elaan.data.tables.records import Records, sample_of
from elaan.data.tables.sums import add_sums
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.text import count, shorten

_OCCUPIED = Stated(f"{OCCUPIED} (%)", "Housing")


def divide_counts(
    records: Records,
    names: Sequence[str],
    labeller: Labeller,
    households: str | None,
    addresses: str | None,
) -> list[str]:
    """Divide the counts among `names`, and return the names that are still covariates."""
    totals = Totals(
        {n: sample_of(records.values[n]) for n in names if n not in labeller.levels}, labeller
    )
    named = {name: _named_total(records, name, labeller) for name in names}
    found = {
        n: total for n in names if named[n] is None and n != households and (total := totals.of(n))
    }
    unasked = [n for n in names if not labeller.stated(n).use and not named[n] and n != households]
    spare = {name: uses.HAS_SHARE for name in unasked if totals.has_share(name)}
    if any(map(labeller.size_of, names)):
        used = {*found.values(), *named.values()}
        spare |= {
            name: uses.TOTALS
            for name in unasked
            if (name in used or totals.has_parts(name))
            and name not in spare
            and name in totals.counts
            and not labeller.size_of(name)
            and totals.is_universe(name)
        }
    records.unread |= spare
    kept = [name for name in names if name not in spare]
    every_total = found | {name: total for name, total in named.items() if total}
    found = {name: total for name, total in found.items() if name not in spare}
    labeller.totals = found | {name: total for name, total in named.items() if total}

    left = [n for n in totals.counts if n in kept and n not in labeller.totals and named[n] is None]
    used = {households, *labeller.totals.values()}
    # Beside counts that were divided, a looser tie to a size is enough to show one that was not.
    least = {n: 0.15 if found and is_whole(sample_of(records.values[n])) else 0.5 for n in left}
    records.notes += _note_on_counts_left(
        [n for n in left if n not in used and totals.measures_size(n, least[n])]
    )
    kept += add_sums(records, kept, every_total, labeller)
    if found and households and addresses and not any(_shows_vacancy(n, labeller) for n in kept):
        # Without this, two sizes would have to cancel each other to show the empty homes.
        name = f"{households}/{addresses}"
        records.values[name] = records.values[households]
        labeller.given.setdefault(name, _OCCUPIED)
        if labeller.stated(name).divided_by != UNDIVIDED:
            labeller.totals[name] = addresses
            kept.append(name)
    records.values |= {
        name: as_share(records.values[name], records.values[total])
        for name, total in labeller.totals.items()
    }
    return kept


def as_share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """A percentage, which is missing where there is nothing to take it of."""
    return np.divide(
        100 * part, whole, out=np.full(len(part), np.nan), where=(whole > 0) & (part >= 0)
    )


def source_of(column: Column) -> str:
    """The file's column that a covariate was made from."""
    return column.name.removesuffix(f"/{column.divided_by}") if column.divided_by else column.name


def sources_of(column: Column) -> tuple[str, ...]:
    """Every column of the files that a covariate needs, but for its total."""
    return column.parts or (source_of(column),)


def note_on_divisions(columns: Sequence[Column]) -> list[Note]:
    made = tuple(f"{source_of(c)} ÷ {c.divided_by}" for c in columns if c.divided_by)
    text = (
        f"{count(len(made), 'count')} divided by a total, to give a percentage. To name or refuse "
        "a total, use divided_by in the labels file, or the Data page."
    )
    return [Note("converted", text, made)] if made else []


def warning_of_excess(shares: dict[str, np.ndarray]) -> list[Note]:
    over = tuple(n for n, v in shares.items() if np.sum(v > 100) > 0.05 * np.sum(~np.isnan(v)))
    text = (
        "These counts are often larger than the total that they were divided by. Check the total."
    )
    return [Note("warning", text, over)] if over else []


def _named_total(records: Records, name: str, labeller: Labeller) -> str | None:
    """The total that the user named, "" if they refused one, and None if they did neither."""
    stated = labeller.stated(name)
    wanted = stated.divided_by
    if not wanted or wanted == UNDIVIDED:
        return "" if wanted or stated.label.endswith("(count)") else None
    numbers = [other for other in records.values if other != name and other not in labeller.levels]
    total = labeller.find(wanted, numbers)
    if name in labeller.levels:
        cause = "it holds text"
    elif total is None:
        cause = f"{records.name} has no other column of numbers by that name"
    elif uses.is_response_rate(total):
        cause = "that would give the target away"
    else:
        return total
    raise ElaanError(
        f"{name} cannot be divided by {shorten(wanted)}: {cause}."
        f"{'' if total else suggestion(wanted, numbers)} Under divided_by, name its total or "
        f"write {UNDIVIDED}."
    )


def _shows_vacancy(name: str, labeller: Labeller) -> bool:
    column = labeller.column(name)
    return column.unit == "%" and bool(re.search("(?i)vacan|occupancy|are occupied", column.label))


def _note_on_counts_left(names: Sequence[str]) -> list[Note]:
    text = (
        f"{count(len(names), 'column')} kept as counts, which partly measure size, since the table "
        "shows no total for them. Add the total, or name it in the labels file or on the Data page."
    )
    return [Note("unmatched", text, tuple(names))] if names else []
