"""The few tracts of a place to go to next during a count: the head of its plan, in words."""

from dataclasses import dataclass

import numpy as np

from elaan.count import wording
from elaan.count.dated import DatedSnapshot
from elaan.outreach.barriers import silence
from elaan.outreach.plan import PlanRequest, make_plan
from elaan.outreach.saved import held_shares
from elaan.places.locations import short_places, site_distances
from elaan.places.tracts import tract_name
from elaan.study.saved_plans import SavedPlan

_BARRIERS = 2


@dataclass(frozen=True)
class Stop:
    """`to_respond` counts only the part of the tract that is inside the place."""

    row: int
    geoid: str
    name: str
    place: str
    details: str
    so_far: str
    week_gain: str
    behind: str
    to_respond: str
    barriers: list[str]
    is_behind: bool


def next_stops(
    snapshot: DatedSnapshot,
    places: tuple[str, ...],
    picked: tuple[str, ...] = (),
    most: int = 8,
    saved: SavedPlan | None = None,
) -> list[Stop]:
    """A `saved` plan takes the place of the places and the picked tracts."""
    places, picked = ((), saved.geoids) if saved else (places, picked)
    parts = held_shares([saved] if saved else [])
    study, standing = snapshot.study, snapshot.standing
    plan = make_plan(snapshot, PlanRequest(places, picked, capacity=most, ranking="behind"))
    towns, sites = short_places(study.places, plan.rows), site_distances(study.atlas, plan.rows)
    stops = []
    for at, row in enumerate(plan.rows.tolist()):
        if np.isnan(standing.behind[row]):
            break
        geoid = str(study.geoids[row])
        part = parts.get(geoid, 1)
        inside = plan.inside[at] * part
        barriers = [str(barrier) for barrier in plan.reasons.barriers[at][:_BARRIERS]]
        stops.append(
            Stop(
                row=row,
                geoid=geoid,
                name=tract_name(geoid),
                place=towns[at],
                details=" · ".join(
                    filter(None, [f"{inside:.0%} inside" * bool(inside < 0.995), sites[at]])
                ),
                so_far=wording.rate(standing.so_far[row]),
                week_gain=wording.gain(standing.week_gain[row]),
                behind=wording.against_similar(standing.behind[row]),
                to_respond=f"{plan.missed[at] * part:,.0f}",
                barriers=barriers or [silence(study, row).partition(";")[0]],
                is_behind=bool(standing.behind[row] > 0),
            )
        )
    return stops


def stops_note(stops: list[Stop], area: str) -> str:
    """What the list is, since in a place that is doing well it runs on past those behind."""
    behind = sum(stop.is_behind for stop in stops)
    if behind == len(stops):
        return f"The {area}s furthest behind similar ones"
    if not behind:
        return f"No {area} here is behind similar ones. These are the least ahead"
    return f"Only {behind} {'is' if behind == 1 else 'are'} behind similar {area}s"
