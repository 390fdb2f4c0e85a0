"""Giving a study dated rates, and taking them away."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from elaan.count.checks import Faults, fault_notes, find_faults
from elaan.count.matching import elsewhere, match_rates
from elaan.data.crosswalks import Crosswalk
from elaan.data.dated_rates.reading import RatesRead
from elaan.data.report import Note
from elaan.errors import ElaanError
from elaan.places.tracts import Tracts
from elaan.study.dated_rates import DatedRates, pack_crosswalk, pack_day
from elaan.text import count, day, listing

_LONGEST_DAYS = 500
# If more of the steps from one date to the next are falls, the figures are no rates so far.
_MOST_FALLS = 0.3


@dataclass(frozen=True, eq=False)
class Addition:
    """The rates with the new dates among them. `notes` are about those dates alone."""

    rates: DatedRates
    summary: str
    notes: tuple[Note, ...]


def add_rates(
    had: DatedRates | None, read: RatesRead, tracts: Tracts, crosswalk: Crosswalk | None = None
) -> Addition:
    """A date that is given again replaces the rates of the tracts that it has.

    With no crosswalk, one that carried earlier dates serves again if it is needed.
    """
    had = had or DatedRates()
    _check_one_count(had, read)
    match = match_rates(read, tracts, crosswalk or had.kept_crosswalk())
    notes = match.notes
    if crosswalk and not match.is_carried:
        text = f"{crosswalk.name} was not needed: the rates are on the study's own tracts."
        notes.append(Note("read", text))
    days, replaced, has_rate = dict(had.days), [], np.zeros(len(tracts), dtype=bool)
    for when, values in read.days.items():
        own = match.move(values)
        if not (is_given := np.isfinite(own[0])).any():
            continue
        has_rate |= is_given
        if when in days:
            old = had.on(when)
            if (is_given & np.isfinite(old[0])).any():
                replaced.append((when, int((np.abs(own[0] - old[0]) > 0.006).sum())))
            own = np.where(is_given, own, old)
        days[when] = pack_day(own)
    if not has_rate.any():
        raise elsewhere(read, tracts)
    added = [when for when in read.days if when in days]
    kept = pack_crosswalk(crosswalk) if crosswalk and match.is_carried else had.crosswalk
    rates = DatedRates(days, crosswalk=kept)
    faults = find_faults(rates, tracts)
    _check_cumulative(faults, added, read.name)
    notes = [*read.notes, *notes, *_replacements(replaced)]
    summary = f"Added {dates_in_words(added)}, for {count(int(has_rate.sum()), tracts.area)}."
    return Addition(
        replace(rates, notes=(*notes, *fault_notes(faults, tracts.area, days))),
        summary,
        (*notes, *fault_notes(faults, tracts.area, added)),
    )


def without_date(rates: DatedRates, when: date, tracts: Tracts) -> DatedRates | None:
    days = {each: packed for each, packed in rates.days.items() if each != when}
    if not days:
        return None
    left = DatedRates(days, crosswalk=rates.crosswalk)
    return replace(left, notes=tuple(fault_notes(find_faults(left, tracts), tracts.area, days)))


def dates_in_words(dates: list[date]) -> str:
    """The rates of 1 May 2020, or 31 dates, from 27 March to 28 October 2020."""
    first, last = dates[0], dates[-1]
    if first == last:
        return f"the rates of {day(last, True)}"
    return f"{len(dates):,} dates, from {day(first, first.year != last.year)} to {day(last, True)}"


def _check_one_count(had: DatedRates, read: RatesRead) -> None:
    first, last = min([*had.dates, *read.days]), max([*had.dates, *read.days])
    if (last - first).days > _LONGEST_DAYS:
        raise ElaanError(
            f"With {read.name} the dates would run from {day(first, True)} to {day(last, True)}, "
            "and a study follows one count. Check the year, or first remove the other count's "
            "rates on the Data page."
        )


def _check_cumulative(faults: list[Faults], added: list[date], name: str) -> None:
    """One bad date is bridged. Several in a row are another kind of figure."""
    own = [each for each in faults if each.date in added and each.n_compared]
    falling = [each for each in own if each.n_falls > _MOST_FALLS * each.n_compared]
    if len(falling) > max(1, len(own) / 3):
        raise ElaanError(
            f"The figures in {name} often fall from one date to the next, as on "
            f"{day(falling[0].date, True)}, so they are not rates so far. Give the percentage that "
            "has responded since the count began, which the Bureau calls CRRALL."
        )


def _replacements(replaced: list[tuple[date, int]]) -> list[Note]:
    if not replaced:
        return []
    dates, changed = listing([day(when) for when, _ in replaced], 3), sum(n for _, n in replaced)
    outcome = f"{count(changed, 'rate')} changed" if changed else "no rate changed"
    return [Note("warning", f"Replaced {dates}, which the study already had: {outcome}.")]
