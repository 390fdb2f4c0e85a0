"""Rank every pair at once, from one matrix product over a few smooth functions per covariate.

With φ_ja the smoothest functions of covariate j, orthonormal, and B_jk'WB_jk taken as diagonal,

    gain_jk ≈ Σ_ab (Σ_i w_i r_i φ_ja φ_kb)² / (Σ_i w_i φ_ja² φ_kb² + penalty_ab).

The inner sums of all pairs are the entries of Φ' diag(w r) Φ.
"""

from collections.abc import Iterable

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver import kernels, policy
from elaan.model.solver.blocks import Problem
from elaan.model.solver.kernels import CHUNK_ROWS, LANES, WIDTH


def cross_products(
    problem: Problem, levels: np.ndarray, tables: np.ndarray, rows: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Φ' diag(weights) Φ over some rows, where Φ holds all covariates' functions side by side.

    `tables` is (covariate, function, level), and `weights`, one for each of `rows`, is positive.
    """
    size, roots = tables.shape[0] * tables.shape[1], np.sqrt(weights)

    def product(start: int) -> np.ndarray:
        chunk = slice(start, start + CHUNK_ROWS)
        values = np.empty((*tables.shape[:2], len(rows[chunk])), np.float32)
        kernels.gather(levels, tables, rows[chunk], roots[chunk], values)
        flat = values.reshape(size, values.shape[2])
        return flat @ flat.T

    total = np.zeros((size, size), np.float32)
    for part in problem.workers.each(product, range(0, len(rows), CHUNK_ROWS)):
        total += part
    return total


class Screen:
    """Rough gains of all pairs of some columns, enough to say which deserve an exact one."""

    def __init__(self, problem: Problem, columns: np.ndarray, smoothness: float) -> None:
        self.columns = columns
        self.levels = problem.design.levels[columns]
        self.tables = np.ascontiguousarray([_orthonormal(problem, j) for j in columns], np.float32)
        self._shape = (len(columns), policy.SMOOTH_FUNCTIONS) * 2
        variances = cross_products(
            problem, self.levels, self.tables**2, *problem.sample(policy.SAMPLE_ROWS)
        )
        smooth = slice(1, policy.SMOOTH_FUNCTIONS + 1)
        penalty = problem.penalties.total((0, 1), smoothness)[:WIDTH]
        penalty = penalty.reshape(LANES, LANES)[smooth, smooth]
        self._curvature = variances.reshape(self._shape)
        self._curvature += 2 * penalty[:, None] + 0.01

    def best_pairs(
        self,
        problem: Problem,
        residual: np.ndarray,
        curve_gains: np.ndarray,
        parent_prices: np.ndarray,
        count: int,
        n: int,
    ) -> list[Effect]:
        """Half are best as pure interactions, half together with the curves they would carry.

        A pair's gain is for each unit of its price with its parents'. `n` rows are looked at.
        """
        rows, weights = problem.sample(n)
        signed = weights * residual[rows]
        if problem.devices.short_cuts:
            signed = fewer_terms(signed)
        above, below = (
            cross_products(problem, self.levels, self.tables, rows[side], np.abs(signed[side]))
            for side in (signed > 0, signed < 0)
        )
        gains = ((above - below).reshape(self._shape) ** 2 / self._curvature).sum(axis=(1, 3))
        first, second = np.triu_indices(len(self.columns), 1)
        pairs = self.columns[np.column_stack([first, second])]
        pure = gains[first, second]
        whole = pure + curve_gains[first] + curve_gains[second]
        limit = max(count // 20, 2 * count // len(self.columns), 2)
        chosen = []
        price = 1 + parent_prices[first] + parent_prices[second]
        for scores in (pure / price, whole / price):
            ranked = pairs[np.argsort(-scores, kind="stable")[: 25 * count]].T.tolist()
            chosen += varied(zip(*ranked, strict=True), count // 2, limit)
        return list(dict.fromkeys(chosen))


def fewer_terms(terms: np.ndarray) -> np.ndarray:
    """Round small terms to zero or to a typical size, so that sums of them stay unbiased."""
    sizes = np.abs(terms)
    typical = policy.ROUNDED_BELOW * sizes.mean() or 1.0
    is_kept = np.diff(np.floor(np.minimum(sizes / typical, 1).cumsum(dtype=float)), prepend=0) > 0
    return np.sign(terms) * np.maximum(sizes, typical) * is_kept


def varied(ranked: Iterable[Effect], count: int, limit: int) -> list[Effect]:
    """The first effects, with no covariate in more than `limit`: a strong one would be in all."""
    uses: dict[int, int] = {}
    chosen: list[Effect] = []
    for effect in ranked:
        if len(chosen) == count:
            break
        if uses.get(effect[0], 0) < limit and uses.get(effect[-1], 0) < limit:
            chosen.append(effect)
            for j in effect:
                uses[j] = uses.get(j, 0) + 1
    return chosen


def _orthonormal(problem: Problem, j: int) -> np.ndarray:
    """A covariate's smoothest functions, uncorrelated and with mean zero."""
    shares = problem.shares(j)
    table = problem.design.surfaces.tables[j][:, 1 : policy.SMOOTH_FUNCTIONS + 1].astype(np.float64)
    table -= shares @ table
    root = np.linalg.cholesky((table.T * shares) @ table + 1e-4 * np.eye(policy.SMOOTH_FUNCTIONS))
    return np.linalg.solve(root, table.T)
