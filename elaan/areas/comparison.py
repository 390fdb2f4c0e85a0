"""Each area's households, rates and barriers under one model."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

import numpy as np

from elaan.areas.area_sets import AreaSet, By, divide, state_names
from elaan.areas.budget import Allocation, split_budget
from elaan.areas.progress import AreasProgress, areas_progress
from elaan.count.dated import DatedSnapshot
from elaan.errors import ElaanError
from elaan.outreach.barriers import (
    MOST_NAMED,
    NO_BARRIER,
    NO_FIGURES,
    has_figures,
    leading_barriers,
)
from elaan.study.households import (
    base_of_rate,
    counts_households,
    formula,
    households,
    left_to_reach,
)
from elaan.study.snapshot import Snapshot

# A barrier leads in an area if at least this share of its households to reach live with it.
LEADING_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class Comparison:
    """One value an area in each array, NaN where the study cannot give it."""

    snapshot: Snapshot
    division: AreaSet
    households: np.ndarray
    actual: np.ndarray
    predicted: np.ndarray
    previous: np.ndarray
    change: np.ndarray
    to_reach: np.ndarray
    barriers: list[list[tuple[str, float]]]
    progress: AreasProgress | None = None
    split: Allocation | None = None

    @property
    def can_count(self) -> bool:
        return counts_households(self.snapshot.study)

    @property
    def share_to_reach(self) -> np.ndarray:
        return _ratio(100 * self.to_reach, self.households)

    @property
    def order(self) -> np.ndarray:
        """First the furthest from its goal, the most households to reach, or the lowest."""
        if self.progress:
            return np.argsort(self.progress.tally.of_goal, kind="stable")
        return np.argsort(-self.to_reach if self.can_count else self.predicted, kind="stable")

    @cached_property
    def silences(self) -> list[str]:
        """What to say of each area if it has no leading barrier."""
        study = self.snapshot.study
        judged = has_figures(study, np.arange(len(study.geoids))) @ self.division.shares
        return [NO_BARRIER if weight else NO_FIGURES for weight in judged]

    @cached_property
    def states(self) -> list[str]:
        """Each area's state, by name."""
        names = state_names(self.snapshot.study)
        return [names[code] for code in self.division.states.tolist()]

    @cached_property
    def labels(self) -> list[str]:
        """The names, with its state after a county's where there are several states."""
        names = self.division.names.tolist()
        if self.division.by != "county" or len(set(self.states)) == 1:
            return names
        pairs = zip(names, self.states, strict=True)
        return [name if name == state else f"{name}, {state}" for name, state in pairs]

    def with_budget(
        self, total: Decimal, minimum: Decimal = Decimal(0), maximum: Decimal | None = None
    ) -> "Comparison":
        if not self.can_count:
            raise ElaanError(f"A budget cannot be split. {formula(self.snapshot.study)}")
        return replace(self, split=split_budget(self.to_reach, total, minimum, maximum))


def compare_areas(snapshot: Snapshot, by: By, within: str = "") -> Comparison:
    return snapshot.remember_until_changed(
        ("areas", by, within), lambda: _compare(snapshot, by, within)
    )


def _compare(snapshot: Snapshot, by: By, within: str) -> Comparison:
    study, division = snapshot.study, divide(snapshot.study, by, within)
    shares, base = division.shares, base_of_rate(study)

    def total(values: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(values) @ shares > 0, np.nan_to_num(values) @ shares, np.nan)

    def mean(rate: np.ndarray) -> np.ndarray:
        return _ratio(total(rate * base), total(np.isfinite(rate) * base))

    # Rounded as in the export of tracts, so that its column adds up to these.
    to_reach = left_to_reach(snapshot).round(1)
    weights = np.nan_to_num(to_reach) if counts_households(study) else base
    barriers = []
    for start, end in pairwise(shares.indptr):
        rows = shares.indices[start:end]
        found = leading_barriers(study, rows, weights[rows] * shares.data[start:end])
        barriers.append([each for each in found[:MOST_NAMED] if each[1] >= LEADING_SHARE])
    rates = (
        mean(study.actual),
        mean(snapshot.predicted),
        mean(study.previous),
        mean(snapshot.change),
    )
    progress = areas_progress(snapshot, by, within) if isinstance(snapshot, DatedSnapshot) else None
    return Comparison(
        snapshot, division, total(households(study)), *rates, total(to_reach), barriers, progress
    )


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.where(whole > 0, whole, np.nan)
