"""Saved plans on the Outreach page. assets/js/lib/saved-list.mjs draws the open one's list."""

from collections.abc import Sequence
from typing import Any

from dash import html

from elaan.outreach.listing import Listing
from elaan.outreach.plan import Plan
from elaan.study.saved_plans import FIELDS, STATUSES, SavedPlan
from elaan.study.study import Study
from layouts.components import goes_to, icon, icon_button, link
from layouts.outreach.plan_list import segment_colours
from layouts.state.view import View


def opening(plan_id: str | None) -> dict[str, object]:
    """The keys that open a saved plan whole, or with None a new one."""
    return {"plan": plan_id} | dict.fromkeys(("team", "filter", "segment", "tract"))


def plan_links(plans: Sequence[SavedPlan], page: str) -> list[Any]:
    """A link for each, which opens it on that page."""

    def chip(plan: SavedPlan) -> html.A:
        done = html.Small(f"{plan.n_done:,} of {len(plan.geoids):,} done")
        return link([html.Span(plan.name), done], "plan-chip", page=page, **opening(plan.id))

    return [html.Strong("Saved plans"), *map(chip, plans)] if plans else []


def bar(view: View, plans: Sequence[SavedPlan], opened: SavedPlan | None) -> list[Any]:
    """The saved plans to choose from, or the way back from the open one and what to do with it."""
    if opened is None:
        return plan_links(plans, "outreach")
    back = html.Button([icon("back"), "All plans"], className="button", **goes_to(**opening(None)))
    follow = None
    if view.study.attachments.rates:
        follow = link([icon("chart"), "Progress"], "button", page="progress", tract=None)
    if view.library.read_only:
        return [back, follow, html.P("This dashboard is read-only.", className="note")]
    rename, delete = ({f"data-{act}-plan": opened.id} for act in ("rename", "delete"))
    name: Any = {"data-name": opened.name}
    return [
        back,
        follow,
        icon_button("edit", "Rename this plan", **rename, **name),
        icon_button("trash", "Delete this plan", **delete, **name),
    ]


def list_data(view: View, plan: Plan, listed: Listing) -> dict[str, Any] | None:
    if plan.saved is None:
        return None
    colours, study = segment_colours(plan, view.palette), view.study
    counted = plan.reach is not None
    lines = [
        {
            **{key: getattr(line, key) for key in ("rank", "geoid", "name", "place", "site")},
            "remark": line.remark or "responds better than most" * line.responds_well,
            "figure": f"{plan.missed[line.rank - 1]:,.0f} to reach" * counted,
            "why": " · ".join(barrier.kind.name for barrier in line.barriers) or line.silence,
            "colour": colours[line.segment],
            "point": point_of(study, plan.rows[line.rank - 1]),
        }
        for line in listed.lines
    ]
    return {
        "id": plan.saved.id,
        "study": view.study_key,
        "size": len(plan.saved.geoids),
        "canChange": not view.library.read_only,
        "statuses": STATUSES,
        "longest": FIELDS,
        "lines": lines,
        "marks": marks_by_tract(plan.saved),
    }


def marks_by_tract(plan: SavedPlan) -> dict[str, dict[str, str]]:
    marks: dict[str, dict[str, str]] = {}
    for (geoid, field), mark in plan.marks.items():
        marks.setdefault(geoid, {})[field] = mark.value
    return marks


def point_of(study: Study, row: int) -> str:
    """Latitude,longitude of a point inside the tract, or "" if it has no shape."""
    if study.geography is None or study.geography.shapes[row] is None:
        return ""
    lon, lat = study.geography.centres[row]
    return f"{lat:.5f},{(lon + 180) % 360 - 180:.5f}"
