"""From arrays to tuned paths."""

from collections.abc import Sequence

import numpy as np

from elaan.model.blocks import Problem
from elaan.model.design import build_design
from elaan.model.path import ModelPath
from elaan.model.purify import Purifier
from elaan.model.rows import Rows, distinct_rows, held_out_masks
from elaan.model.settings import STRUCTURES, Settings
from elaan.model.tuning import Fold, Stop, walk
from elaan.model.workers import Workers
from elaan.progress import Progress, Step, silent

# Fewer validation rows than this choose a model mostly by luck.
FEW_VALIDATION_ROWS = 100
IN_TARGET_UNITS = (
    "intercept",
    "curve_coef",
    "curve_errors",
    "curve_importance",
    "surface_coef",
    "surface_importance",
)


def fit_paths(
    X: np.ndarray,
    y: np.ndarray,
    X_val: np.ndarray,
    y_val: np.ndarray,
    *,
    structures: Sequence[str],
    sample_weight: np.ndarray | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> dict[str, ModelPath]:
    """Fit a path for each structure with default settings.

    Given few validation rows, it cross-validates over the training rows instead.
    """
    if len(y_val) < FEW_VALIDATION_ROWS:
        X_val, y_val = X_val[:0], y_val[:0]
    return solve(X, y, X_val, y_val, structures, Settings(), sample_weight, seed, progress)[0]


def solve(
    X: np.ndarray,
    y: np.ndarray,
    X_val: np.ndarray,
    y_val: np.ndarray,
    structures: Sequence[str],
    settings: Settings,
    sample_weight: np.ndarray | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> tuple[dict[str, ModelPath], int]:
    """The paths, and the sweeps of descent they took. With no validation rows it makes folds."""
    if unknown := set(structures) - set(STRUCTURES):
        raise ValueError(f"Unknown structure {min(unknown)!r}; choose from {STRUCTURES}.")
    X, y, X_val, y_val = (np.asarray(part, np.float64) for part in (X, y, X_val, y_val))
    paths, sweeps = {}, 0
    with Workers(len(y), progress) as workers:
        workers.pulse()
        rows = distinct_rows(X, y, sample_weight, y_val)
        design = build_design(X, rows.positions, rows.weights, X_val, settings, workers.each)
        whole = Problem(design, rows.y, rows.weights, settings, workers)
        if len(y_val):
            folds = [Fold(whole, np.arange(len(rows.positions), len(rows.y)), np.ones(len(y_val)))]
        else:
            folds = [
                Fold(
                    Problem(design, rows.y, rows.weights * ~mask, settings, workers),
                    np.flatnonzero(mask),
                    rows.weights[mask],
                )
                for mask in held_out_masks(rows, seed)
            ]
        purifier = Purifier(whole)
        for done, structure in enumerate(structures):

            def report(stops: list[Stop], done: int = done, structure: str = structure) -> None:
                curve = tuple((len(stop.effects), stop.error * rows.spread) for stop in stops)
                share = (done + curve[-1][0] / settings.max_effects) / len(structures)
                workers.report(Step(f"Fitting the {structure} model", share, structure, curve))

            stops, trials = walk(whole, folds, rows.weights, structure, report)
            arrays = _collect(stops, purifier, rows, workers)
            arrays["structure"] = np.frombuffer(structure.encode("ascii"), np.uint8)
            arrays["scales"] = design.scales
            arrays["trials"] = np.array(trials).reshape(-1, 3) * [1, 1, rows.spread]
            arrays["cross_validated"] = np.array([not len(y_val)])
            path = ModelPath(arrays)
            # The walk measured errors on levels; users get predictions from exact values.
            paths[structure] = (
                path.rescored(path.predict_all(X_val) - y_val) if len(y_val) else path
            )
            sweeps += stops[-1].sweeps
    return paths, sweeps


def _collect(
    stops: list[Stop], purifier: Purifier, rows: Rows, workers: Workers
) -> dict[str, np.ndarray]:
    """Purify each stop, and return to the target's units."""
    parts = []
    for stop in stops:
        workers.pulse()
        parts.append(purifier.arrays(stop))
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for name in IN_TARGET_UNITS:
        arrays[name] *= rows.spread
    arrays["intercept"] += rows.centre
    return arrays | {
        "validation_rmse": np.array([stop.error * rows.spread for stop in stops]),
        "validation_se": np.array([stop.error_se * rows.spread for stop in stops]),
        "smoothness": np.array([stop.smoothness for stop in stops]),
        "penalty": np.array([stop.penalty * rows.spread * rows.spread for stop in stops]),
        "converged": np.array([stop.converged for stop in stops]),
    }
