"""The paper's objective by dense linear algebra, sharing no code with the solver."""

from itertools import combinations

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import block_diag, cho_factor, cho_solve


class DenseProblem:
    """Every curve and surface of a few covariates, with the full basis of each built."""

    def __init__(self, X, y, scales, n_splines, smoothness, weights=None, pairs=True):
        units = [np.interp(x, *scale) for x, scale in zip(X.T, scales, strict=True)]
        self.effects = [(j,) for j in range(len(units))]
        bases = [_splines(unit, n_splines[0]) for unit in units]
        penalties = [_roughness(n_splines[0])] * len(units)
        side, eye = _roughness(n_splines[1]), np.eye(n_splines[1])
        for j, k in combinations(range(len(units)), 2) if pairs else ():
            left, right = _splines(units[j], n_splines[1]), _splines(units[k], n_splines[1])
            self.effects.append((j, k))
            bases.append((left[:, :, None] * right[:, None, :]).reshape(len(y), -1))
            penalties.append(np.kron(side, eye) + np.kron(eye, side))

        ends = np.cumsum([len(penalty) for penalty in penalties])
        self.cells = dict(zip(self.effects, np.split(np.arange(ends[-1]), ends[:-1]), strict=True))
        self.shares = np.full(len(y), 1 / len(y)) if weights is None else weights / weights.sum()
        self.basis = np.hstack(bases)
        self.basis -= self.shares @ self.basis
        self.mean = self.shares @ y
        self.variance = self.shares @ (y - self.mean) ** 2
        self.slope = self.basis.T @ (self.shares * y)
        self.system = (self.basis.T * self.shares) @ self.basis
        self.system += smoothness * block_diag(*penalties) + 1e-11 * np.eye(ends[-1])

    def _solve(self, support, slope):
        cells = np.concatenate([self.cells[effect] for effect in support])
        factor = cho_factor(self.system[cells][:, cells], check_finite=False)
        return cells, cho_solve(factor, slope[cells], check_finite=False)

    def objective(self, support) -> float:
        """Mean squared error plus roughness, at the best coefficients for these effects."""
        cells, coef = self._solve(support, self.slope)
        return self.variance - self.slope[cells] @ coef

    def fitted(self, support) -> np.ndarray:
        cells, coef = self._solve(support, self.slope)
        return self.mean + self.basis[:, cells] @ coef

    def gain(self, effect, residual) -> float:
        """What one more effect would take off the objective, with the others held."""
        slope = self.basis.T @ (self.shares * residual)
        cells, coef = self._solve([effect], slope)
        return slope[cells] @ coef

    def drop_costs(self, support) -> dict:
        """What losing each effect would add to the objective, with the others held."""
        cells, solution = self._solve(support, self.slope)
        coef = np.zeros(len(self.slope))
        coef[cells] = solution
        own = {effect: self.cells[effect] for effect in support}
        return {effect: coef[c] @ self.system[c][:, c] @ coef[c] for effect, c in own.items()}

    def optimum(self, size: int, hierarchy: bool) -> float:
        supports = combinations(self.effects, size)
        if hierarchy:
            supports = (s for s in supports if all((j,) in s for effect in s for j in effect))
        return min(map(self.objective, supports))


def support_of(point) -> list[tuple[int, ...]]:
    return [*((j,) for j in point.main_effects), *point.interactions]


def _splines(unit, size):
    return BSpline(np.arange(-3, size + 1) / (size - 3), np.eye(size), 3)(unit)


def _roughness(size):
    differences = np.diff(np.eye(size), 2, axis=0)
    return differences.T @ differences
