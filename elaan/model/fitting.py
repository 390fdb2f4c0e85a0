"""From arrays to tuned paths."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from elaan.model.path import ModelPath
from elaan.model.settings import STRUCTURES, Settings
from elaan.model.solver import policy
from elaan.model.solver.blocks import Problem
from elaan.model.solver.design import Design, build_design
from elaan.model.solver.fine_detail import has_fine_detail
from elaan.model.solver.purify import Purifier
from elaan.model.solver.raw_point import RawPoint
from elaan.model.solver.rows import Rows, distinct_rows, held_out_masks
from elaan.model.solver.tuning import Fold, Walk
from elaan.model.solver.workers import Workers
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
    "level_values",
)


@dataclass(frozen=True)
class Solution:
    """A path, and what a caller needs to calibrate intervals on it."""

    path: ModelPath
    sweeps: int
    fitted_rows: np.ndarray  # the distinct rows of X that have weight, in no meaningful order
    held_out_rows: np.ndarray | None  # of X, or None when the validation rows judged
    held_out_residuals: np.ndarray  # (points, rows)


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
    categorical: Collection[int] = (),
    directions: Mapping[int, int] | None = None,
) -> dict[str, ModelPath]:
    """Fit a path for each structure with default settings.

    Given few validation rows, it cross-validates over the training rows instead. The columns at
    the positions `categorical` hold codes with no order. `directions` is 1 or -1 for each column
    that may only raise or only lower the prediction.
    """
    if len(y_val) < FEW_VALIDATION_ROWS:
        X_val, y_val = X_val[:0], y_val[:0]
    settings = Settings(directions=directions or {})
    solutions = solve(
        X, y, X_val, y_val, structures, settings, sample_weight, seed, progress, categorical
    )
    return {structure: solution.path for structure, solution in solutions.items()}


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
    categorical: Collection[int] = (),
) -> dict[str, Solution]:
    """Fit a path for each structure. With no validation rows it holds out training rows."""
    if unknown := set(structures) - set(STRUCTURES):
        raise ValueError(f"Unknown structure {min(unknown)!r}; choose from {STRUCTURES}.")
    X, y, X_val, y_val = (np.asarray(part, np.float64) for part in (X, y, X_val, y_val))
    if not (np.isfinite(y).all() and np.isfinite(y_val).all()):
        raise ValueError("The target holds NaN or infinity. Leave those rows out.")
    solutions = {}
    with Workers(len(y), progress) as workers:
        rows = distinct_rows(X, y, sample_weight, y_val, categorical)
        shape = len(rows.positions), X.shape[1]
        centred = policy.devices(settings, "main", *shape).ridges
        design = build_design(
            X, rows.positions, rows.weights, X_val, settings, centred, workers.each, categorical
        )
        for done, structure in enumerate(structures):
            devices = policy.devices(settings, structure, *shape)
            whole = Problem(design, rows.y, rows.weights, settings, workers, devices)
            report = partial(_report, whole, rows, structure, done, len(structures))
            walk, points = _walk(whole, rows, structure, seed, report)
            path = _path(structure, walk, points, rows, cross_validated=not len(y_val))
            if len(y_val):
                # The walk measured errors on levels; users get predictions from exact values.
                held_out, residuals = None, y_val - path.predict_all(X_val, workers.each)
                path = path.rescored(residuals)
            else:
                held_out = rows.positions[np.concatenate([fold.held_out for fold in walk.folds])]
                residuals = np.array([point.residuals for point in points]) * rows.spread
            solutions[structure] = Solution(path, walk.sweeps, rows.positions, held_out, residuals)
    return solutions


def _walk(
    whole: Problem, rows: Rows, structure: str, seed: int, report: Callable[[list[RawPoint]], None]
) -> tuple[Walk, list[RawPoint]]:
    """The path, walked again with finer curves if its errors call for them and then prefer them."""

    def walked(design: Design) -> tuple[Walk, list[RawPoint]]:
        problem = Problem(
            design, rows.y, rows.weights, whole.settings, whole.workers, whole.devices
        )
        report([])
        walk = Walk(problem, _folds(problem, rows, seed), structure)
        return walk, walk.run(report)

    walk, points = walked(whole.design)
    best = min(points, key=lambda point: point.error)
    held_out = np.concatenate([fold.held_out for fold in walk.folds])
    if whole.devices.fine_curves and has_fine_detail(whole.design, best, held_out):
        finer = walked(whole.design.with_curves_of(policy.FINE_SPLINES))
        if min(point.error for point in finer[1]) < best.error:
            return finer
    return walk, points


def _report(
    whole: Problem, rows: Rows, structure: str, done: int, total: int, points: list[RawPoint]
) -> None:
    curve = tuple((len(point.effects), point.error * rows.spread) for point in points)
    share = (curve[-1][0] / whole.settings.largest_model(structure)) ** 0.5 if curve else 0.0
    stage = f"Fitting the {structure} model"
    whole.workers.report(Step(stage, (done + share) / total, structure, curve))


def _folds(whole: Problem, rows: Rows, seed: int) -> list[Fold]:
    n, total = len(rows.positions), len(rows.y)
    if total > n:
        return [Fold(whole, np.arange(n, total), np.ones(total - n))]
    if n == 1:
        return [Fold(whole, np.arange(1), np.ones(1))]
    return [
        Fold(whole.with_weights(rows.weights * ~mask), np.flatnonzero(mask), rows.weights[mask])
        for mask in held_out_masks(n, seed)
    ]


def _path(
    structure: str, walk: Walk, points: list[RawPoint], rows: Rows, cross_validated: bool
) -> ModelPath:
    """Purify each point, and return to the target's units."""
    purifier = Purifier(walk.whole, points)
    parts = [purifier.arrays(point) for point in points]
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for name in IN_TARGET_UNITS:
        arrays[name] *= rows.spread
    arrays["intercept"] += rows.centre
    categories = walk.whole.design.categories
    return ModelPath(
        arrays
        | {
            "structure": np.frombuffer(structure.encode("ascii"), np.uint8),
            "scales": walk.whole.design.scales[:, :2].copy(),
            "categories": np.array(list(categories), np.int32),
            "n_own_levels": np.array([len(own) for own in categories.values()], np.int32),
            "own_levels": np.concatenate([[], *categories.values()]),
            "directions": np.array(list(walk.settings.directions.items()), np.int32).reshape(-1, 2),
            "trials": np.array(walk.trials).reshape(-1, 3) * [1, 1, rows.spread],
            "cross_validated": np.array([cross_validated]),
            "held_out_rows": np.array([len(points[0].residuals)]),
            "validation_rmse": np.array([point.error * rows.spread for point in points]),
            "validation_se": np.array([point.error_se * rows.spread for point in points]),
            "smoothness": np.array([point.smoothness for point in points]),
            "penalty": np.array([point.penalty * rows.spread * rows.spread for point in points]),
            "converged": np.array([point.converged for point in points]),
        }
    )
