"""Rank every pair at once, from one matrix product over a few smooth functions per covariate."""

import numpy as np

from elaan.model import kernels
from elaan.model.blocks import Problem
from elaan.model.kernels import LEVELS
from elaan.model.settings import Effect

FUNCTIONS = 3
CHUNK_ROWS = 2048
SAMPLE_ROWS = 16384


class Screen:
    """Approximate gains of all pairs, good enough to say which deserve an exact one."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        design = problem.design
        self.columns = np.array(design.usable, np.intp)
        self.levels = design.levels[self.columns]
        self.tables = np.array([self._orthonormal(j) for j in design.usable], np.float32)
        # Rows are in hashed order, so the first are a fair sample.
        rows = np.flatnonzero(problem.weights)[:SAMPLE_ROWS]
        weights = problem.weights / problem.weights[rows].sum()
        self.variances = self._products(self.tables**2, rows, weights)

    def best_pairs(
        self, residual: np.ndarray, count: int, margins: np.ndarray, ridge: np.ndarray
    ) -> list[Effect]:
        """The pairs that explain most of a residual. `margins` adds a score per covariate."""
        signed = self.problem.weights * residual
        sums = self._products(self.tables, np.flatnonzero(signed > 0), signed)
        sums -= self._products(self.tables, np.flatnonzero(signed < 0), -signed)
        p = len(self.columns)
        shape = (p, FUNCTIONS, p, FUNCTIONS)
        gains = (
            sums.reshape(shape) ** 2 / (self.variances.reshape(shape) + ridge[:, None, :])
        ).sum(axis=(1, 3))
        first, second = np.triu_indices(p, 1)
        pure = gains[first, second]
        own = margins[self.columns]
        chosen = np.concatenate(
            [
                self._spread(pure, first, second, count // 2),
                self._spread(pure + own[first] + own[second], first, second, count // 2),
            ]
        )
        pairs = zip(
            self.columns[first[chosen]].tolist(), self.columns[second[chosen]].tolist(), strict=True
        )
        return list(dict.fromkeys(pairs))

    def _spread(
        self, scores: np.ndarray, first: np.ndarray, second: np.ndarray, count: int
    ) -> np.ndarray:
        """The best pairs, but no covariate in too many: one strong curve would fill the list."""
        limit = max(count // 10, 4 * count // len(self.columns))
        uses = [0] * len(self.columns)
        chosen = []
        for i in np.argsort(-scores, kind="stable")[: 50 * count].tolist():
            j, k = first[i], second[i]
            if uses[j] < limit and uses[k] < limit:
                uses[j] += 1
                uses[k] += 1
                chosen.append(i)
                if len(chosen) == count:
                    break
        return np.array(chosen, np.intp)

    def _orthonormal(self, j: int) -> np.ndarray:
        """The covariate's smoothest functions, uncorrelated and with mean zero."""
        design = self.problem.design
        shares = np.bincount(design.levels[j], self.problem.weights, LEVELS)
        table = design.surfaces.tables[j][:, 1 : FUNCTIONS + 1].astype(np.float64)
        table -= shares @ table
        root = np.linalg.cholesky((table.T * shares) @ table + 1e-4 * np.eye(FUNCTIONS))
        return np.linalg.solve(root, table.T)

    def _products(self, tables: np.ndarray, rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Φ' diag(weights) Φ over some rows, with Φ all covariates' functions side by side."""
        size = len(tables) * FUNCTIONS

        def product(start: int) -> np.ndarray:
            chunk = rows[start : start + CHUNK_ROWS]
            values = np.empty((len(tables), FUNCTIONS, len(chunk)), np.float32)
            kernels.gather(self.levels, tables, chunk, np.sqrt(weights[chunk]), values)
            flat = values.reshape(size, -1)
            return flat @ flat.T

        total = np.zeros((size, size), np.float32)
        for part in self.problem.workers.each(product, range(0, len(rows), CHUNK_ROWS)):
            total += part
        return total
