"""An outreach plan: the tracts of some places, ranked, and cut at a capacity."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from elaan.outreach.columns import median
from elaan.outreach.drivers import Reason
from elaan.outreach.segments import Reasons, find_reasons
from elaan.study.households import (
    FEW_HOUSEHOLDS,
    allows_for_empty_homes,
    counts_households,
    households,
    is_mostly_empty,
    is_unsteady,
    left_to_reach,
    lived_in_rate,
    occupied_share,
)
from elaan.study.places import EVERYWHERE, places, rows_in, whole_study
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import count, listing, quantity

Ranking = Literal["households", "rate", "shortfall"]
Unit = Literal["tracts", "households"]

RANKINGS: dict[Ranking, str] = {
    "households": "Most households to reach",
    "rate": "Lowest response",
    "shortfall": "Furthest below prediction",
}


@dataclass(frozen=True)
class PlanRequest:
    """`places` are state or county codes, and `picked` the IDs drawn or pasted beside them.

    `added` IDs are in the plan whatever their rank, and `struck` IDs never are.
    A capacity in households counts every household of the chosen tracts.
    """

    places: tuple[str, ...] = ()
    picked: tuple[str, ...] = ()
    capacity: int = 40
    unit: Unit = "tracts"
    ranking: Ranking = "households"
    added: tuple[str, ...] = ()
    struck: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Plan:
    """`order` holds every row that was weighed: the `size` chosen ones, then the rest by rank.

    `request` is the one that was carried out, and `notices` say what was left out or assumed.
    """

    snapshot: Snapshot
    request: PlanRequest
    order: np.ndarray
    size: int
    notices: tuple[str, ...]

    @property
    def rows(self) -> np.ndarray:
        return self.order[: self.size]

    @cached_property
    def reach_curve(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Effort in the request's unit, and the share of households to reach that it covers.

        Both start at zero. Picking at random gives, on average, the straight line between the ends.
        """
        left = np.nan_to_num(left_to_reach(self.snapshot)[self.order])
        if left.sum() <= 0:
            return None
        effort = _costs(self.snapshot.study, self.request.unit)[self.order]
        return np.r_[0, np.cumsum(effort)], np.r_[0, np.cumsum(left)] / left.sum()

    @property
    def reach(self) -> "Reach | None":
        if self.reach_curve is None:
            return None
        effort, share = self.reach_curve
        left = np.nansum(left_to_reach(self.snapshot)[self.rows])
        return Reach(float(left), share[self.size], effort[self.size] / effort[-1])

    @property
    def households(self) -> float:
        return float(np.nansum(households(self.snapshot.study)[self.rows]))

    def positions(self, segment: int | None) -> list[int]:
        """The positions in the plan of one segment's tracts, or of all."""
        own = np.full(self.size, True) if segment is None else self.reasons.segment_of == segment
        return np.flatnonzero(own).tolist()

    @cached_property
    def reasons(self) -> Reasons:
        return find_reasons(self.snapshot, self.rows)

    def why_listed(self, position: int) -> list[Reason]:
        """Up to three reasons for one of the chosen rows.

        Size comes first for a tract that is listed though it is expected to respond well.
        """
        snapshot, row = self.snapshot, self.order[position]
        study = snapshot.study
        found = list(dict.fromkeys(driver.reason for driver in self.reasons.barriers[position]))
        if (
            self.request.ranking == "households"
            and snapshot.predicted[row] >= snapshot.model.intercept
        ):
            own = study.tracts["households"].iat[row]
            usual = study.remember("typical households", lambda: median(households(study)))
            if own > usual:
                found.insert(0, Reason("Many households", f"{own:,.0f}", f"{usual:,.0f}"))
        return found[:3] or [Reason("Nothing stands out")]

    @property
    def where(self) -> str:
        """The places of the plan, after "in"."""
        study, request = self.snapshot.study, self.request
        if EVERYWHERE in request.places:
            return whole_study(study)
        names = [places(study)[code].name for code in request.places]
        counties = [name.removesuffix(" County") for name in names if name.endswith(" County")]
        if len(counties) == len(names) > 1 and not request.picked:
            return f"{listing(counties, 3)} counties"
        if request.picked or not names:
            names.append("your own selection")
        return listing(names, 3)

    @property
    def headline(self) -> str:
        chosen = count(self.size, self.snapshot.study.table.area)
        if (reach := self.reach) is None:
            return f"{chosen} to visit first in {self.where}"
        return (
            f"{chosen} {'holds' if self.size == 1 else 'hold'} {percent(reach.share)} "
            f"of the households to reach in {self.where}"
        )


@dataclass(frozen=True)
class Reach:
    """Non-responding households in the plan, their share, and the share at random."""

    households: float
    share: float
    at_random: float


def percent(share: float) -> str:
    return f"{quantity(100 * share)}%"


def make_plan(snapshot: Snapshot, request: PlanRequest) -> Plan:
    study = snapshot.study
    request, notices = _feasible(study, request)
    added, struck = rows_of(study, request.added), rows_of(study, request.struck)
    picked = rows_of(study, request.picked)
    if empty := int((households(study)[np.setdiff1d(picked, added)] == 0).sum()):
        notices.append(f"Left out {count(empty, study.table.area)} with no households.")
    pool = np.union1d(rows_in(study, request.places), picked)
    pool = np.union1d(pool[households(study)[pool] != 0], added)
    ranked = pool[_order(snapshot, request.ranking, pool)]
    is_struck = np.isin(ranked, struck)
    is_added = np.isin(ranked, added) & ~is_struck
    costs = _costs(study, request.unit)[ranked]
    room = request.capacity - costs[is_added].sum()
    is_open = ~is_added & ~is_struck
    chosen = is_added | (is_open & (np.cumsum(costs * is_open) <= room))
    if room < 0:
        notices.append(f"The {study.table.area}s that you added are more than your capacity.")
    order = np.r_[ranked[chosen], ranked[is_open & ~chosen], ranked[is_struck]]
    return Plan(snapshot, request, order, int(chosen.sum()), tuple(notices))


def rows_of(study: Study, geoids: tuple[str, ...]) -> np.ndarray:
    """The rows of those IDs that the study has."""
    wanted = np.array(geoids, dtype=str)
    rows = np.searchsorted(study.geoids, wanted).clip(max=len(study.geoids) - 1)
    return rows[study.geoids[rows] == wanted]


def shortfall(snapshot: Snapshot) -> np.ndarray:
    """Points by which the actual rate fell below the prediction, less the empty homes' part.

    No more can be missing than the households that did not respond, and only the lived-in share
    of what remains is theirs.
    """
    study = snapshot.study
    if not allows_for_empty_homes(study):
        return -snapshot.difference
    share = occupied_share(study)
    ceiling = 100 * share
    return (np.minimum(snapshot.predicted, ceiling) - np.minimum(study.actual, ceiling)) * share


def ranking_note(study: Study, ranking: Ranking) -> str:
    """What a ranking puts first, in a sentence or two."""
    area, adjusted = study.table.area, allows_for_empty_homes(study)
    if ranking == "households":
        check = (
            " Where most homes are empty, the actual rate is used if it leaves fewer." * adjusted
        )
        return (
            f"First come the {area}s where the most households are expected not to respond.{check}"
        )
    note = f"First come the {area}s "
    if ranking == "rate":
        note += "with the lowest predicted rate" + " among homes that are lived in" * adjusted
    else:
        note += "whose actual rate fell furthest below the prediction"
        note += ", counting only the share of homes that are lived in" * adjusted
    if counts_households(study):
        mostly_empty = ", or where most homes are empty," * adjusted
        note += f". Those with fewer than {FEW_HOUSEHOLDS} households{mostly_empty} go last"
    if ranking == "shortfall":
        note += ". The reasons listed explain the prediction; for the shortfall itself, ask locally"
    return f"{note}."


def _order(snapshot: Snapshot, ranking: Ranking, pool: np.ndarray) -> np.ndarray:
    """Positions in `pool`, most in need first. NaN sorts last, and ties go by ID."""
    study = snapshot.study
    if ranking == "households":
        # Among many empty homes, a prediction a few points too low is hundreds of households.
        left, measured = left_to_reach(snapshot), snapshot.nonresponding_households(study.actual)
        if measured is not None:
            left = np.where(is_mostly_empty(study), np.fmin(left, measured), left)
        return np.argsort(-left[pool], kind="stable")
    key = lived_in_rate(study, snapshot.predicted) if ranking == "rate" else -shortfall(snapshot)
    return np.lexsort((key[pool], is_unsteady(study)[pool], np.isnan(key[pool])))


def _costs(study: Study, unit: Unit) -> np.ndarray:
    if unit == "tracts":
        return np.ones(len(study.geoids))
    homes = households(study)
    return np.where(np.isnan(homes), np.nanmedian(homes), homes)


def _feasible(study: Study, request: PlanRequest) -> tuple[PlanRequest, list[str]]:
    """The nearest request that this study can carry out, and what to know about it."""
    notices, area = [], study.table.area
    known = tuple(code for code in request.places if code == EVERYWHERE or code in places(study))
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
