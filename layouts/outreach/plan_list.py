"""The plan's ranked list."""

from typing import Any

import dash_ag_grid as dag

from elaan.outreach.barriers import Barrier
from elaan.outreach.institutions import INSTITUTION
from elaan.outreach.listing import Figure, Listing
from elaan.outreach.plan import Plan
from elaan.plots.palette import Palette
from layouts.grid import sortable_grid


def segment_colours(plan: Plan, palette: Palette) -> list[str]:
    """The leftover group is grey, so that it does not look like a finding."""
    segments = enumerate(plan.reasons.segments)
    return [palette.categories[i] if segment.kinds else palette.neutral for i, segment in segments]


def plan_grid() -> dag.AgGrid:
    listeners = {"cellClicked": "planCell", "cellKeyDown": "planCell", "sortChanged": "planSorted"}
    listeners |= dict.fromkeys(
        ("rowDataUpdated", "gridSizeChanged", "newColumnsLoaded"), "planFollow"
    )
    return sortable_grid(
        "plan-list",
        "geoid",
        listeners,
        rowHeight=62,
        rowSelection={"mode": "singleRow", "checkboxes": False},
        localeText={"noRowsToShow": "Nothing matches"},
        getRowClass={"function": "params.data.look"},
    )


def columns(listing: Listing, area: str) -> list[dict[str, Any]]:
    """The figure that the plan is ranked by comes third. On a narrow screen the others give way."""
    first, *rest = map(_number, listing.figures)
    return [
        {"field": "rank", "headerName": "#", "width": 52, "cellRenderer": "PlanRank"},
        {"field": "name", "headerName": area.capitalize(), "cellRenderer": "PlanName"}
        | {"comparator": {"function": "areaOrder"}},
        first | {"width": 84},
        {"field": "why", "headerName": "What stands in the way", "cellRenderer": "PlanWhy"}
        | {"flex": 1, "minWidth": 180},
        *rest,
        {"colId": "strike", "headerName": "Strike", "width": 58, "cellRenderer": "PlanStrike"}
        | {"sortable": False, "pinned": "right"},
    ]


def rows(plan: Plan, listing: Listing, palette: Palette) -> list[dict[str, Any]]:
    colours, segments = segment_colours(plan, palette), plan.reasons.segments
    first_easy = next((line for line in listing.lines if line.responds_well), None)
    return [
        {key: value for key, value in vars(line).items() if key not in ("barriers", "marks")}
        | {
            "segment": segments[line.segment].name,
            "remark": line.remark or "not hard" * line.responds_well,
            "look": "responds-well" * line.responds_well + " ends-hard" * (line is first_easy),
            "colour": colours[line.segment],
            "why": list(map(_reason, line.barriers))
            or [[part.capitalize()] for part in line.silence.split("; ")],
            "texts": {figure.key: figure.texts[at] for figure in listing.figures},
        }
        | {figure.key: figure.values[at] for figure in listing.figures}
        for at, line in enumerate(listing.lines)
    ]


def _reason(barrier: Barrier) -> list[str]:
    """An institution's words leave no room for its figure."""
    if barrier.kind == INSTITUTION:
        return [barrier.phrase]
    return [barrier.phrase, barrier.value, barrier.typical]


def _number(figure: Figure) -> dict[str, Any]:
    return {
        "field": figure.key,
        "headerName": figure.heading,
        "headerTooltip": figure.meaning,
        "type": "rightAligned",
        "width": max(66, 9 * len(figure.heading)),
        "valueFormatter": {"function": f"params.data.texts.{figure.key}"},
    }
