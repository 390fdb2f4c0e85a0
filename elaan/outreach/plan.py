"""An outreach plan: the tracts of some places, ranked, and cut at a capacity."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from elaan.count.dated import DatedSnapshot, on_date
from elaan.outreach.ranking import Ranking, in_order
from elaan.outreach.segments import Reasons, find_reasons
from elaan.places.codes import Place, find_place, in_words, shares_in
from elaan.places.regions import EVERYWHERE
from elaan.study.households import counts_households, households, left_to_reach
from elaan.study.saved_plans import SavedPlan
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import count

Unit = Literal["tracts", "households"]
_SLIVER = 0.005


@dataclass(frozen=True)
class PlanRequest:
    """`places` are codes that `find_place` knows, and `picked` the IDs drawn or pasted.

    `added` IDs are in the plan whatever their rank, and `struck` IDs never are. `held` has
    the part of each ID that other plans hold, which is left out.
    A capacity in households counts every household of the chosen tracts.
    """

    places: tuple[str, ...] = ()
    picked: tuple[str, ...] = ()
    capacity: int = 40
    unit: Unit = "tracts"
    ranking: Ranking = "rate"
    added: tuple[str, ...] = ()
    struck: tuple[str, ...] = ()
    held: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Reach:
    """The plan's households that will not respond, their share of all, and the share at random."""

    households: float
    share: float
    at_random: float


@dataclass(frozen=True, eq=False)
class Plan:
    """`order` holds every row that was weighed: the `size` chosen ones, then the rest by rank.

    `inside` is the part of each that lies in the plan's places. `request` is the one that was
    carried out, and `notices` say what was left out or assumed. A `saved` plan weighs no others.
    """

    snapshot: Snapshot
    request: PlanRequest
    order: np.ndarray
    inside: np.ndarray
    size: int
    notices: tuple[str, ...]
    saved: SavedPlan | None = None
    n_held: int = 0

    @property
    def rows(self) -> np.ndarray:
        return self.order[: self.size]

    @property
    def doors(self) -> np.ndarray:
        """Households, along `order`."""
        return np.nan_to_num(households(self.snapshot.study)[self.order]) * self.inside

    @cached_property
    def missed(self) -> np.ndarray:
        """Households to reach, along `order`."""
        return np.nan_to_num(left_to_reach(self.snapshot)[self.order]) * self.inside

    @property
    def effort_unit(self) -> Unit:
        """Only the ranking by households takes the cost to be per tract."""
        return self.request.unit if self.request.ranking == "households" else "households"

    @cached_property
    def reach_curve(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Effort in `effort_unit`, and the share of the missed households that it covers.

        Both start at zero. Picking at random gives, on average, the straight line between the ends.
        """
        if self.missed.sum() <= 0:
            return None
        effort = _costs(self.snapshot.study, self.effort_unit, self.order, self.inside)
        return np.r_[0, np.cumsum(effort)], np.r_[0, np.cumsum(self.missed)] / self.missed.sum()

    @property
    def reach(self) -> Reach | None:
        if self.reach_curve is None:
            return None
        effort, share = self.reach_curve
        missed = float(self.missed[: self.size].sum())
        return Reach(missed, share[self.size], effort[self.size] / effort[-1])

    @cached_property
    def elsewhere(self) -> np.ndarray:
        """The chosen rows that were added by hand from outside the plan's places."""
        study, request = self.snapshot.study, self.request
        added = np.intersect1d(rows_of(study, request.added), self.rows)
        if not (len(added) and (request.places or request.picked)):
            return added[:0]
        outside = added[shares_in(study.atlas, request.places)[added] == 0]
        return np.setdiff1d(outside, rows_of(study, request.picked))

    @cached_property
    def unplaced(self) -> np.ndarray:
        """Lived-in rows that may lie in its towns or districts, but have no shape to tell by."""
        study = self.snapshot.study
        if study.geography is None or all(where.kind == "whole" for where in self.wheres):
            return self.order[:0]
        rows = np.flatnonzero(np.isnan(study.geography.centres[:, 0]) & (households(study) != 0))
        counties = study.geoids[np.setdiff1d(self.order, self.elsewhere)].astype("U5")
        return np.setdiff1d(rows[np.isin(study.geoids[rows].astype("U5"), counties)], self.order)

    @cached_property
    def reasons(self) -> Reasons:
        return find_reasons(self.snapshot.study, self.rows)

    @property
    def wheres(self) -> list[Place]:
        codes = (EVERYWHERE,) if EVERYWHERE in self.request.places else self.request.places
        return [where for code in codes if (where := find_place(self.snapshot.study.atlas, code))]

    @property
    def where(self) -> str:
        """The places of the plan, after "in"."""
        return self.saved.where if self.saved else in_words(self.wheres, bool(self.request.picked))


def make_plan(snapshot: Snapshot, request: PlanRequest) -> Plan:
    study = snapshot.study
    if request.ranking == "behind" and not isinstance(snapshot, DatedSnapshot):
        snapshot = on_date(snapshot, None)
    request, notices = _feasible(study, request)
    added, struck = rows_of(study, request.added), rows_of(study, request.struck)
    picked = rows_of(study, request.picked)
    if empty := int((households(study)[np.setdiff1d(picked, added)] == 0).sum()):
        notices.append(f"Left out {count(empty, study.table.area)} with no households.")
    shares = shares_in(study.atlas, request.places)
    shares[picked] = 1
    shares[households(study) == 0] = 0
    held = np.setdiff1d(_held(study, dict(request.held), shares), added)
    if len(held):
        notices.append(f"Left out {count(len(held), study.table.area)} that saved plans hold.")
    shares[held] = 0
    shares[added] = 1
    ranked = in_order(snapshot, request.ranking, np.flatnonzero(shares), shares)
    is_struck = np.isin(ranked, struck)
    is_added = np.isin(ranked, added) & ~is_struck
    costs = _costs(study, request.unit, ranked, shares[ranked])
    room = request.capacity - costs[is_added].sum()
    is_open = ~is_added & ~is_struck
    chosen = is_added | (is_open & (np.cumsum(costs * is_open) <= room))
    if room < 0:
        notices.append(f"The {study.table.area}s that you added are more than your capacity.")
    order = np.r_[ranked[chosen], ranked[is_open & ~chosen], ranked[is_struck]]
    return Plan(
        snapshot, request, order, shares[order], int(chosen.sum()), tuple(notices), n_held=len(held)
    )


def rows_of(study: Study, geoids: tuple[str, ...]) -> np.ndarray:
    """The rows of those IDs that the study has."""
    wanted = np.array(geoids, dtype=str)
    rows = np.searchsorted(study.geoids, wanted).clip(max=len(study.geoids) - 1)
    return rows[study.geoids[rows] == wanted]


def _held(study: Study, held: dict[str, float], shares: np.ndarray) -> np.ndarray:
    """The rows of a plan that others have. Across a border, each side may have its own part."""
    rows = rows_of(study, tuple(held))
    theirs, ours = np.array([held[geoid] for geoid in study.geoids[rows].tolist()]), shares[rows]
    covers = (theirs > ours) & (theirs + ours > 1 + _SLIVER)
    return rows[(ours > 0) & (covers | (np.abs(theirs - ours) < _SLIVER))]


def _costs(study: Study, unit: Unit, rows: np.ndarray, inside: np.ndarray) -> np.ndarray:
    if unit == "tracts":
        return np.ones(len(rows))
    homes = households(study)[rows]
    unknown = np.isnan(homes)
    return (
        np.where(unknown, np.nanmedian(households(study)) if unknown.any() else 0, homes) * inside
    )


def _feasible(study: Study, request: PlanRequest) -> tuple[PlanRequest, list[str]]:
    """The nearest request that this study can carry out, and what to know about it."""
    notices, area = [], study.table.area
    known = tuple(code for code in request.places if find_place(study.atlas, code))
    if unknown := len(request.places) - len(known):
        notices.append(f"Left out {count(unknown, 'place')} that this study does not have.")
    geoids = (*request.picked, *request.added)
    if unknown := len(geoids) - len(rows_of(study, geoids)):
        notices.append(f"Left out {count(unknown, area)} that this study does not have.")
    request = replace(request, places=known)
    if study.table.rate_kind == "other":
        notices.append(
            "This list takes a low value to mean low response. If a high value of this study's "
            "measure is the bad one, the list is upside down."
        )
    if not counts_households(study):
        if request.ranking == "households":
            request = replace(request, ranking="rate")
        if request.unit == "households":
            request = replace(request, unit="tracts", capacity=PlanRequest.capacity)
            notices.append(f"This study cannot count households, so the capacity is in {area}s.")
    return request, notices
