"""A comparison in words: its finding, and how each figure in it is made."""

import numpy as np

from elaan.areas.budget import Allocation
from elaan.areas.comparison import LEADING_SHARE, Comparison
from elaan.areas.progress import AreasProgress
from elaan.count.wording import brief_goal, rate
from elaan.data.columns.catalogue import missing_barriers_note
from elaan.study import wording
from elaan.study.households import allows_for_empty_homes, households
from elaan.study.study import Study
from elaan.text import count, day, mid_sentence, number, quantity, roughly

# With fewer households, an area's share is too unsteady to be called the highest.
_SIZEABLE = 1000


def finding(comparison: Comparison) -> tuple[str, str]:
    """The headline, and the sentence under it."""
    study, division, names = comparison.snapshot.study, comparison.division, comparison.labels
    first, split = comparison.order[0], comparison.split
    if comparison.progress and not split:
        return _progress_finding(comparison.progress, names)
    if split and comparison.progress:
        first = split.amounts.index(max(split.amounts))
    if not comparison.can_count:
        target = mid_sentence(wording.short_label(study.table.target))
        lowest = wording.rate(study, comparison.predicted[first])
        predicted = wording.terms(study).predicted.lower()
        title = f"{names[first]} has the lowest {predicted} {target}: {lowest}"
        return title, f"{division.counted}, the lowest first."
    to_reach = np.nansum(comparison.to_reach)
    left = f"are {'forecast' if study.forecast else 'expected'} not to respond"
    if comparison.progress:
        left = f"had not responded by {day(comparison.progress.snapshot.date)}"
    lead = (
        f"About {roughly(to_reach)} of the {roughly(np.nansum(comparison.households))} households "
        f"in {division.counted} {left}."
    )
    if not to_reach:
        return "No households are left to reach", lead
    if len(division) == 1:
        return f"{names[first]} has about {roughly(to_reach)} households to reach", lead
    lead += _since_last_count(comparison) if study.forecast else _range_of_shares(comparison)
    if split and len(set(split.amounts)) == 1:
        return f"Each {division.singular} gets {split.dollars(split.amounts[0])}", lead
    if split and (ties := split.amounts.count(split.amounts[first])) > 1 and split.maximum:
        amount, total = split.dollars(split.amounts[first]), split.dollars(split.total)
        return f"{ties:,} {division.plural} get the most: {amount} each, of {total}", lead
    if split:
        amount, total = split.dollars(split.amounts[first]), split.dollars(split.total)
        return f"{names[first]} gets the most: {amount} of {total}", lead
    about = roughly(comparison.to_reach[first])
    return f"{names[first]} has the most households to reach: about {about}", lead


def _progress_finding(progress: AreasProgress, names: list[str]) -> tuple[str, str]:
    tally, snapshot, one = progress.tally, progress.snapshot, progress.areas.singular
    on = day(snapshot.date)
    if not (ranked := int(np.count_nonzero(tally.ranks))):
        return f"No {one} has a rate by {on}", "Choose a later date, or another state."
    last = progress.sizeable_first(np.where(tally.is_barely_started, np.nan, tally.of_goal))[0]
    lead = (
        f"{int((tally.finish >= tally.goal).sum()):,} of {ranked:,} are on course to reach their "
        f"goals. {brief_goal(snapshot.count, snapshot.goal)}"
    )
    if tally.of_goal[last] >= 100:
        return f"By {on}, every sizeable {one} has reached its goal", lead
    so_far, goal = rate(tally.so_far[last]), rate(tally.goal[last])
    return f"On {on}, {names[last]} is furthest from its goal: {so_far} against {goal}", lead


def _since_last_count(comparison: Comparison) -> str:
    study, names = comparison.snapshot.study, comparison.labels
    moves = comparison.predicted - comparison.previous
    large = comparison.households >= min(
        _SIZEABLE * len(names) / 100, np.nanmedian(comparison.households)
    )
    if np.isnan(moves := np.where(large, moves, np.nan)).all():
        return ""
    ends = (("falls", np.nanargmin(moves), -1), ("rises", np.nanargmax(moves), 1))
    said = [
        f"{verb} most in {names[i]}, by {wording.gap(study, moves[i])}"
        for verb, i, sign in ends
        if sign * moves[i] >= 0.05
    ]
    start = "Against the last count, the rate" if large.all() else "Among the larger, the rate"
    return f" {start} {', and '.join(said)}." * bool(said)


def _range_of_shares(comparison: Comparison) -> str:
    names, every = comparison.labels, comparison.share_to_reach
    shares = np.where(comparison.households >= _SIZEABLE, every, np.nan)
    if np.isnan(shares).all():
        return ""
    high, low = np.nanargmax(shares), np.nanargmin(shares)
    most, least = (quantity(shares[i], "%") for i in (high, low))
    left_out = np.nanmax(every) > shares[high] or np.nanmin(every) < shares[low]
    start = "The smallest aside, the" if left_out else "The"
    runs = f" {start} share runs from {least} in {names[low]} to {most} in {names[high]}."
    return runs * (most != least)


def budget_formula(comparison: Comparison) -> str:
    split, one = comparison.split, comparison.division.singular
    assert split is not None
    bounds = [
        (word, bound, int(held.sum()))
        for word, bound, held in (
            ("minimum", split.minimum, split.at_minimum),
            ("maximum", split.maximum, split.at_maximum),
        )
        if bound
    ]
    shared = split.dollars(split.total - sum(n * bound for _, bound, n in bounds))
    need = np.nansum(comparison.to_reach[~split.at_minimum & ~split.at_maximum])
    sums = f"{shared} ÷ {need:,.0f} households to reach"
    formula = f"Each {one} gets {_rate(split)} for each household to reach"
    if met := [f"the {word} of {split.dollars(b)} goes to {n:,}" for word, b, n in bounds if n]:
        formula += f", within the bounds: {' and '.join(met)} of them, and the rest share {sums}."
    else:
        formula += f": {sums}."
    for word, bound, n in bounds:
        passes = "falls below" if word == "minimum" else "rises above"
        formula += f" None {passes} {split.dollars(bound)}." * (not n)
    unit = "cent" if split.has_cents else "dollar"
    return f"{formula} Amounts are rounded to the {unit} so as to add up exactly."


def own_formulas(comparison: Comparison) -> list[str]:
    """How each area's amount comes about."""
    split = comparison.split
    assert split is not None
    needs = np.nan_to_num(comparison.to_reach)
    sums = [f"{_rate(split, 9)} × {need:,.3f} households to reach" for need in needs]
    bounded = [split.at_minimum, split.at_maximum]
    return np.select(bounded, ["The minimum", "The maximum"], np.array(sums)).tolist()


def rates_note(study: Study) -> str:
    weight = ", weighted by households" if np.isfinite(households(study)).any() else ""
    if allows_for_empty_homes(study):
        weight = ", weighted by addresses, empty ones included, as the rate itself is"
    area = study.table.area
    return (
        f"An area's rate is the average of its {area}s' rates{weight}. The actual rate leaves out "
        f"{area}s that have none."
    )


def barriers_note(comparison: Comparison) -> str:
    table = comparison.snapshot.study.table
    area, lacking = table.area, missing_barriers_note(table.columns)
    whom = "households to reach" if comparison.can_count else "homes"
    return (
        f"A barrier is named if at least {LEADING_SHARE:.0%} of an area's {whom} are in {area}s "
        f"where it stands out. {lacking or ''}"
    ).strip()


def sharing_note(comparison: Comparison) -> str | None:
    """That tracts are shared by area, and how many are."""
    division, area = comparison.division, comparison.snapshot.study.table.area
    if division.by != "districts":
        return None
    shares = division.shares
    cut = len(np.unique(shares.indices[~np.isclose(shares.data, 1)]))
    return (
        f"A {area} that a border cuts is shared by area, as if its households were spread evenly. "
        f"That applies to {count(cut, area)} here. Slivers where outlines disagree do not count."
    )


def _rate(split: Allocation, digits: int = 3) -> str:
    return (
        f"${split.rate:,.2f}"
        if split.rate >= 1 and digits == 3
        else f"${number(split.rate, digits)}"
    )
