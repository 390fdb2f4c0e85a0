"""Faults in a count's dated rates: states and tracts that are missing, falls, and long waits."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from elaan.count.series import ROUNDING
from elaan.data.report import Note
from elaan.places.regions import grouping
from elaan.places.tracts import Tracts
from elaan.study.dated_rates import DatedRates
from elaan.text import count, day, listing

# A wait is long if it is over two weeks, and this many times the usual one.
_LONG_WAIT = 3
_NAMED = 3


@dataclass(frozen=True)
class Faults:
    """One date's. `gaps` are tracts outside the `states` that it lacks whole."""

    date: date
    states: list[str]
    gaps: list[str]
    n_gaps: int
    falls: list[str]
    n_falls: int
    n_compared: int


def find_faults(rates: DatedRates, tracts: Tracts) -> list[Faults]:
    states, found = grouping(tracts, "state"), []
    is_given = np.zeros((len(rates.dates), len(tracts)), dtype=bool)
    last, falls = np.full(len(tracts), np.nan), []
    for at, when in enumerate(rates.dates):
        now = rates.on(when)[0]
        is_given[at] = np.isfinite(now)
        falls.append((np.flatnonzero(now < last - ROUNDING), int(np.isfinite(now - last).sum())))
        last = np.where(is_given[at], now, last)
    ever = is_given.any(axis=0)
    in_state = np.bincount(states.of_row[ever], minlength=len(states.regions))
    for when, given, (fallen, n_compared) in zip(rates.dates, is_given, falls, strict=True):
        gaps = np.flatnonzero(ever & ~given)
        lacked = np.bincount(states.of_row[gaps], minlength=len(in_state)) == in_state
        gaps = gaps[~lacked[states.of_row[gaps]]]
        names = [states.regions[state].name for state in np.flatnonzero(lacked & (in_state > 0))]
        some_gaps, some_falls = (tracts.geoids[rows[:_NAMED]].tolist() for rows in (gaps, fallen))
        found.append(Faults(when, names, some_gaps, len(gaps), some_falls, len(fallen), n_compared))
    return found


def fault_notes(faults: list[Faults], area: str, dates: Collection[date]) -> list[Note]:
    """About those of the dates that are asked for."""
    own, notes = [each for each in faults if each.date in dates], []
    bridged = "The last rates are moved on at the pace of the others, so no curve bends."
    if lacking := [each for each in own if each.states]:
        first, others = lacking[0], [day(each.date) for each in lacking[1:]]
        text = f"{listing(first.states)} had no rates on {day(first.date)}"
        text += f", and {count(len(others), 'other date')} lacked a state" * bool(others)
        notes.append(Note("warning", f"{text}. {bridged}", tuple(others)))
    if gapped := [each for each in own if each.n_gaps]:
        total = sum(each.n_gaps for each in gapped)
        text = f"{count(total, 'gap')}, where a {area} lacks a date that others have. {bridged}"
        items = tuple(_some(each.date, each.gaps, each.n_gaps) for each in gapped)
        notes.append(Note("warning", text, items))
    if fallen := [each for each in own if each.n_falls]:
        text = (
            f"A rate falls {count(sum(each.n_falls for each in fallen), 'time')}, which a rate so "
            "far cannot. Each is read as a gap, unless the next date bears it out."
        )
        items = tuple(_some(each.date, each.falls, each.n_falls) for each in fallen)
        notes.append(Note("warning", text, items))
    steps = list(pairwise(each.date for each in faults))
    usual = np.median([(after - before).days for before, after in steps] or [0])
    if waits := [
        f"between {day(before)} and {day(after)}"
        for before, after in steps
        if after in dates and (after - before).days > max(14, _LONG_WAIT * usual)
    ]:
        text = f"There is a gap in the dates, {listing(waits, 3)}. Curves go straight across it."
        notes.append(Note("read", text))
    return notes


def _some(when: date, geoids: list[str], n: int) -> str:
    more = [f"{n - len(geoids):,} more"] * (n > len(geoids))
    return f"{day(when)}: {listing([*geoids, *more], _NAMED + 1)}"
