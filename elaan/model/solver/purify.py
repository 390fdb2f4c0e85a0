"""Turn the solver's coefficients into effects fit to be read, leaving predictions unchanged.

A surface contains curves of its own. They are moved to the covariates' curves, so that what stays
is what no sum of two curves could say about the training rows:

    (a, b) = argmin ‖f_jk − a(x_j) − b(x_k)‖²_W,
    f_jk ← f_jk − a − b,     f_j ← f_j + a,     f_k ← f_k + b.

Then each effect's mean moves to the intercept, and its importance is ‖f_e‖_W.
"""

from functools import cache, partial

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver.bands import POINTS, Bands
from elaan.model.solver.blocks import Problem
from elaan.model.solver.kernels import LANES, WIDTH
from elaan.model.solver.purify_levels import LevelPurifier
from elaan.model.solver.raw_point import RawPoint

# Of a surface's coefficients: those of the first covariate alone, then of the second alone.
MARGINS = np.concatenate([np.arange(1, LANES) * LANES, np.arange(1, LANES)])


def margin_projection(problem: Problem, pair: Effect) -> np.ndarray:
    """The map from a surface's coefficients to those of the two curves nearest to it."""
    gram = _pair_moments(problem, pair)
    covariance = gram[MARGINS] - np.outer(gram[0, MARGINS], gram[0])
    # Where rows cannot tell two curves apart, the ridge leaves each what it had.
    system = covariance + np.eye(len(gram))[MARGINS] * (0.1 / problem.n_rows + 1e-5)
    return np.linalg.solve(system[:, MARGINS], system)


def _pair_moments(problem: Problem, pair: Effect) -> np.ndarray:
    gram = problem.gram(pair).astype(np.float64)
    return gram / gram[0, 0]


class Purifier:
    """Purifies the points of a path under the weights of `problem`."""

    def __init__(self, problem: Problem, points: list[RawPoint]) -> None:
        self.problem = problem
        used = {j for point in points for effect in point.effects for j in effect}
        self._bands = Bands(problem, sorted(used - problem.design.categories.keys()))
        self._projection = cache(partial(margin_projection, problem))
        self._pair_moments = cache(partial(_pair_moments, problem))
        self._moments: dict[int, np.ndarray] = {}

    def arrays(self, point: RawPoint) -> dict[str, np.ndarray]:
        """One point's share of the arrays that `ModelPath` names."""
        self.problem.workers.pulse()
        curves, surfaces = self.problem.design.curves, self.problem.design.surfaces
        fine, coarse = curves.size + 1, surfaces.size + 1
        columns = sorted({j for effect in point.effects for j in effect})
        slot = {j: i for i, j in enumerate(columns)}
        coef = dict(zip(point.effects, point.coef, strict=True))
        pairs = sorted(effect for effect in point.effects if len(effect) == 2)

        intercept = point.intercept
        curve = np.zeros((len(columns), fine + LANES))
        surface = np.zeros((len(pairs), LANES * LANES))
        surface_variance = np.zeros(len(pairs))
        by_level = LevelPurifier(self.problem, coef, point.error)
        intercept += by_level.mean
        for j, margin in by_level.margins.items():
            curve[slot[j], fine:] += margin
        for i, pair in enumerate(pairs):
            if pair in by_level.variances:
                surface_variance[i] = by_level.variances[pair]
                continue
            gram = self._pair_moments(pair)
            surface[i] = coef[pair][:WIDTH]
            margins = self._projection(pair) @ surface[i]
            curve[slot[pair[0]], fine + 1 :] += margins[: LANES - 1]
            curve[slot[pair[1]], fine + 1 :] += margins[LANES - 1 :]
            surface[i, MARGINS] -= margins
            mean = gram[0] @ surface[i]
            surface[i, 0] -= mean
            intercept += mean
            surface_variance[i] = surface[i] @ gram @ surface[i]

        curve_variance = np.zeros(len(columns))
        for i, j in enumerate(columns):
            if (j,) in by_level.variances:
                curve_variance[i] = by_level.variances[j,]
                continue
            if (j,) in coef:
                curve[i, :fine] = coef[j,][:fine]
            moments = self._curve_moments(j)
            mean = moments[0] @ curve[i]
            curve[i, 0] -= mean
            intercept += mean
            curve_variance[i] = curve[i] @ moments @ curve[i]

        ends = np.array(pairs, np.int32).reshape(-1, 2)
        left, right = surfaces.to_splines[ends[:, 0]], surfaces.to_splines[ends[:, 1]]
        own = curves.to_splines[columns] @ curve[:, :fine, None]
        taken = surfaces.to_splines[columns] @ curve[:, fine:, None]
        for j in slot.keys() & self.problem.settings.directions:
            # The solver keeps a direction but for rounding. This keeps it exactly.
            direction, splines = self.problem.settings.directions[j], own[slot[j], :-1]
            splines[:] = direction * np.maximum.accumulate(direction * splines)
        smooth = [j for j in columns if j not in self.problem.design.categories]
        errors = np.zeros((len(columns), POINTS + 1))
        errors[[slot[j] for j in smooth]] = self._bands.errors(smooth) * point.error
        level_values = by_level.packed()
        return {
            "n_level_values": np.array([len(level_values)]),
            "level_values": level_values,
            "intercept": np.array([intercept]),
            "n_curves": np.array([len(columns)], np.int32),
            "n_surfaces": np.array([len(pairs)], np.int32),
            "curve_columns": np.array(columns, np.int32),
            "curve_selected": np.array([(j,) in coef for j in columns], bool),
            "curve_coef": np.concatenate([own, taken], axis=1).reshape(-1, fine + coarse),
            "curve_errors": errors,
            "curve_importance": np.sqrt(curve_variance.clip(min=0)),
            "surface_columns": ends,
            "surface_coef": left @ surface.reshape(-1, LANES, LANES) @ right.transpose(0, 2, 1),
            "surface_importance": np.sqrt(surface_variance.clip(min=0)),
        }

    def _curve_moments(self, j: int) -> np.ndarray:
        if j not in self._moments:
            design = self.problem.design
            table = np.hstack([design.curves.tables[j], design.surfaces.tables[j]])
            shares = self.problem.shares(j)
            self._moments[j] = (table.T * (shares / shares.sum())) @ table
        return self._moments[j]
