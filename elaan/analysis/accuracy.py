"""How close predictions come to the actual rates, on test tracts only."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from elaan.analysis.fifths import confusion_counts, scored_rows
from elaan.model.scores import rmse
from elaan.study.fit import STRUCTURE_LABELS, STRUCTURES
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

# The measurement is in docs/comparison.md.
STRONGER_BOOSTING = (
    "Slower boosting can do better than these trees: on the 2020 Census for the whole nation, "
    "LightGBM’s error was 1 to 2% lower."
)
# A row of the model table, and that model's predictions for the test tracts.
_Entry = tuple[dict[str, Any], np.ndarray]


def scores(actual: np.ndarray, predicted: np.ndarray) -> dict[str, float]:
    errors = actual - predicted
    if len(errors) == 0:
        return {"test_tracts": 0}
    root, standard_error = rmse(errors)
    return {
        "test_tracts": len(errors),
        "rmse": root,
        "rmse_se": standard_error,
        "mean_absolute_error": float(np.abs(errors).mean()),
        "r_squared": 1 - root**2 / actual.var() if np.ptp(actual) else np.nan,
        "right_fifth_percent": 100 * np.trace(confusion_counts(actual, predicted)) / len(errors),
    }


def paired_gap(errors: np.ndarray, reference: np.ndarray) -> tuple[float, float]:
    """One RMSE less another on the same tracts, and the standard error of that difference."""
    roots = [rmse(each)[0] for each in (errors, reference)]
    if len(errors) < 2 or min(roots) == 0:
        return roots[0] - roots[1], np.nan
    influence = errors**2 / (2 * roots[0]) - reference**2 / (2 * roots[1])
    return roots[0] - roots[1], float(influence.std(ddof=1) / np.sqrt(len(errors)))


def model_table(snapshot: Snapshot) -> pd.DataFrame:
    """The snapshot's model, the best of each structure on validation, and the baselines.

    Main effects and interactions count what was selected. Once purified, a model has a curve
    for each of its covariates. `rmse_gap` is a row's error less the snapshot's.
    """
    study, tested = snapshot.study, scored_rows(snapshot.study)
    actual, own = study.actual[tested], snapshot.predicted[tested]
    shown = (snapshot.structure, snapshot.point)
    others = study.remember("test entries", lambda: _fixed_entries(study))
    entries = {shown: _path_entry(study, *shown)} | others
    rows = []
    for key, (row, predicted) in entries.items():
        known = np.isfinite(predicted)
        gap, gap_se = paired_gap((actual - predicted)[known], (actual - own)[known])
        rows.append(row | {"rmse_gap": gap, "rmse_gap_se": gap_se, "shown": key == shown})
    table = pd.DataFrame(rows).sort_values("rmse", kind="stable", ignore_index=True)
    return table.astype(dict.fromkeys(["covariates", "main_effects", "interactions"], "Int64"))


def coverage(snapshot: Snapshot) -> float:
    """The percentage of test tracts whose actual rate lies in its 90% interval."""
    rows = scored_rows(snapshot.study)
    actual = snapshot.study.actual[rows]
    return 100 * float(np.mean((snapshot.lower[rows] <= actual) & (actual <= snapshot.upper[rows])))


def _fixed_entries(study: Study) -> dict[Hashable, _Entry]:
    """The rows of the model table that the slider does not change."""
    best = [(s, study.paths[s].best) for s in STRUCTURES if s in study.paths]
    entries: dict[Hashable, _Entry] = {key: _path_entry(study, *key) for key in best}
    tested = scored_rows(study)
    for key, baseline in study.baselines.items():
        predicted = baseline.predicted[tested].astype(float)
        known = np.isfinite(predicted)
        row = {
            "model": baseline.name,
            "settings": baseline.settings,
            **scores(study.actual[tested][known], predicted[known]),
            "covariates": baseline.n_covariates,
            "main_effects": baseline.n_main,
            "interactions": baseline.n_interactions,
        }
        entries[key] = row, predicted
    return entries


def _path_entry(study: Study, structure: str, index: int) -> _Entry:
    path, tested = study.paths[structure], scored_rows(study)
    point, predicted = path.points[index], study.at(structure, index).predicted[tested]
    named = {path.readable: "the readable size", path.best: "best on validation"}
    row = {
        "model": f"ELAAN {STRUCTURE_LABELS[structure].lower()}",
        "settings": named.get(index, "chosen on the slider"),
        **scores(study.actual[tested], predicted),
        "covariates": len(point.covariates),
        "main_effects": len(point.main_effects),
        "interactions": len(point.interactions),
    }
    return row, predicted
