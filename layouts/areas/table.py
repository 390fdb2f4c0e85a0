"""The table of areas. assets/js/areas.mjs draws its cells."""

import math
from typing import Any

import dash_ag_grid as dag

from elaan.areas.comparison import Comparison
from elaan.count import wording as count_wording
from elaan.count.dated import left_in_words
from elaan.count.tally import Tally
from elaan.study import wording
from elaan.text import quantity
from layouts.grid import sortable_grid


def area_grid() -> dag.AgGrid:
    listeners = {
        "cellMouseOver": "areaPointed",
        "cellMouseOut": "areaPointed",
        "cellKeyDown": "areaKey",
        "gridSizeChanged": "areaFit",
        "newColumnsLoaded": "areaFit",
    }
    waiting = {"noRowsToShow": "Adding up…"}
    return sortable_grid("areas-table", "code", listeners, rowHeight=42, localeText=waiting)


def columns(comparison: Comparison) -> list[dict[str, Any]]:
    """`spare` ranks the columns that give way on a narrow screen, the first to go lowest."""
    study, split = comparison.snapshot.study, comparison.split
    rate, one = study.table.target.label, comparison.division.singular
    figures, terms = [], wording.terms(study)
    if split:
        width = max(76, 14 + 9 * len(split.dollars(max(split.amounts))))
        figures.append(_figure("budget", "Budget", "Its part of the budget", width, "areas-lead"))
    if comparison.can_count:
        tip = f"Households {left_in_words(comparison.snapshot)}"
        look = "" if split or comparison.progress else "areas-lead"
        figures += [
            _figure("reach", "To reach", tip, 84, look, spare=5 if split else 0),
            _figure("households", "Households", "Homes that are lived in", 94, spare=2),
        ]
    rates = [
        _figure("predicted", f"{terms.predicted} rate", rate, 76, spare=3 * comparison.can_count),
        _figure("actual", "Last count" if study.forecast else "Actual rate", rate, 60, spare=1),
    ]
    if comparison.progress:
        figures, rates = [*_progress_columns(), *figures], []
    return [
        {"field": "name", "headerName": one[0].upper() + one[1:], "cellRenderer": "AreaName"}
        | {"flex": 1, "minWidth": 112, "comparator": {"function": "areaOrder"}},
        *figures,
        *rates,
        {"field": "barriers", "headerName": "Leading barriers", "cellRenderer": "AreaBarriers"}
        | {"flex": 1.4, "minWidth": 180, "sortable": False, "context": {"spare": 4}},
        {"colId": "plan", "headerName": "", "width": 58, "cellRenderer": "AreaPlan"}
        | {"sortable": False, "pinned": "right"},
    ]


def lines(comparison: Comparison, colours: list[str]) -> list[dict[str, Any]]:
    """Each figure is there to sort by, and under `said` as it is shown."""
    study, split, shares = comparison.snapshot.study, comparison.split, comparison.share_to_reach
    division, found = comparison.division, []
    has_states = division.by != "state" and len(set(comparison.states)) > 1
    measured = comparison.previous if study.forecast else comparison.actual
    for i in comparison.order.tolist():
        counts = {"reach": comparison.to_reach[i], "households": comparison.households[i]}
        rates = {"predicted": comparison.predicted[i], "actual": measured[i]}
        said = {name: f"{n:,.0f}" for name, n in counts.items() if math.isfinite(n)}
        said |= {name: wording.rate(study, x) for name, x in rates.items() if math.isfinite(x)}
        if math.isfinite(shares[i]):
            said["share"] = quantity(shares[i], "%")
        if comparison.progress:
            rates, in_words = _progress_of(comparison.progress.tally, i)
            said = {name: said[name] for name in counts if name in said} | in_words
        if split:
            said["budget"] = split.dollars(split.amounts[i])
        barriers = [[name, f"{share:.0%}"] for name, share in comparison.barriers[i]]
        found.append(
            {
                "code": str(division.codes[i]),
                "name": division.names[i],
                "state": comparison.states[i] if has_states else "",
                "colour": colours[i],
                "said": said,
                "barriers": barriers or [[comparison.silences[i], ""]],
                "budget": float(split.amounts[i]) if split else None,
                **{
                    name: float(x) if name in said else None for name, x in (counts | rates).items()
                },
            }
        )
    return found


def _progress_columns() -> list[dict[str, Any]]:
    return [
        _figure("rank", "Rank", "By the share of its goal reached; 1 is the best", 54, spare=7),
        _figure("reached", "Of goal", "The share of its goal reached", 58, "areas-lead"),
        _figure("so_far", "So far", "Homes that have responded", 64),
        _figure("goal", "Goal", "The rate that it aims for", 62, spare=8),
        _figure("finish", "Likely finish", "Where it is likely to finish", 64, spare=6),
        _figure(
            "ahead", "Against similar", "Points behind or ahead of similar tracts", 96, spare=6
        ),
    ]


def _progress_of(tally: Tally, i: int) -> tuple[dict[str, Any], dict[str, str]]:
    """An area's figures on a date, and those that it has, in words."""
    rates = {"so_far": tally.so_far[i], "goal": tally.goal[i], "finish": tally.finish[i]}
    figures = rates | {
        "rank": tally.ranks[i],
        "reached": tally.of_goal[i],
        "ahead": -tally.behind[i],
    }
    if not tally.ranks[i]:
        return figures, {}
    said = {name: count_wording.rate(value) for name, value in rates.items()}
    said |= {"rank": f"{tally.ranks[i]:,}", "reached": f"{tally.of_goal[i]:.0f}%"}
    behind = count_wording.against_similar(tally.behind[i], tally.is_barely_started[i])
    return figures, said | {"ahead": behind}


def _figure(
    field: str, heading: str, tip: str, width: int, look: str = "", spare: int = 0
) -> dict[str, Any]:
    return {
        "field": field,
        "headerName": heading,
        "headerTooltip": tip,
        "type": "rightAligned",
        "cellClass": f"ag-right-aligned-cell {look}",
        "width": width,
        "context": {"spare": spare},
        "valueFormatter": {"function": f"params.data.said.{field} || '–'"},
    }
