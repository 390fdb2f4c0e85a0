"""Standard errors of curves."""

import numpy as np

from elaan.model.blocks import Problem
from elaan.model.splines import spline_basis
from elaan.model.tuning import Stop

POINTS = 33


class Bands:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        curves = problem.design.curves
        grid = np.append(np.linspace(0, 1, POINTS), np.nan)
        self._grids = spline_basis(grid, curves.size).T @ curves.to_splines

    def errors(self, columns: list[int], stop: Stop) -> np.ndarray:
        out = np.zeros((len(columns), POINTS + 1))
        for i, j in enumerate(columns):
            grid = self._grids[j]
            out[i] = ((grid @ self.problem.block((j,), stop.smoothness).inverse) * grid).sum(axis=1)
        return np.sqrt(out.clip(min=0) * stop.error**2 / self.problem.n_rows)
