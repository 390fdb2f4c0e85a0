"""The rows and columns of an export."""

import numpy as np
import pandas as pd

from elaan.outreach.drivers import Driver, column_contributions, main_drivers, suggestions, why
from elaan.outreach.plan import Plan, shortfall
from elaan.progress import Progress, Step, silent
from elaan.study import wording
from elaan.study.households import (
    allows_for_empty_homes,
    counts_households,
    households,
    left_to_reach,
    lived_in_rate,
)
from elaan.study.snapshot import Snapshot

FICTIONAL = "Fictional demo data"
N_DRIVERS = 3
_BLOCK = 4096


def tract_frame(snapshot: Snapshot, rows: np.ndarray, progress: Progress = silent) -> pd.DataFrame:
    """One line for each of `rows`, in their order."""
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
    frame.insert(8, "name", [wording.tract_name(geoid) for geoid in study.geoids[rows].tolist()])
    frame = frame.assign(**_driver_columns(snapshot, rows, progress))
    if study.fictional:
        frame["note"] = FICTIONAL
    return frame.round(6) if study.table.target.unit == "%" else frame


def plan_frame(plan: Plan, progress: Progress = silent) -> pd.DataFrame:
    """The plan's tracts by rank, each with its reasons."""
    snapshot = plan.snapshot
    frame = tract_frame(snapshot, plan.rows, progress)
    reasons = plan.reasons
    return frame.assign(
        rank=np.arange(1, plan.size + 1),
        shortfall=shortfall(snapshot)[plan.rows].round(6),
        chosen_by=np.where(frame["GEOID"].isin(plan.request.added), "you", "rank"),
        segment=[reasons.segments[position].name for position in reasons.segment_of],
        why=[why(plan.why_listed(position)) for position in range(plan.size)],
        suggestion=["; ".join(s.title for s in suggestions(own)) for own in reasons.barriers],
    )


def _driver_columns(
    snapshot: Snapshot, rows: np.ndarray, progress: Progress
) -> dict[str, pd.Series]:
    study = snapshot.study
    found: list[tuple[Driver, ...]] = []
    for start in range(0, len(rows), _BLOCK):
        progress(Step("Finding each tract's drivers", start / len(rows)))
        block = rows[start : start + _BLOCK]
        found += main_drivers(study, block, column_contributions(snapshot, block), N_DRIVERS)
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
