"""The rows and columns of an export."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from elaan.export.count_columns import tract_columns
from elaan.outreach.barriers import why
from elaan.outreach.drivers import Driver, main_drivers
from elaan.outreach.expected import expected_lived_in, responds_well
from elaan.outreach.plan import Plan
from elaan.outreach.ranking import shortfall
from elaan.places.locations import nearest_site_names
from elaan.places.nearby import near
from elaan.places.tracts import tract_name
from elaan.progress import Progress, Step, silent
from elaan.study import wording
from elaan.study.households import (
    allows_for_empty_homes,
    counts_households,
    expected_rate,
    households,
    left_to_reach,
    lived_in_rate,
)
from elaan.study.snapshot import Snapshot
from elaan.study.unseen_states import unseen_cautions

FICTIONAL = "Fictional demo data"
N_DRIVERS = 3
_BLOCK = 4096


def tract_frame(snapshot: Snapshot, rows: np.ndarray, progress: Progress = silent) -> pd.DataFrame:
    """One line for each of `rows`, in their order."""
    frame = _first_columns(snapshot, rows, progress)
    return frame.assign(**_later_columns(snapshot, rows), model=wording.model_name(snapshot))


def plan_frame(plan: Plan, progress: Progress = silent) -> pd.DataFrame:
    """The plan's tracts by rank, each with its reasons."""
    snapshot, reasons = plan.snapshot, plan.reasons
    frame = _first_columns(snapshot, plan.rows, progress)
    return frame.assign(
        rank=np.arange(1, plan.size + 1),
        shortfall=shortfall(snapshot)[plan.rows].round(6),
        chosen_by=np.where(frame["GEOID"].isin(plan.request.added), "you", "rank"),
        segment=[reasons.segments[position].name for position in reasons.segment_of],
        why=list(map(partial(why, snapshot.study), plan.rows, reasons.barriers)),
        suggestion=["; ".join(each.kind.title for each in own) for own in reasons.barriers],
        **_later_columns(snapshot, plan.rows),
        **_parts_inside(plan),
        better_than_most=np.where(responds_well(snapshot)[plan.rows], "yes", "no"),
        **_marks(plan),
        model=wording.model_name(snapshot),
    )


def _marks(plan: Plan) -> dict[str, pd.Series]:
    """The column `note` is the demo's."""
    saved, geoids = plan.saved, plan.snapshot.study.geoids[plan.rows].tolist()
    if saved is None:
        return {}
    fields = {"team": "team", "status": "status", "field_note": "note"}
    return {
        column: pd.Series([saved.value(geoid, field) or None for geoid in geoids], dtype="str")
        for column, field in fields.items()
    }


def _parts_inside(plan: Plan) -> dict[str, np.ndarray]:
    """What the plan counts of the tracts that a border cuts."""
    inside = plan.inside[: plan.size]
    if (inside == 1).all():
        return {}
    columns = {"share_inside": inside}
    if counts_households(plan.snapshot.study):
        columns["households_inside"] = plan.doors[: plan.size].round(1)
        columns["households_to_reach_inside"] = plan.missed[: plan.size].round(1)
    return columns


def _later_columns(snapshot: Snapshot, rows: np.ndarray) -> dict[str, Any]:
    study = snapshot.study
    columns: dict[str, Any] = {"expected": expected_rate(snapshot)[rows].round(6)}
    if study.forecast:
        columns |= {
            "previous": study.previous[rows].round(6),
            "change": snapshot.change[rows].round(6),
        }
    if allows_for_empty_homes(study):
        columns["expected_lived_in"] = expected_lived_in(snapshot)[rows].round(6)
    if study.geography is not None:
        columns["near"] = pd.Series(near(study.places)[rows], dtype="str").replace("", None)
    if sites := nearest_site_names(study.atlas, rows):
        columns["nearest_site"] = pd.Series(sites[0], dtype="str").replace("", None)
        columns["miles_to_site"] = sites[1].round(2)
    if (cautions := unseen_cautions(study, study.geoids[rows])) is not None:
        columns["caution"] = cautions
    return columns | tract_columns(snapshot, rows)


def _first_columns(snapshot: Snapshot, rows: np.ndarray, progress: Progress) -> pd.DataFrame:
    """These keep their places for good, so any newer column comes after them."""
    study = snapshot.study
    columns = {
        "GEOID": study.geoids,
        "actual": study.actual,
        "predicted": snapshot.predicted,
        "lower": snapshot.lower,
        "upper": snapshot.upper,
        "split": study.split,
        "state": study.tracts["state"].to_numpy(),
        "county": study.tracts["county"].to_numpy(),
        "difference": snapshot.difference,
    }
    if np.isfinite(households(study)).any():
        columns["households"] = households(study)
    if allows_for_empty_homes(study):
        columns["addresses"] = study.tracts["addresses"].to_numpy()
        columns["predicted_lived_in"] = lived_in_rate(study, snapshot.predicted)
    if counts_households(study):
        columns["households_to_reach"] = left_to_reach(snapshot).round(1)
    if snapshot.place_offset is not None:
        columns["place_points"] = snapshot.place_offset
    frame = pd.DataFrame({name: values[rows] for name, values in columns.items()})
    frame.insert(8, "name", [tract_name(geoid) for geoid in study.geoids[rows].tolist()])
    frame = frame.assign(**_driver_columns(snapshot, rows, progress))
    if study.fictional:
        frame["note"] = FICTIONAL
    return frame.round(6) if study.table.target.unit == "%" else frame


def _driver_columns(
    snapshot: Snapshot, rows: np.ndarray, progress: Progress
) -> dict[str, pd.Series]:
    found: list[tuple[Driver, ...]] = []
    for start in range(0, len(rows), _BLOCK):
        progress(Step("Finding each tract's drivers", start / len(rows)))
        block = rows[start : start + _BLOCK]
        found += main_drivers(snapshot, block, N_DRIVERS)
    columns = {}
    for position in range(N_DRIVERS):
        drivers = [own[position] if position < len(own) else None for own in found]
        name = f"driver_{position + 1}"
        columns[name] = pd.Series([d.theme if d else None for d in drivers], dtype="str")
        columns[f"{name}_points"] = pd.Series(
            [d.points if d else None for d in drivers], dtype=float
        )
        columns[f"{name}_detail"] = pd.Series([d.fact if d else None for d in drivers], dtype="str")
    return columns
