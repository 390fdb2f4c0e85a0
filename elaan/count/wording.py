"""A count in sentences, for the page, the report, the tour and files. A tally is of one place."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from elaan.count.course import Standing
from elaan.count.following import Basis, Count
from elaan.count.goals import Goal
from elaan.count.tally import Tally
from elaan.text import count, day, quantity, roughly

BARELY_STARTED = "Barely started"
BY_HAND = "A late start is usual where forms are delivered by hand, and is no failure."
NO_CAUSE = "These figures cannot say whether outreach caused a gain."
# Nearer than this to similar tracts, or to a goal, is no difference worth a headline.
CLOSE = 1.0

_BASES: dict[Basis, str] = {
    "forecast": "What each {area} is expected to reach is the forecast, made before the count.",
    "earlier count": (
        "What each {area} is expected to reach lies halfway between its rate in the last count "
        "and the model's prediction."
    ),
    "other rate": (
        "What each {area} is expected to reach comes from the study's own rate, which is of "
        "another kind than this count's. Its level may be off, so the ranges are wide, and you "
        "may want to set a goal of your own."
    ),
    "model": (
        "This study may have been fitted on the final rates of this same count. So no {area}'s "
        "measured rate is used here: what it is expected to reach, and its usual goal, are the "
        "model's prediction from its other figures. The model did learn from the final rates as a "
        "whole, so finishes are closer than they would be in a live count, where you would follow "
        "a forecast."
    ),
    "no rate": (
        "This study's measure is not known as a rate of response, so it only tells which {area}s "
        "are alike. The level at which the count will finish is a guess, so the ranges are wide, "
        "and you may want to set a goal of your own."
    ),
}
_CAUTIONS: dict[Basis, str] = {
    "model": "The study may be fitted on this same count, so its measured rates are not used.",
    "other rate": "The study's own rate is of another kind, so finishes are rough.",
    "no rate": "The study's measure is no rate of response, so finishes are rough.",
}


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str = ""


def rate(value: float) -> str:
    return f"{value:.1f}%" if math.isfinite(value) else "–"


def gain(value: float) -> str:
    return f"+{value:.1f}" if math.isfinite(value) else "–"


def span(lower: float, upper: float) -> str:
    places = int(upper - lower < 2)
    return f"{lower:.{places}f} to {upper:.{places}f}%" if upper - lower >= 0.1 else ""


def against_similar(behind: float, barely_started: bool = False) -> str:
    """3.2 behind, or 1.0 ahead."""
    if not math.isfinite(behind):
        return BARELY_STARTED if barely_started else "–"
    size = f"{abs(behind):.1f}"
    return "Level" if size == "0.0" else f"{size} {'behind' if behind > 0 else 'ahead'}"


def so_far_label(standing: Standing, row: int) -> str:
    is_stale = standing.reported_on[row] < standing.date
    return f"On {day(standing.reported_on[row].item())}" if is_stale else "So far"


def capital(name: str) -> str:
    return name[:1].upper() + name[1:]


def outlook(name: str, tally: Tally, is_plural: bool = False) -> str:
    """Where an area stands against its goal, as a headline."""
    so_far, goal, name = tally.so_far[0], tally.goal[0], capital(name)
    has, is_, its = ("have", "are", "their") if is_plural else ("has", "is", "its")
    if not math.isfinite(so_far):
        return f"{name} {has} no rates yet"
    if tally.is_barely_started[0]:
        return f"{name} {has} barely started, at {rate(so_far)}"
    if round(so_far, 1) >= round(goal, 1):
        return f"{name} {has} reached {its} goal of {rate(goal)}"
    over = tally.finish[0] - goal
    finishes = "finishing" if tally.upper[0] - so_far < CLOSE / 2 else "on course to finish"
    if not abs(over) >= CLOSE:
        return f"{name} {is_} {finishes} close to {its} goal"
    way = "over" if over > 0 else "short of"
    return f"{name} {is_} {finishes} about {count(abs(over), 'point')} {way} {its} goal"


def so_far_sentence(
    when: date, area: str, tally: Tally, is_whole: bool = False, among: str = ""
) -> str:
    """With no full stop. The whole study has no tracts but its own to be behind."""
    so_far, behind = tally.so_far[0], tally.behind[0]
    if not math.isfinite(so_far):
        return f"There is no rate here for {day(when)} or before"
    text = f"By {day(when)}, {rate(so_far)} of homes had responded"
    if not math.isfinite(behind) or is_whole:
        return text
    way = "behind" if behind > 0 else "ahead of"
    level = f"{abs(behind):.1f} points {way}" if abs(behind) >= 0.05 else "level with"
    return f"{text}, {level} similar {area}s{among and f' across {among}'}"


def lead(when: date, area: str, tally: Tally, is_whole: bool = False, among: str = "") -> str:
    """The line under `outlook`. `among` says where the similar tracts are."""
    text, goal = f"{so_far_sentence(when, area, tally, is_whole, among)}.", tally.goal[0]
    if tally.is_barely_started[0]:
        return f"{text} {BY_HAND}"
    if is_whole or not (tally.lower[0] <= goal <= tally.upper[0] and tally.so_far[0] < goal):
        return text
    is_short = tally.finish[0] <= goal - CLOSE
    return f"{text} It could still {'reach' if is_short else 'miss'} the goal."


def caveats(area: str, tally: Tally) -> list[str]:
    """What an area's figures rest on, where that is less than a rate for every tract."""
    notes, stale, barely = [], tally.stale[0], tally.barely_started[0]
    if stale >= 0.005:
        where = "here" if stale > 0.995 else f"for {quantity(100 * stale, '%')} of homes"
        notes.append(f"This date has no rate {where}, so the last is moved on at the usual pace.")
    if (lacking := tally.lacking[0]) >= 0.005 and math.isfinite(tally.so_far[0]):
        notes.append(f"{quantity(100 * lacking, '%')} of homes have no rates, and are left out.")
    if barely >= 0.02 and not tally.is_barely_started[0]:
        share = quantity(100 * barely, "%")
        notes.append(f"{share} of homes are in {area}s that have barely started. {BY_HAND}")
    return notes


def key_figures(tally: Tally) -> list[KeyFigure]:
    week, left = tally.week_gain[0], tally.to_respond[0]
    figures = [
        KeyFigure("So far", rate(tally.so_far[0]), f"Goal: {rate(tally.goal[0])}"),
        KeyFigure("Past week", gain(week), "points" if math.isfinite(week) else "Too early"),
        KeyFigure("Likely finish", rate(tally.finish[0]), span(tally.lower[0], tally.upper[0])),
    ]
    if math.isfinite(left):
        about = f"{left / 1e6:.3g} million" if left >= 1e6 else roughly(left)
        figures.append(KeyFigure("Yet to respond", about, "households"))
    return figures


def caution(followed: Count) -> str:
    """One line for beside the figures, where `method` has more to say."""
    return _CAUTIONS.get(followed.basis, "")


def goal_note(followed: Count, goal: Goal) -> str:
    return f"The goal is {goal.in_words(followed.basis)}."


def level_caution(tally: Tally) -> str:
    """For a whole study, whose finish has only the expected level and its own pace to go by."""
    return "The overall finish is partly an assumption." * bool(
        tally.finish[0] - tally.so_far[0] > 2
    )


def brief_goal(followed: Count, goal: Goal) -> str:
    return f"{goal_note(followed, goal)} {caution(followed)}".strip()


def stale_tract(standing: Standing, row: int) -> str:
    return (
        f"It has no rate for {day(standing.date.astype(date))}, so its curve and its finish "
        "move its last one on at the usual pace."
    )


def behind_note(area: str) -> str:
    return (
        f"Similar {area}s are those expected to finish at the same rate, anywhere in the study. "
        f"Behind is how many points a {area} is under them on the same date."
    )


def households_note(followed: Count) -> str:
    if (followed.course.outset.ceiling < 100).any():
        return (
            "Households yet to respond = households − rate so far × addresses, since the rate "
            "counts empty homes."
        )
    return "Households yet to respond = households × (100% − rate so far)."


def method(followed: Count, area: str, goal: Goal) -> list[str]:
    finish = (
        f"The likely finish is the rate so far, plus the {area}'s part of what the whole study "
        "has still to gain. That whole rests on the expected level and the recent pace, and is "
        "partly an assumption. Nine in ten finishes fell in their range in 2020, the one count "
        "that the method was set on."
    )
    counted = f" {households_note(followed)}" * bool(np.isfinite(followed.households).any())
    return [
        f"{goal_note(followed, goal)} {_BASES[followed.basis].format(area=area)}",
        f"{behind_note(area)}{counted}",
        finish,
        f"A date's figures use no later rates. {NO_CAUSE}",
    ]


def brief_method(followed: Count, area: str, whole: str) -> str:
    """As `method`, for the foot of a printed page. `whole` names the study's extent."""
    sentences = [
        caution(followed),
        "Rank is by the share of the goal reached.",
        f"Similar {area}s are those, anywhere in {whole}, expected to finish at the same rate.",
        "Rates count empty homes, and households yet to respond do not."
        * bool((followed.course.outset.ceiling < 100).any()),
        "In 2020, nine in ten finishes fell in their range.",
        "Barriers describe places, not people.",
        NO_CAUSE,
    ]
    return " ".join(filter(None, sentences))
