"""The coefficients of a given set of effects, by block coordinate descent on g.

A sweep makes the paper's update for each effect in turn, written as a step from where it stands:

    β_e ← β_e + A_e⁻¹ (B_e'Wr − λ1 S_e β_e),     A_e = B_e'WB_e + λ1 S_e.

The paper's threshold at λ2 is left to search.py, which compares it with

    cost_e = β_e' A_e β_e                        `Fit.drop_costs`

Under Huber's loss with threshold δ, r is clipped to ±δ in the update, and a row's loss is
c (2r − c) for the clipped residual c.
"""

import copy
from collections.abc import Iterable

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.blocks import AnyBlock, MonotoneBlock, Problem

# With the target's variance at 1, a mean squared residual below this is an exact fit.
EXACT = 1e-9
# The next two follow from float32's seven digits.
# Extrapolation magnifies the float32 residual's rounding. Past this factor it is worked out afresh.
MAX_DRIFT = 1e4
# A sweep that gains less than this share of the loss is too near rounding to extrapolate from.
ROUNDING = 1e-7


class Fit:
    """A model in the making: its blocks, their coefficients, and the residual of every row."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.blocks: list[AnyBlock] = []
        self.coef = np.zeros((0, problem.design.width))
        self.intercept = problem.mean(problem.y)
        self.residual = problem.y - np.float32(self.intercept)
        self.threshold = np.inf  # of Huber's loss
        self.sweeps = 0
        self.converged = True
        self._drift = 0.0

    @property
    def effects(self) -> list[Effect]:
        return [block.effect for block in self.blocks]

    @property
    def covariates(self) -> set[int]:
        return {j for block in self.blocks for j in block.effect}

    def copy(self) -> "Fit":
        other = copy.copy(self)
        other.blocks, other.coef = list(self.blocks), self.coef.copy()
        other.residual = self.residual.copy()
        return other

    def clipped(self) -> np.ndarray:
        """The residual as the loss sees it: half the loss's slope."""
        return self.residual.clip(-self.threshold, self.threshold)

    def loss(self) -> float:
        clipped = self.clipped()
        return self.problem.mean(clipped * (2 * self.residual - clipped))

    def objective(self) -> float:
        """Loss plus roughness: everything but the price of the effects."""
        return self.loss() + float((self._penalties() * self.coef**2).sum())

    def set_threshold(self, robust: bool) -> None:
        """Clip at a multiple of the clipped residual's own size, which outliers inflate little."""
        self.threshold = np.inf
        for _ in range(3 if robust else 0):
            variance = max(self.problem.mean(self.clipped() ** 2), EXACT)
            self.threshold = policy.HUBER_DEVIATIONS * variance**0.5

    def add(self, block: AnyBlock) -> None:
        """Bring a block in at its best coefficients, with the others held."""
        self.blocks.append(block)
        self.coef = np.vstack([self.coef, np.zeros(self.coef.shape[1])])
        self._sweep([len(self.blocks) - 1])

    def drop(self, effect: Effect) -> None:
        i = self.effects.index(effect)
        self.blocks.pop(i).subtract(-self.coef[i], self.residual)
        self.coef = np.delete(self.coef, i, axis=0)

    def drop_costs(self) -> list[float]:
        """The rise in a converged objective if each block left and the others were held."""
        costs = (self._penalties() * self.coef**2).sum(axis=1)
        loss = self.loss()
        for i, block in enumerate(self.blocks):
            costs[i] += block.variance(self.coef[i]) - self.problem.chance_gain(block, loss)
        return costs.tolist()

    def refit(self) -> None:
        """Sweep until a sweep lowers the objective by less than `tol` times the loss."""
        settings, penalties = self.problem.settings, self._penalties()
        earlier: list[tuple[np.ndarray, np.ndarray]] = []
        magnified, self.converged = 1.0, False
        # Extrapolating could turn a monotone curve back, so those move first and then stand still.
        is_monotone = np.array([isinstance(block, MonotoneBlock) for block in self.blocks], bool)
        monotone, moving = np.flatnonzero(is_monotone), np.flatnonzero(~is_monotone)
        for _ in range(settings.max_iter):
            self.problem.workers.pulse()
            self.sweeps += 1
            self._centre()
            fall = float(self._sweep(monotone).sum()) if len(monotone) else 0.0
            coef, residual = self.coef.copy(), self.residual.copy()
            loss = self.loss()
            enough = max(settings.tol * loss, 1e-3 * EXACT)
            falls = self._sweep(moving)
            fall += float(falls.sum())
            if self.problem.devices.short_cuts:
                # Those that rest from now on had less than `enough` to gain between them.
                moving = moving[falls * len(self.blocks) > enough]
            if fall <= enough / 4:
                self.converged = True
                return
            if fall < ROUNDING * loss:
                continue
            latest = (self.coef - coef, residual - self.residual)
            further, stride = self._extrapolate([latest, *earlier], penalties)
            earlier = [(self.coef - coef, residual - self.residual), *earlier[:1]]
            magnified *= 1 + stride
            self._drift += magnified
            if self._drift > MAX_DRIFT:
                self._refresh()
                earlier, magnified = [], 1.0
            elif fall + further <= enough:
                self.converged = True
                return

    def _penalties(self) -> np.ndarray:
        return np.array([block.penalty for block in self.blocks]).reshape(self.coef.shape)

    def _refresh(self) -> None:
        self._drift = 0.0
        self.residual = self.problem.y - np.float32(self.intercept)
        for block, coef in zip(self.blocks, self.coef, strict=True):
            block.subtract(coef, self.residual)

    def _centre(self) -> None:
        shift = self.problem.mean(self.clipped())
        self.intercept += shift
        self.residual -= np.float32(shift)

    def _sweep(self, order: Iterable[int]) -> np.ndarray:
        """Update blocks in turn. Least squares on the clipped residual bounds Huber's loss."""
        working = self.clipped()
        self.residual -= working
        weights = self.problem.weights
        falls = [self.blocks[i].update(weights, working, self.coef[i]) for i in order]
        self.residual += working
        return np.array(falls)

    def _extrapolate(
        self, steps: list[tuple[np.ndarray, np.ndarray]], penalties: np.ndarray
    ) -> tuple[float, float]:
        """Take the best mix of recent steps, each a change in coefficients and in predictions.

        Correlated effects make descent zigzag along a valley; this walks down its floor. Returns
        the objective's fall, and how many steps' worth it went.
        """
        coefs = np.array([coef.ravel() for coef, _ in steps])
        changes = np.array([change for _, change in steps])
        weighted, penalised = changes * self.problem.weights, coefs * penalties.ravel()
        curvature = weighted @ changes.T + penalised @ coefs.T
        slope = weighted @ self.clipped() - penalised @ self.coef.ravel()
        # Damped, so that nearly parallel steps cannot magnify rounding.
        curvature += np.diag(1e-3 * curvature.diagonal() + 1e-14)
        mix = np.linalg.solve(curvature, slope)
        self.coef += (mix @ coefs).reshape(self.coef.shape)
        self.residual -= mix.astype(np.float32) @ changes
        return float(mix @ slope), float(np.abs(mix).sum())
