"""The plan's ranked list."""

import math
from typing import Any

import dash_ag_grid as dag

from elaan.outreach.plan import Plan, shortfall
from elaan.plots.palette import Palette
from elaan.study import wording
from elaan.study.households import (
    allows_for_empty_homes,
    counts_households,
    left_to_reach,
    lived_in_rate,
)
from elaan.study.study import Study

MOST_LISTED = 1000


def segment_colours(plan: Plan, palette: Palette) -> list[str]:
    """The leftover group is grey, so that it does not look like a finding."""
    segments = enumerate(plan.reasons.segments)
    return [palette.categories[i] if segment.topics else palette.neutral for i, segment in segments]


def plan_grid() -> dag.AgGrid:
    return dag.AgGrid(
        id="plan-list",
        getRowId="params.data.geoid",
        defaultColDef={"sortable": True, "resizable": False, "suppressMovable": True}
        | {"wrapHeaderText": True, "cellDataType": False},
        dashGridOptions={
            "rowHeight": 62,
            "headerHeight": 44,
            "animateRows": False,
            # Arrow keys move within the list, and Tab leaves it.
            "tabToNextCell": {"function": "false"},
            "tabToNextHeader": {"function": "false"},
            "rowSelection": {"mode": "singleRow", "checkboxes": False},
            "suppressScrollOnNewData": True,
            "suppressColumnVirtualisation": True,
            "includeHiddenColumnsInQuickFilter": True,
            "localeText": {"noRowsToShow": "Nothing to list", "noMatchingRows": "Nothing matches"},
        },
        eventListeners={
            "cellClicked": ["planCell(params)"],
            "cellKeyDown": ["planCell(params)"],
            "sortChanged": ["planSorted(params)"],
            "rowDataUpdated": ["planFollow(params)"],
            "gridSizeChanged": ["planFollow(params)"],
            "newColumnsLoaded": ["planFollow(params)"],
        },
        style={"height": "100%"},
    )


def columns(plan: Plan) -> list[dict[str, Any]]:
    """The figure that the plan is ranked by comes third. On a narrow screen the others give way."""
    study = plan.snapshot.study
    lived_in = plan.request.ranking == "rate" and allows_for_empty_homes(study)
    figures = {
        "reach": _number("reach", "To reach", "Households expected not to respond", 0),
        "shortfall": _number("shortfall", "Points short", "How far below the prediction", 1),
        "lived": _number("lived", "Lived-in rate", "Predicted rate of lived-in homes", 0, study),
        "predicted": _number("predicted", "Predicted", study.table.target.label, 0, study),
        "actual": _number("actual", "Actual", study.table.target.label, 0, study),
    }
    by_ranking = {"households": "reach", "shortfall": "shortfall", "rate": "predicted"}
    first = "lived" if lived_in else by_ranking[plan.request.ranking]
    rest = ["reach"] * counts_households(study) + ["predicted", "actual"]
    area = study.table.area.capitalize()
    return [
        {"field": "rank", "headerName": "#", "width": 52, "cellRenderer": "PlanRank"},
        {"field": "name", "headerName": area, "width": 128, "cellRenderer": "PlanName"},
        figures[first],
        {"field": "why", "headerName": "Why it is hard to count", "cellRenderer": "PlanWhy"}
        | {"flex": 1, "minWidth": 180},
        *(figures[name] for name in rest if name != first),
        {"colId": "strike", "headerName": "Strike", "width": 58, "cellRenderer": "PlanStrike"}
        | {"sortable": False, "pinned": "right"},
        *({"field": field, "hide": True} for field in ("geoid", "county", "segment")),
    ]


def lines(plan: Plan, palette: Palette, segment: int | None = None) -> list[dict[str, Any]]:
    """The first MOST_LISTED tracts of the plan, or of one of its segments."""
    snapshot, study, reasons = plan.snapshot, plan.snapshot.study, plan.reasons
    figures = {
        "reach": left_to_reach(snapshot),
        "shortfall": shortfall(snapshot),
        "lived": lived_in_rate(study, snapshot.predicted),
        "predicted": snapshot.predicted,
        "actual": study.actual,
    }
    counties, added = study.tracts["county"], set(plan.request.added)
    found, colours = [], segment_colours(plan, palette)
    for position in plan.positions(segment)[:MOST_LISTED]:
        row, group = plan.rows[position], reasons.segment_of[position]
        geoid = str(study.geoids[row])
        found.append(
            {
                "rank": position + 1,
                "geoid": geoid,
                "name": wording.tract_name(geoid),
                "county": counties.iat[row],
                "added": geoid in added,
                "segment": reasons.segments[group].name,
                "colour": colours[group],
                "why": [list(reason) for reason in plan.why_listed(position)],
                **{name: _rounded(values[row]) for name, values in figures.items()},
            }
        )
    return found


def _number(
    field: str, heading: str, tip: str, decimals: int, rate_of: Study | None = None
) -> dict[str, Any]:
    unit = rate_of.table.target.unit if rate_of else ""
    digits = decimals if rate_of is None or unit else "null"
    return {
        "field": field,
        "headerName": heading,
        "headerTooltip": tip,
        "type": "rightAligned",
        "width": 80 if field != "actual" else 66,
        "valueFormatter": {"function": f"planNumber(params.value, {digits}, '{unit}')"},
    }


def _rounded(value: float) -> float | None:
    return float(f"{value:.6g}") if math.isfinite(value) else None
