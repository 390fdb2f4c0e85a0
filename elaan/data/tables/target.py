"""Choosing the rate to predict, and checking that it is one."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from elaan.data.column_names import suggestion
from elaan.data.columns import uses
from elaan.data.columns.labels import Labeller
from elaan.data.columns.labels_file import UNDIVIDED
from elaan.data.columns.planning_database import stem_of
from elaan.data.columns.units import is_average
from elaan.data.report import Note, listing
from elaan.data.tables.records import Records, differ
from elaan.data.tract_table import Column
from elaan.errors import ElaanError
from elaan.files import shell_quoted
from elaan.text import count, shorten

_MOST_CANDIDATES = 12
_MOST_IMPOSSIBLE = 0.05
_MOST_ESTIMATED = 105
_MAY_BE_RESPONSE = re.compile(
    r"(?i)respon[sd]e|return|answer|turnout|completion|^rate|^(?:target|outcome|y)$"
)
_PREFERRED = ("selfresponserate", "crrall", "mailreturnrate")


class TargetNeeded(ElaanError):
    """No target was found. `candidates` are the likely columns, and `columns` all possible."""

    def __init__(
        self,
        message: str,
        candidates: Sequence[str] = (),
        columns: Sequence[str] = (),
        sheets: Sequence[str] = (),
    ) -> None:
        super().__init__(message)
        self.candidates = tuple(candidates)
        self.columns = tuple(columns)
        self.sheets = tuple(sheets)


def target_among(names: Collection[str], wanted: str | None, labeller: Labeller) -> str | None:
    """The column asked for, or else the Bureau's best rate, or else the only rate of response."""
    if wanted:
        return labeller.find(wanted, names)
    if stated := [name for name in names if labeller.stated(name).is_response]:
        return stated[0]
    stems = {name: stem_of(name) for name in names}
    for preferred in _PREFERRED:
        pattern = re.compile(rf"{preferred}(?:(?:19|20)\d\d)?(?:pct|percent)?")
        if matches := [name for name, stem in stems.items() if pattern.fullmatch(stem.key)]:
            return max(
                matches, key=lambda n: (stems[n].source == "ACS", stems[n].years, stems[n].key)
            )
    rates = [
        name
        for name in names
        if uses.is_response_rate(name, labeller.stated_label(name))
        and named_kind(name, labeller) != "other"
    ]
    return rates[0] if len(rates) == 1 else None


def named_kind(name: str, labeller: Labeller) -> uses.RateKind:
    """The kind of rate that the user, the name or the label says a column is."""
    return uses.rate_kind(name, labeller.stated_label(name), labeller.stated(name).is_response)


def choose_target(records: Records, wanted: str | None, labeller: Labeller) -> str:
    filled = [name for name, values in records.values.items() if not np.isnan(values).all()]
    name = target_among(records.values if wanted else filled, wanted, labeller)
    if name is None or name not in filled:
        raise _target_needed(records, wanted, filled, labeller)
    twin = records.twins.get(name)
    if twin in records.values and differ(records.values[name], records.values[twin]).any():
        if wanted is None:
            raise TargetNeeded(
                f"{records.name}: two different columns are named {name}. Choose the first with "
                f"--target {shell_quoted(name)}, or the second with --target {shell_quoted(twin)}.",
                (name, twin),
                filled,
                records.sheets,
            )
        text = f"Two different columns are named {name}. The first is the target, not {twin}."
        records.notes.append(Note("warning", text))
    return name


def read_target(records: Records, name: str, labeller: Labeller) -> tuple[Column, np.ndarray]:
    """The target's description and values, with those that a rate cannot take made missing."""
    if labeller.stated(name).divided_by not in ("", UNDIVIDED):
        raise ElaanError(
            f"The target {name} cannot be divided by another column. Give it as a percentage, and "
            "leave its divided_by empty."
        )
    values = records.values[name].copy()
    column = labeller.column(name, in_full=True)
    outside = (values < 0) | (values > 100)
    few_outside = outside.sum() <= _MOST_IMPOSSIBLE * np.sum(~np.isnan(values))
    label = labeller.stated_label(name)
    is_rate = uses.is_response_rate(name, label) or named_kind(name, labeller) != "other"
    # A median age lies between 0 and 100 too, so the values alone make no percentage.
    is_share = few_outside and re.search(r"(?i)rate\b|rate_|turnout", f"{name} {label}")
    if not column.unit and (
        is_rate or (is_share and not re.search(r"(?i)\bper\b|_per_", f"{name} {label}"))
    ):
        column = replace(column, label=f"{column.label} (%)", unit="%")
    if outside.any() and (is_rate or (column.unit == "%" and few_outside)):
        _settle_impossible(records, name, values, is_rate)
    if is_rate:
        _blank_placeholders(records, name, values)
        _check_one_scale(records, name, values)
    if uses.counts_silence(name, label):
        text = (
            f"A higher {name} means fewer answers, but maps and outreach lists take a low value "
            "as the one to worry about. For those, give 100 minus it as the target."
        )
        records.notes.append(Note("warning", text))
    return column, values


def _settle_impossible(records: Records, name: str, values: np.ndarray, is_rate: bool) -> None:
    """Blank what no response rate could be. An estimate may overshoot a little, and is kept."""
    impossible = ((values < 0) | (values > _MOST_ESTIMATED)) & is_rate
    kept = ((values < 0) | (values > 100)) & ~impossible
    for rows, fate in ((impossible, "read as missing"), (kept, "and was kept as it is")):
        pairs = zip(records.ids[rows], values[rows], strict=True)
        if cells := tuple(f"{geoid}: {value:g}" for geoid, value in pairs):
            finding = f"{name} is outside 0 to 100 in {count(len(cells), 'row')}"
            if impossible.sum() > _MOST_IMPOSSIBLE * np.sum(~np.isnan(values)):
                raise ElaanError(
                    f"{records.name}: {finding} ({listing(cells, 3)}). Give it as a percentage, or "
                    "name its codes for a missing value with --missing."
                )
            records.notes.append(Note("warning", f"{finding}, {fate}.", cells))
    values[impossible] = np.nan


def _blank_placeholders(records: Records, name: str, values: np.ndarray) -> None:
    """A shapefile writes no value as 0, which shows where a median beside it is 0 as well."""
    zeros = np.flatnonzero(values == 0)
    averages = [records.values[other] for other in records.values if is_average(other)]
    empty = [row for row in zeros if any(average[row] == 0 for average in averages)]
    if empty:
        text = (
            f"{name} is 0 in {count(len(empty), 'row')} where a median or an average is 0 too. "
            "Those zeros hold the place of no value, and the rate was read as missing."
        )
        records.notes.append(Note("warning", text, tuple(records.ids[empty].tolist())))
        values[empty] = np.nan


def _check_one_scale(records: Records, name: str, values: np.ndarray) -> None:
    small, middle = (values > 0) & (values <= 1), (values > 1) & (values < 10)
    if small.sum() > middle.sum() and np.nanmax(values) > 20:
        text = (
            f"{name} is 1 or less in {count(int(small.sum()), 'row')}, and a percentage in the "
            "rest. If those rows are on a 0-1 scale, put the whole column on one scale."
        )
        if small.mean() > _MOST_IMPOSSIBLE:
            raise ElaanError(f"{records.name}: {text} See {listing(records.ids[small], 3)}.")
        records.notes.append(Note("warning", text, tuple(records.ids[small].tolist())))


def _target_needed(
    records: Records, wanted: str | None, filled: list[str], labeller: Labeller
) -> TargetNeeded:
    def likelihood(name: str) -> tuple[bool, bool, bool]:
        values = records.values[name]
        in_range = np.nanmin(values) >= 0 and 1 < np.nanmax(values) <= 100
        is_rate = uses.is_response_rate(name, labeller.stated_label(name))
        return is_rate, bool(in_range and "rate" in name.lower()), bool(in_range)

    ranks = {name: likelihood(name) for name in filled}
    likely = [
        name for name in sorted(filled, key=ranks.__getitem__, reverse=True) if any(ranks[name])
    ]
    rates = [name for name in likely if any(ranks[name][:2])]
    if wanted is None:
        # A median age or a poverty rate could be predicted too, but is hardly what was meant.
        rates = [n for n in likely if ranks[n][0] or (ranks[n][2] and _MAY_BE_RESPONSE.search(n))]
        if filled and not rates:
            return TargetNeeded(
                f"{records.name}: there is no self-response rate or mail return rate to predict. "
                f"Add a table of rates, with a {records.area} ID and a rate in each row, such as "
                "the Bureau's CRRALL. To predict another column, name it with --target.",
                (),
                filled,
                records.sheets,
            )
    candidates = (rates or likely or filled)[:_MOST_CANDIDATES]
    if wanted is None:
        cause = f"{records.name}: there is no self-response rate or mail return rate to predict."
    elif labeller.find(wanted, records.values):
        cause = f"{records.name}: the target {shorten(wanted)} has no values."
    elif name := labeller.find(wanted, records.unread):
        held = "text, not numbers" if records.unread[name] == uses.TEXT else "IDs"
        cause = f"{records.name}: the target {name} holds {held}."
    else:
        cause = f"{records.name}: there is no column {shorten(wanted)}.{suggestion(wanted, filled)}"
    if candidates:
        remedy = f"Name the target with --target. Likely columns: {listing(candidates, 12)}."
    else:
        remedy = "It has no column of numbers at all: add the rate and its covariates."
    return TargetNeeded(f"{cause} {remedy}", candidates, filled, records.sheets)
