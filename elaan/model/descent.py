"""The coefficients of a given set of effects, by block coordinate descent."""

import copy
from collections.abc import Sequence

import numpy as np

from elaan.model import kernels
from elaan.model.blocks import WIDTH, X, Block, Problem
from elaan.model.settings import Effect

# Mean squared residuals below this, with the target's variance at 1, are float32 rounding.
EXACT = 1e-9


class Fit:
    """A model in the making: its blocks, their coefficients, and the residual of every row."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.blocks: list[Block] = []
        self.coef = np.zeros((0, WIDTH))
        self.intercept = problem.mean(problem.y)
        self.residual = problem.y - np.float32(self.intercept)
        self.threshold = np.inf  # of Huber's loss
        self.sweeps = 0
        self.converged = True

    @property
    def effects(self) -> list[Effect]:
        return [block.effect for block in self.blocks]

    def copy(self) -> "Fit":
        twin = copy.copy(self)
        twin.blocks, twin.coef = list(self.blocks), self.coef.copy()
        twin.residual = self.residual.copy()
        return twin

    def clipped(self) -> np.ndarray:
        """The residual as the loss sees it: half the loss's slope."""
        return self.residual.clip(-self.threshold, self.threshold)

    def loss(self) -> float:
        clipped = self.clipped()
        return self.problem.mean(clipped * (2 * self.residual - clipped))

    def objective(self) -> float:
        """Loss plus roughness: everything but the price of the effects."""
        return self.loss() + float((self.penalties() * self.coef**2).sum())

    def penalties(self) -> np.ndarray:
        return np.array([block.penalty for block in self.blocks]).reshape(-1, WIDTH)

    def set_threshold(self, deviations: float) -> None:
        self.threshold = deviations * max(self.problem.mean(self.residual**2), EXACT) ** 0.5

    def add(self, block: Block) -> None:
        """Bring a block in at its best coefficients, with the others held."""
        self.blocks.append(block)
        self.coef = np.vstack([self.coef, np.zeros(WIDTH)])
        self._sweep([len(self.blocks) - 1])

    def drop(self, effect: Effect) -> None:
        i = self.effects.index(effect)
        kernels.subtract(*self.blocks.pop(i).operands, -self.coef[i], self.residual)
        self.coef = np.delete(self.coef, i, axis=0)

    def drop_costs(self) -> np.ndarray:
        """The rise in a converged objective if each block left and the others were held."""
        costs = (self.penalties() * self.coef**2).sum(axis=1)
        for i, block in enumerate(self.blocks):
            coef = self.coef[i, : len(block.gram)]
            costs[i] += coef @ block.gram @ coef
        return costs

    def refit(self, tol: float) -> None:
        """Sweep until a sweep lowers the objective by less than `tol` times the loss."""
        enough = max(tol * self.loss(), 1e-3 * EXACT)
        penalties = self.penalties()
        previous: list[tuple[np.ndarray, np.ndarray]] = []
        self.converged = False
        for _ in range(self.problem.settings.max_iter):
            self.problem.workers.pulse()
            self.sweeps += 1
            coef, residual = self.coef.copy(), self.residual.copy()
            self.intercept += self._centre()
            residual_centred = self.residual.copy()
            fall = self._sweep(range(len(self.blocks)))
            latest = (self.coef - coef, residual_centred - self.residual)
            if fall > enough / 10:
                fall += self._extrapolate([latest, *previous], penalties)
            if fall <= enough:
                self.converged = True
                return
            previous = [(self.coef - coef, residual_centred - self.residual), *previous[:1]]

    def _centre(self) -> float:
        shift = self.problem.mean(self.clipped())
        self.residual -= np.float32(shift)
        return shift

    def _sweep(self, order: Sequence[int]) -> float:
        """Update blocks in turn. Least squares on the clipped residual bounds Huber's loss."""
        working = self.clipped()
        self.residual -= working
        weights, fall = self.problem.weights, 0.0
        for i in order:
            block = self.blocks[i]
            fall += kernels.descend(
                *block.operands, weights, working, block.inverse, block.penalty, self.coef[i]
            )
        self.residual += working
        return fall

    def _extrapolate(
        self, steps: list[tuple[np.ndarray, np.ndarray]], penalties: np.ndarray
    ) -> float:
        """Take the best mix of recent steps, each a change in coefficients and in predictions.

        Correlated effects make descent zigzag along a valley; this walks down its floor.
        """
        coefs = np.array([coef.ravel() for coef, _ in steps])
        changes = np.array([change for _, change in steps], np.float64)
        weighted, penalised = changes * self.problem.weights, coefs * penalties.ravel()
        curvature = np.einsum("ai,bi->ab", weighted, changes) + penalised @ coefs.T
        slope = np.einsum("ai,i->a", weighted, self.clipped()) - penalised @ self.coef.ravel()
        curvature.flat[:: len(steps) + 1] *= 1.001
        mix = np.linalg.solve(curvature + 1e-14 * np.eye(len(steps)), slope)
        self.coef += (mix @ coefs).reshape(self.coef.shape)
        self.residual -= np.einsum("a,ai->i", mix, changes).astype(np.float32)
        return float(mix @ slope)
