"""The test tracts behind one cell of a confusion of fifths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from elaan.analysis.fifths import FIFTH_NAMES, fifths_of, scored_rows
from elaan.study.snapshot import Snapshot
from elaan.text import count


@dataclass(frozen=True)
class Cell:
    """A cell of the model's matrix, of a baseline's or, if `is_gap`, of the gap between the two."""

    actual: int
    predicted: int
    baseline: str | None = None
    is_gap: bool = False


def placed_by(snapshot: Snapshot, cell: Cell) -> dict[str | None, np.ndarray]:
    """The rows that each model concerned puts in the cell. The key None is the snapshot's model."""
    study, rows = snapshot.study, scored_rows(snapshot.study, cell.baseline)
    in_row = fifths_of(study.actual[rows]) == cell.actual
    return {
        model: rows[in_row & (fifths_of(_predicted(snapshot, model)[rows]) == cell.predicted)]
        for model in ([None, cell.baseline] if cell.is_gap else [cell.baseline])
    }


def cell_rows(snapshot: Snapshot, cell: Cell) -> np.ndarray:
    return np.unique(np.concatenate(list(placed_by(snapshot, cell).values())))


def cell_table(snapshot: Snapshot, cell: Cell) -> pd.DataFrame:
    """The cell's tracts, the largest miss first, and whether each model puts them there."""
    study, rows = snapshot.study, cell_rows(snapshot, cell)
    table = pd.DataFrame({"geoid": study.geoids[rows]}, index=rows)
    for name in ("state", "county"):
        table[name] = study.tracts[name].iloc[rows].to_numpy()
    table["actual"] = study.actual[rows]
    for model, placed in placed_by(snapshot, cell).items():
        prefix = "baseline_" * (model is not None)
        table[f"{prefix}predicted"] = _predicted(snapshot, model)[rows]
        if cell.is_gap:
            table[f"{prefix}in_cell"] = np.isin(rows, placed)
    misses = table.filter(like="predicted").sub(table.actual, axis=0).abs().max(axis=1)
    return table.iloc[np.argsort(-misses.to_numpy(), kind="stable")]


def cell_finding(snapshot: Snapshot, cell: Cell) -> str:
    study = snapshot.study
    actual, predicted = (FIFTH_NAMES[q - 1].lower() for q in (cell.actual, cell.predicted))
    n, *others = (len(rows) for rows in placed_by(snapshot, cell).values())
    other = study.baselines[cell.baseline].name if cell.baseline else ""
    who = "This model" if cell.is_gap or not other else other
    tracts = count(n, f"test {study.table.area}") if n else f"no test {study.table.area}"
    finding = f"{who} puts {tracts} of the {actual} fifth in the {predicted}"
    if actual == predicted:
        finding = f"{who} rightly puts {tracts} in the {actual} fifth"
    return f"{finding}, and {other} {others[0]:,}" if others else finding


def _predicted(snapshot: Snapshot, baseline: str | None) -> np.ndarray:
    return snapshot.predicted if baseline is None else snapshot.study.baselines[baseline].predicted
