"""Pointwise standard errors of curves, taking the choice of effects as given.

With A = B'WB + λ1 S over all the curves, and b(x) curve j's functions at x,

    se(x)² = σ²/n · b(x)' [A_jj⁻¹ + ((A⁻¹)_jj − A_jj⁻¹)] b(x).

The first term is the posterior variance of the curve fitted alone. The second is what correlated
curves add, worked out on each one's few smoothest functions. σ is the point's held-out error.
"""

import numpy as np

from elaan.model.solver import policy
from elaan.model.solver.blocks import Problem, invert
from elaan.model.solver.screening import cross_products
from elaan.model.splines import spline_basis

POINTS = 33


class Bands:
    """A curve's posterior variance when fitted alone, plus what correlated curves add to it."""

    def __init__(self, problem: Problem, columns: list[int]) -> None:
        design, curves = problem.design, problem.design.curves
        self._slot = {j: i for i, j in enumerate(columns)}
        self._n_rows = problem.n_rows
        self._latest: tuple[list[int], np.ndarray] = ([], np.zeros((0, POINTS + 1)))
        smoothness = policy.starting_smoothness(problem.n_rows, len(design.usable))
        blocks = [problem.block((j,), smoothness) for j in columns]
        places = spline_basis(np.append(np.linspace(0, 1, POINTS), np.nan), curves.size)
        functions = places.T @ curves.to_splines[columns]
        self._alone = np.array(
            [
                ((f @ block.inverse) * f).sum(axis=1)
                for f, block in zip(functions, blocks, strict=True)
            ]
        )

        shared = slice(1, policy.SMOOTH_FUNCTIONS + 1)
        means = np.array([block.gram[0, shared] for block in blocks]).reshape(
            -1, 1, policy.SMOOTH_FUNCTIONS
        )
        self._functions = functions[:, :, shared] - means
        tables = (curves.tables[columns, :, shared] - means).transpose(0, 2, 1)
        covariance = cross_products(
            problem,
            design.levels[columns],
            np.ascontiguousarray(tables, np.float32),
            *problem.sample(policy.SAMPLE_ROWS),
        )
        penalty = problem.penalties.total((0,), smoothness)[shared] + 1e-5
        self._system = covariance + np.diag(np.tile(penalty, len(columns)))

    def errors(self, columns: list[int]) -> np.ndarray:
        """For noise of size 1, along each curve's unit scale and then at its missing level."""
        if not columns:
            return np.zeros((0, POINTS + 1))
        if columns != self._latest[0]:
            slots, each = np.array([self._slot[j] for j in columns]), np.arange(len(columns))
            cells = (
                policy.SMOOTH_FUNCTIONS * slots[:, None] + np.arange(policy.SMOOTH_FUNCTIONS)
            ).ravel()
            system = self._system[cells].take(cells, axis=1)
            shape = (len(columns), policy.SMOOTH_FUNCTIONS, len(columns), policy.SMOOTH_FUNCTIONS)
            together = invert(system).reshape(shape)[each, :, each]
            extra = together - np.linalg.inv(system.reshape(shape)[each, :, each])
            functions = self._functions[slots]
            variance = self._alone[slots] + ((functions @ extra) * functions).sum(axis=2)
            self._latest = columns, np.sqrt(variance.clip(min=0) / self._n_rows)
        return self._latest[1]
