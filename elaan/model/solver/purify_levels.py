"""Purify the effects of categories, as purify.py does the others.

A surface θ_l'φ(x_k) gives up a height a_l for each level, and a curve b'φ(x_k). With C_l the
level's Gram matrix, centred,

    b = (Σ_l C_l)⁻¹ Σ_l C_l θ_l,     a_l = the mean of (θ_l − b)'φ over level l.

A level that training never saw has every effect at zero, which is the average.
"""

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.blocks import Problem


class LevelPurifier:
    """One point's tables by level, and what they hand to the intercept and to smooth curves."""

    def __init__(self, problem: Problem, coef: dict[Effect, np.ndarray], noise: float) -> None:
        self._problem, self._noise, design = problem, noise, problem.design
        used = sorted(design.categories.keys() & {j for effect in coef for j in effect})
        self._shares = {j: problem.gram((j,))[:, 0, 0] for j in used}
        self._tables: dict[Effect, np.ndarray] = {
            (j,): coef.get((j,), np.zeros(design.width))[: design.n_levels(j)].copy() for j in used
        }
        self.margins: dict[int, np.ndarray] = {}  # in the functions of a surface's side
        self.variances: dict[Effect, float] = {}
        self.mean = 0.0
        for effect in sorted(coef):
            if len(effect) == 2 and design.has_category(effect):
                self._purify_surface(effect, coef[effect])
        for j, shares in self._shares.items():
            mean = float(np.average(self._tables[j,], weights=shares))
            self._tables[j,] = (self._tables[j,] - mean) * (shares > 0)
            self.variances[j,] = float(shares @ self._tables[j,] ** 2)
            self.mean += mean

    def packed(self) -> np.ndarray:
        """The tables in the order of the model's effects, each curve's with its standard errors."""
        parts = [np.zeros(0)]
        for effect, table in self._tables.items():
            parts.append(table.ravel())
            if len(effect) == 1:
                shares, n = self._shares[effect[0]], self._problem.n_rows
                # The error of a level's mean less the overall mean, with the ridge as a few rows.
                variance = (1 - shares).clip(min=0) / (n * shares + policy.LEVEL_RIDGE / 4)
                parts.append(self._noise * np.sqrt(variance))
        return np.concatenate(parts)

    def _purify_surface(self, pair: Effect, coef: np.ndarray) -> None:
        design, gram = self._problem.design, self._problem.gram(pair)
        j, k = design.sides(pair)
        theta = coef[: gram[:, 0].size].reshape(gram.shape[:2])
        seen = self._shares[j] > 0
        means = gram[:, 0] / gram[:, 0, :1].clip(min=1e-300)
        centred = gram - gram[:, 0, :, None] * means[:, None]
        ridge = np.eye(gram.shape[1]) * (0.1 / self._problem.n_rows + 1e-9)
        curve = np.linalg.solve(centred.sum(axis=0) + ridge, np.einsum("lab,lb->a", centred, theta))
        pure = theta - curve
        heights = (means * pure).sum(axis=1)
        pure[:, 0] -= heights
        pure *= seen[:, None]
        self._tables[j,] += heights
        self.variances[pair] = float(np.einsum("la,lab,lb->", pure, gram, pure))
        if k in design.categories:
            functions = design.level_operands(pair)[2]
            self._tables[k,] += functions @ curve
            table = pure @ functions.T * (self._shares[k] > 0)
        else:
            self.margins[k] = self.margins.get(k, 0) + curve
            table = pure @ design.surfaces.to_splines[k].T
        self._tables[pair] = table if j < k else table.T
