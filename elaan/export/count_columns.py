"""The columns that a file gains on a date of a running count, and what they mean."""

from typing import Any

import numpy as np

from elaan.count import wording
from elaan.count.dated import DatedSnapshot
from elaan.count.tally import Tally
from elaan.study.snapshot import Snapshot
from elaan.text import day


def tract_columns(snapshot: Snapshot, rows: np.ndarray) -> dict[str, Any]:
    if not isinstance(snapshot, DatedSnapshot):
        return {}
    standing = snapshot.standing
    figures = {
        "so_far": standing.so_far,
        "week_gain": standing.week_gain,
        "behind": standing.behind,
        "finish": standing.finish,
        "finish_lower": standing.lower,
        "finish_upper": standing.upper,
        "goal": snapshot.goal.of(snapshot.count.goals),
    }
    states = {
        "No rate": np.isnan(standing.so_far),
        wording.BARELY_STARTED: standing.barely_started,
        "Earlier rate": standing.is_stale,
    }
    status = np.select(list(states.values()), list(states), "Under way")
    return _dated(snapshot, figures, rows) | {"status": status[rows]}


def area_columns(snapshot: DatedSnapshot, tally: Tally) -> dict[str, Any]:
    figures = {
        "so_far": tally.so_far,
        "week_gain": tally.week_gain,
        "behind": tally.behind,
        "finish": tally.finish,
        "finish_lower": tally.lower,
        "finish_upper": tally.upper,
        "goal": tally.goal,
        "percent_of_goal": tally.of_goal,
        "goal_rank": np.where(tally.ranks > 0, tally.ranks, np.nan),
    }
    return _dated(snapshot, figures, slice(None))


def count_meanings(snapshot: Snapshot) -> dict[str, str]:
    if not isinstance(snapshot, DatedSnapshot):
        return {}
    area = snapshot.study.table.area
    return {
        "date": "The date of the count that the figures are for. They use no later rates.",
        "so_far": "The percentage of homes that had responded by that date.",
        "week_gain": "Points gained in the past week.",
        "behind": f"{wording.behind_note(area)} Positive is worse.",
        "finish": "The rate at which it is likely to finish.",
        "finish_lower": "The low end of the finish's range, which nine in ten fell in, in 2020.",
        "finish_upper": "The high end of the finish's range.",
        "goal": wording.goal_note(snapshot.count, snapshot.goal),
        "percent_of_goal": "100 × so_far ÷ goal.",
        "goal_rank": "1 for the area with the highest percent_of_goal.",
        "status": (
            f"Under way; Barely started, as where forms are delivered by hand, so that the {area} "
            "is not called behind; Earlier rate, where so_far is its last rate and the other "
            "figures move it on at the usual pace; or No rate."
        ),
        "expected": "The rate to plan for, which on a date is the finish.",
        "households_to_reach": wording.households_note(snapshot.count),
    }


def count_facts(snapshot: Snapshot) -> dict[str, str]:
    if not isinstance(snapshot, DatedSnapshot):
        return {}
    method = wording.method(snapshot.count, snapshot.study.table.area, snapshot.goal)
    return {
        "Households to reach": wording.households_note(snapshot.count),
        "As of": day(snapshot.date, True),
        "Following the count": " ".join(method),
    }


def _dated(snapshot: DatedSnapshot, figures: dict[str, np.ndarray], rows: Any) -> dict[str, Any]:
    return {"date": snapshot.date.isoformat()} | {n: v[rows].round(4) for n, v in figures.items()}
