"""Find curves that cancel: near-duplicate covariates, fitted with opposite signs.

With f_j and f_k purified, they cancel if

    ‖f_j‖ and ‖f_k‖ ≥ VISIBLE,     and     corr(f_j, f_k) < OPPOSED.

Each then looks far stronger than the two are together, and neither can be read alone.
"""

from collections import defaultdict
from functools import cache, partial

import numpy as np

from elaan.model.solver import policy
from elaan.model.solver.blocks import Problem
from elaan.model.solver.descent import Fit
from elaan.model.solver.kernels import LANES, LEVELS, WIDTH
from elaan.model.solver.purify import margin_projection


class Twins:
    def __init__(self, problem: Problem) -> None:
        self._design = problem.design
        rows, self._weights = problem.sample(policy.SAMPLE_ROWS)
        self._levels = problem.design.levels.take(rows, axis=1)
        self._projection = cache(partial(margin_projection, problem))

    def cancelling(self, fit: Fit) -> list[tuple[int, int]]:
        """Pairs of covariates whose curves cancel, each with the later to have entered second."""
        design = self._design
        curves: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(LEVELS))
        for effect, coef in zip(fit.effects, fit.coef, strict=True):
            if design.has_category(effect):
                continue
            if len(effect) == 1:
                table = design.curves.tables[effect[0]]
                curves[effect[0]] += table @ coef[: table.shape[1]]
                continue
            margins = (self._projection(effect) @ coef[:WIDTH]).reshape(2, LANES - 1)
            for j, margin in zip(effect, margins, strict=True):
                curves[j] += design.surfaces.tables[j, :, 1:] @ margin
        columns = list(curves)
        if len(columns) < 2:
            return []
        values = np.array([curves[j].astype(np.float32).take(self._levels[j]) for j in columns])
        values -= (values @ self._weights)[:, None]
        covariance = (values * self._weights) @ values.T
        sizes = np.sqrt(covariance.diagonal())
        cancel = (covariance < policy.OPPOSED * np.outer(sizes, sizes)) & (
            np.minimum.outer(sizes, sizes) >= policy.VISIBLE
        )
        return [(columns[a], columns[b]) for a, b in np.argwhere(np.triu(cancel))]
