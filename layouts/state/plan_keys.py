"""The Outreach page's keys: read into a plan's request, and written into links."""

import math
from collections.abc import Iterable, Sequence
from typing import cast

from elaan.outreach.plan import PlanRequest, Unit, rows_of
from elaan.outreach.ranking import RANKINGS, Ranking
from elaan.places.codes import find_place, shares_in, why_missing
from elaan.study.households import counts_households
from elaan.study.study import Study
from layouts.state.count_keys import COUNT_KEYS, has_count
from layouts.state.id_keys import geoids_of
from layouts.state.links import url_of
from layouts.state.view import View

PLAN_KEYS: tuple[str, ...] = (
    "places",
    "picked",
    "capacity",
    "unit",
    "rank",
    "added",
    "struck",
    "plan",
    "unheld",
)
PLAN_KEYS += COUNT_KEYS
# What narrows the list, and so the printouts.
LIST_KEYS = ("segment", "filter", "team")
DEFAULT_CAPACITY = {"tracts": 40, "households": 50_000}
LARGEST_CAPACITY = 10**9


def changes_of(view: View) -> dict[int, float]:
    """The selected tract's what-if, from whatif=GEOID,column:value,..."""

    def parse(text: str) -> dict[int, float]:
        geoid, *pairs = text.split(",")
        changes = {int(j): float(value) for j, value in (pair.split(":") for pair in pairs)}
        if not all(map(math.isfinite, changes.values())):
            raise ValueError(text)
        return changes if geoid == view.get("tract") else {}

    return view.parsed("whatif", parse, {})


def route(view: View, path: str, keys: Iterable[str] = (), **more: object) -> str:
    """The address of a printout or a download of this view."""
    query = {key: view.get(key) for key in ("structure", "size", *keys) if view.get(key)}
    return url_of(view, path, {**query, **more})


def plan_request(view: View) -> PlanRequest:
    can_count = counts_households(view.study)
    unit = view.choice("unit", ["tracts", *["households"] * can_count], "tracts")
    rankings = [ranking for ranking in RANKINGS if can_count or ranking != "households"]
    rankings = [ranking for ranking in rankings if has_count(view) or ranking != "behind"]
    rankings = [
        ranking for ranking in rankings if not view.study.forecast or ranking != "shortfall"
    ]
    if view.get("rank") == "behind" and has_count(view) and not view.get("date"):
        view.correct("date", "“Furthest behind” needs a date, so the latest is shown.", "latest")
    return PlanRequest(
        places=places_of(view),
        picked=geoids_of(view, "picked", "selection"),
        capacity=view.parsed("capacity", _capacity, DEFAULT_CAPACITY[unit]),
        unit=cast(Unit, unit),
        ranking=cast(Ranking, view.choice("rank", rankings, PlanRequest.ranking)),
        added=geoids_of(view, "added", "additions"),
        struck=geoids_of(view, "struck", "strikes"),
    )


def edits_within(
    study: Study, request: PlanRequest, places: Sequence[str], picked: Sequence[str]
) -> dict[str, str]:
    """The keys for a plan that moves to these places. Tracts added elsewhere stay behind."""
    if not request.added:
        return {}
    shares, rows = shares_in(study.atlas, places), rows_of(study, request.added)
    shares[rows_of(study, tuple(picked))] = 1
    return {"added": ",".join(study.geoids[rows[shares[rows] > 0]].tolist())}


def _capacity(text: str) -> int:
    if (capacity := int(float(text))) < 0:
        raise ValueError(text)
    return min(capacity, LARGEST_CAPACITY)


def places_of(view: View) -> tuple[str, ...]:
    asked = dict.fromkeys(filter(None, view.get("places").split(",")))
    known = tuple(code for code in asked if find_place(view.study.atlas, code))
    if lost := [code for code in asked if code not in known]:
        view.correct("places", why_missing(view.study.atlas, lost), ",".join(known))
    return known
