"""A model's view of a study on one date of its count, which plans, areas and files take as any."""

from collections.abc import Callable, Hashable
from datetime import date
from typing import TypeVar

import numpy as np

from elaan.count.course import Standing
from elaan.count.following import count_of
from elaan.count.goals import Goal
from elaan.data.dated_rates.dates import typed_date
from elaan.memo import Memo
from elaan.model.additive import AdditiveModel
from elaan.study.snapshot import Snapshot
from elaan.text import day

T = TypeVar("T")
LATEST = "latest"
USUAL_GOAL = Goal()


class DatedSnapshot(Snapshot):
    """Its expected rate is the likely finish, and its households to reach are yet to respond."""

    def __init__(self, undated: Snapshot, at: int, goal: Goal) -> None:
        vars(self).update(vars(undated))
        self.undated = undated
        self.count, self.at, self.goal = count_of(undated.study), at, goal
        self.date = self.count.dates[at]
        self._of_date = Memo(24)

    @property
    def model(self) -> AdditiveModel:
        return self.undated.model

    @property
    def standing(self) -> Standing:
        return self.count.course.on(self.at)

    @property
    def likely_finish(self) -> np.ndarray:
        return self.standing.finish

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self._of_date(key, compute)

    remember_until_changed = remember

    def nonresponding_households(self, rate: np.ndarray | None = None) -> np.ndarray | None:
        if rate is not None or not self.study.table.counts_households:
            return super().nonresponding_households(rate)
        return self.count.yet_to_respond(self.standing.so_far)


def on_date(snapshot: Snapshot, when: date | None, goal: Goal = USUAL_GOAL) -> DatedSnapshot:
    """On the latest date up to `when`, or with None on the latest of all."""
    at = count_of(snapshot.study).position(when)
    recent = snapshot.remember_until_changed("dates", lambda: Memo(3))
    return recent((at, goal), lambda: DatedSnapshot(snapshot, at, goal))


def parse_date(text: str) -> date | None:
    """None stands for the latest."""
    return None if text.strip().lower() == LATEST else typed_date(text)


def barely_started(snapshot: Snapshot) -> np.ndarray:
    """With no date, none has."""
    if isinstance(snapshot, DatedSnapshot):
        return snapshot.standing.barely_started
    return np.zeros(len(snapshot.study.geoids), dtype=bool)


def left_in_words(snapshot: Snapshot) -> str:
    """Which households are those to reach, after "Households"."""
    if isinstance(snapshot, DatedSnapshot):
        return f"that had not responded by {day(snapshot.date)}"
    return "expected not to respond"
