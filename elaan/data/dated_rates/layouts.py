"""Which columns of a table hold dates, rates so far, and the part that came online."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pyarrow as pa

from elaan.data.cells.numbers import looks_numeric
from elaan.data.column_names import key, words
from elaan.data.columns.uses import (
    MARGINS,
    PLACES,
    ROW_NUMBERS,
    counts_silence,
    is_named_as_rate,
    reason_never_covariate,
)
from elaan.data.dated_rates.dates import REMEDY, Spelled, date_in_cell, find_date, lacks_year
from elaan.data.ids.parts import cells_of
from elaan.data.report import listing
from elaan.data.table_formats.raw_table import RawTable
from elaan.errors import ElaanError

# The rest of the Bureau's daily file: the day's own rates, and summaries of larger areas.
_BUREAU_EXTRA = re.compile(r"[cd](?:int)?(?:avg|min|max|med)|drr(?:all|int)")
_DATE_WORDS = frozenset({"date", "day", "week", "asof", "time", "timestamp", "datetime", "dt"})
_ONLINE = re.compile(r"crrint|internet|online|web")
_NOT_SO_FAR = re.compile(
    r"^drr|daily|change|gain|diff|final|fsrr|goal|predict|expect|previous|paper|phone"
    r"|(?:19|20)[0-9]0"
)
# The likeliest names for the rate so far come first.
_SO_FAR = [
    re.compile(pattern)
    for pattern in (r"^crrall$", r"crrall|sofar|cumul|^cum|todate", r"resp|return|^[cs]?rr$")
]
_SAMPLE = 200


@dataclass(frozen=True)
class RateColumns:
    """A rate, its online part if the table has it, and its date if its name gives one."""

    rate: str
    online: str | None
    date: Spelled | None = None


@dataclass(frozen=True)
class Layout:
    date_column: str | None
    rates: tuple[RateColumns, ...]


def is_unneeded(name: str) -> bool:
    return bool(_BUREAU_EXTRA.fullmatch(key(name)))


def find_layout(table: RawTable, id_columns: Collection[str]) -> Layout:
    """A column of dates beside one of rates, a column for each date, or rates with no date."""
    samples = {n: _sample(c) for n, c in table.columns.items() if n not in id_columns}
    by_date: dict[Spelled, dict[str, str]] = {}
    for name in samples:
        if found := date_in_cell(name):
            by_date.setdefault(found, {})[name.replace(found.text, "").strip(" _-.")] = name
    date_column = _date_column(table.name, samples)
    if len(by_date) > 1 or (by_date and date_column is None):
        stems = list(dict.fromkeys(stem for names in by_date.values() for stem in names))
        rate, online = _choose(table.name, stems)
        dated = [(names, found) for found, names in by_date.items() if rate in names]
        return Layout(
            None,
            tuple(
                RateColumns(names[rate], None if online is None else names.get(online), found)
                for names, found in dated
            ),
        )
    if yearless := [name for name in samples if lacks_year(name)]:
        raise ElaanError(f"{table.name}: the dates {listing(yearless, 3)} have no year. {REMEDY}")
    figures = [
        name
        for name, cells in samples.items()
        if name != date_column
        and reason_never_covariate(name) not in (PLACES, ROW_NUMBERS, MARGINS)
        and (any(map(looks_numeric, cells)) or key(name) == "crrall")
    ]
    return Layout(date_column, (RateColumns(*_choose(table.name, figures)),))


def _sample(column: pa.ChunkedArray) -> list[str]:
    head = column[: 100 * _SAMPLE].drop_null()[:_SAMPLE]
    return list(dict.fromkeys(filter(None, cells_of(head))))


def find_date_column(table: RawTable) -> str | None:
    return _date_column(table.name, {name: _sample(cells) for name, cells in table.columns.items()})


def _date_column(file: str, samples: dict[str, list[str]]) -> str | None:
    def is_named(name: str) -> bool:
        return key(name).endswith(("date", "asof")) or not _DATE_WORDS.isdisjoint(words(name))

    def holds_dates(name: str) -> bool:
        cells = samples[name][:10]
        read = date_in_cell if is_named(name) else find_date
        is_plain = is_named(name) or not any(map(looks_numeric, cells))
        return is_plain and 2 * sum(read(cell) is not None for cell in cells) > len(cells)

    found = [name for name in samples if holds_dates(name)]
    found = [n for n in found if key(n) in ("respdate", "date")] or found
    found = [n for n in found if is_named(n)] or found
    if len(found) > 1:
        raise ElaanError(
            f"{file} has several columns of dates: {listing(found)}. Call the one that the rates "
            "belong to “date”."
        )
    unread = [name for name in samples if key(name).endswith("date") and samples[name]]
    return next(iter(found or unread), None)


def _choose(file: str, names: Sequence[str]) -> tuple[str, str | None]:
    """The rate so far, and its online part."""
    current = [n for n in names if not _NOT_SO_FAR.search(key(n)) and not counts_silence(n)]
    online = [name for name in current if _ONLINE.search(key(name))]
    totals = [name for name in current if name not in online]
    # A year in a name tells the last count's rate from this one's, unless it is the only one.
    totals = totals or [n for n in names if _SO_FAR[-1].search(key(n)) and _is_yearly(n)]
    likely = next(filter(None, ([n for n in totals if p.search(key(n))] for p in _SO_FAR)), totals)
    likely = [name for name in likely if is_named_as_rate(name)] or likely
    if len(likely) != 1:
        found = f"could be any of {listing(likely)}" if likely else "is missing"
        among = f", among {listing(names)}" if names and not likely else ""
        raise ElaanError(
            f"{file}: the column of rates so far {found}{among}. It is the percentage of homes "
            "that have responded since the count began. Call it CRRALL, as the Bureau does."
        )
    online = [
        n for n in online if any(p.search(key(n)) for p in _SO_FAR) or "crrint" in key(n)
    ] or [n for n in online if set(words(n)) <= {"online", "internet", "web", "rate", "pct"}]
    return likely[0], online[0] if len(online) == 1 else None


def _is_yearly(name: str) -> bool:
    bare = re.sub(r"\d", "", key(name))
    return not (_NOT_SO_FAR.search(bare) or _ONLINE.search(bare) or counts_silence(name))
