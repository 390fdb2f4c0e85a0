"""From a plan to a saved one and back, and which tracts the saved ones hold."""

import secrets
from collections.abc import Iterable
from datetime import date

import numpy as np

from elaan.count.dated import DatedSnapshot
from elaan.errors import ElaanError
from elaan.outreach.expected import expected_lived_in, study_quantile
from elaan.outreach.plan import Plan, PlanRequest, rows_of
from elaan.outreach.ranking import Ranking, goes_last
from elaan.study.households import counts_households
from elaan.study.saved_plans import SavedPlan
from elaan.study.snapshot import Snapshot
from elaan.text import count

MOST_SAVED = 5000


def fix_plan(plan: Plan, name: str) -> SavedPlan:
    study = plan.snapshot.study
    if plan.size > MOST_SAVED:
        raise ElaanError(
            f"A saved plan holds at most {count(MOST_SAVED, study.table.area)}, and this one has "
            f"{plan.size:,}. Save one for each county or state."
        )
    return SavedPlan(
        id=secrets.token_hex(5),
        name=name,
        where=plan.where + " and elsewhere" * bool(len(plan.elsewhere)),
        ranking=plan.request.ranking,
        saved_on=date.today(),
        geoids=tuple(study.geoids[plan.rows].tolist()),
        inside=tuple(plan.inside[: plan.size].tolist()),
    )


def reopen(snapshot: Snapshot, saved: SavedPlan) -> Plan:
    """Its tracts in their saved order, with this model's figures."""
    study = snapshot.study
    rows = rows_of(study, saved.geoids)
    inside = np.array(saved.inside)[np.isin(saved.geoids, study.geoids[rows])]
    lost = len(saved.geoids) - len(rows)
    notice = f"Left out {count(lost, study.table.area)} that this study no longer has."
    by_households = saved.ranking == "households" and counts_households(study)
    ranking: Ranking = "households" if by_households else "rate"
    if saved.ranking == "behind" and isinstance(snapshot, DatedSnapshot):
        ranking = "behind"
    request = PlanRequest(capacity=len(rows), ranking=ranking)
    return Plan(snapshot, request, rows, inside, len(rows), (notice,) * bool(lost), saved)


def held_shares(plans: Iterable[SavedPlan]) -> dict[str, float]:
    """The largest part of each tract that any of these plans holds."""
    held: dict[str, float] = {}
    for plan in plans:
        for geoid, part in zip(plan.geoids, plan.inside, strict=True):
            held[geoid] = max(part, held.get(geoid, 0))
    return held


def is_among_hardest(snapshot: Snapshot) -> np.ndarray:
    """The study's lowest fifth by expected response, less those that any plan would put last."""
    is_low = expected_lived_in(snapshot) <= study_quantile(snapshot, 0.2)
    return is_low & ~goes_last(snapshot.study, 1.0)
