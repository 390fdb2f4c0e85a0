"""The weighted least-squares problem, one effect at a time: the paper's subproblem ψ_e.

    A_e = B_e'WB_e + λ1 S_e                      `Block.gram` + `Block.penalty`
    gain_e = (B_e'Wr)' A_e⁻¹ (B_e'Wr)            `Problem.gains`

The gain is ψ_e(r; 0) less the minimum of ψ_e, before the effect's price. So the paper's threshold
lets an effect in when its gain is over λ2 for a curve, or α λ2 for a surface.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

from elaan.model.settings import Effect, Settings
from elaan.model.solver import kernels, policy
from elaan.model.solver.design import Design
from elaan.model.solver.kernels import JITTER, LANES, LEVELS, PRODUCTS, WIDTH
from elaan.model.solver.level_blocks import LevelBlock, level_gram
from elaan.model.solver.penalties import Penalties
from elaan.model.solver.workers import Workers

GRAMS_KEPT = 4000
BLOCKS_PER_TASK = 32

_UPPER = np.triu_indices(LANES)
_PRODUCT = np.zeros((LANES, LANES), np.intp)
_PRODUCT[_UPPER] = _PRODUCT.T[_UPPER] = np.arange(len(_UPPER[0]))
# Where entry ((a, b), (c, d)) of a pair's Gram matrix lies among the sums of products.
_GRAM_CELLS = (PRODUCTS * _PRODUCT[:, None, :, None] + _PRODUCT[:, None]).reshape(WIDTH, WIDTH)


@dataclass(frozen=True)
class Block:
    """One effect at one smoothness."""

    # Whether a swap may price it by plain least squares.
    swappable: ClassVar[bool] = True

    effect: Effect
    operands: tuple[np.ndarray, ...]
    smoothness: float | np.ndarray  # λ1, for the block or for each of its coefficients
    gram: np.ndarray  # B'WB
    penalty: np.ndarray  # the diagonal of λ1·S
    inverse: np.ndarray  # of their sum, among steps that leave the effect's mean unchanged

    @cached_property
    def freedom(self) -> np.ndarray:
        """Each coefficient's share of the effective degrees of freedom."""
        return np.einsum("ab,ab->a", self.inverse, self.gram)

    def variance(self, coef: np.ndarray) -> float:
        moments = self.gram @ coef[: len(self.gram)]
        return moments @ coef[: len(self.gram)] - moments[0] ** 2

    def subtract(self, coef: np.ndarray, residual: np.ndarray) -> None:
        kernels.subtract(*self.operands, coef, residual)

    def slope(self, weights: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """B'Wr."""
        out = np.empty(WIDTH)
        kernels.correlate(*self.operands, weights, residual, out)
        return out

    def gain(self, weights: np.ndarray, residual: np.ndarray) -> float:
        """How far the objective would fall if this block alone came in."""
        system = self.inverse, self.penalty
        return kernels.step_block(
            *self.operands, *system, weights, residual, np.zeros(WIDTH), False
        )

    def update(self, weights: np.ndarray, residual: np.ndarray, coef: np.ndarray) -> float:
        """Move `coef` to its optimum, and `residual` with it. Returns the objective's fall."""
        system = self.inverse, self.penalty
        return kernels.step_block(*self.operands, *system, weights, residual, coef, True)


@dataclass(frozen=True)
class MonotoneBlock(Block):
    """A curve that goes one way, as it must if its spline coefficients do: Cβ ≥ 0.

    From the free optimum β*, it moves to β* + A⁻¹C'μ, where μ ≥ 0 minimises μ'CA⁻¹C'μ + 2 μ'Cβ*.
    """

    swappable: ClassVar[bool] = False

    rises: np.ndarray  # C: from each spline's coefficient to the next, times the direction

    def gain(self, weights: np.ndarray, residual: np.ndarray) -> float:
        return self._move(weights, residual, np.zeros(WIDTH))

    def update(self, weights: np.ndarray, residual: np.ndarray, coef: np.ndarray) -> float:
        before = coef.copy()
        fall = self._move(weights, residual, coef)
        self.subtract(coef - before, residual)
        return fall

    def _move(self, weights: np.ndarray, residual: np.ndarray, coef: np.ndarray) -> float:
        system = self.inverse, self.penalty
        fall = kernels.step_block(*self.operands, *system, weights, residual, coef, False)
        rises = self.rises @ coef[: len(self.gram)]
        if rises.min() >= 0:
            return fall
        root = self._root
        multipliers, _ = nnls(root.T, -np.linalg.solve(root, rises), maxiter=100 * len(rises))
        coef[: len(self.gram)] += self.inverse @ (multipliers @ self.rises)
        return max(fall - float(((multipliers @ root) ** 2).sum()), 0.0)

    @cached_property
    def _root(self) -> np.ndarray:
        values, vectors = np.linalg.eigh(self.rises @ self.inverse @ self.rises.T)
        return vectors * np.sqrt(values.clip(min=1e-14 * values.max()))


AnyBlock = Block | LevelBlock


class Problem:
    """A design, a target and row weights. Rows of weight zero are predicted but not fitted."""

    def __init__(
        self,
        design: Design,
        y: np.ndarray,
        weights: np.ndarray,
        settings: Settings,
        workers: Workers,
        devices: policy.Devices,
    ) -> None:
        self.design, self.settings, self.workers = design, settings, workers
        self.y = y.clip(-1e15, 1e15).astype(np.float32)
        shares = weights / weights.sum(dtype=np.float64)
        self.weights = shares.astype(np.float32)
        self.n_rows = float(1 / (shares**2).sum())  # as many equal rows would be as informative
        self.devices = devices
        self.penalties = Penalties(design, devices, self.n_rows)
        self._grams: dict[Effect, np.ndarray] = {}
        self._products: dict[int, np.ndarray] = {}

    def with_weights(self, weights: np.ndarray) -> "Problem":
        return Problem(self.design, self.y, weights, self.settings, self.workers, self.devices)

    def mean(self, values: np.ndarray) -> float:
        return float(np.multiply(self.weights, values).sum())

    def sample(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Some fitted rows and their weights. Rows are in shuffled order, so the first are fair."""
        rows = np.flatnonzero(self.weights)[:count]
        return rows, self.weights[rows] / self.weights[rows].sum()

    def shares(self, j: int) -> np.ndarray:
        """The weight on each of a covariate's levels."""
        return np.bincount(self.design.levels[j], self.weights, LEVELS)

    def block(self, effect: Effect, smoothness: float | np.ndarray) -> AnyBlock:
        if self.design.has_category(effect):
            return LevelBlock.build(self.design, effect, self.gram(effect), smoothness)
        return self._spline_block(effect, smoothness, self.gram(effect))

    def rough_block(self, effect: Effect, smoothness: float) -> AnyBlock:
        """A surface for pricing only, whose B'WB comes from a sample of rows."""
        if self.design.has_category(effect):
            return self.block(effect, smoothness)
        return self._spline_block(effect, smoothness, self._pair_gram(effect, policy.SAMPLE_ROWS))

    def _spline_block(
        self, effect: Effect, smoothness: float | np.ndarray, gram: np.ndarray
    ) -> Block:
        penalty = self.penalties.total(effect, smoothness)
        system = gram.astype(np.float64)
        diagonal = system.reshape(-1)[:: len(gram) + 1]
        diagonal[1:] += penalty[1 : len(gram)] + JITTER * (diagonal[1:] + 0.01)
        inverse = invert(system)
        # The first function is the constant, which belongs to the intercept.
        inverse[0, 0] -= 1 / system[0, 0]
        fields = effect, self.design.operands(effect), smoothness, gram, penalty, inverse
        if direction := self.settings.directions.get(effect[0]):
            splines = self.design.curves.to_splines[effect[0], :-1]
            return MonotoneBlock(*fields, direction * np.diff(splines, axis=0))
        return Block(*fields)

    def gram(self, effect: Effect) -> np.ndarray:
        """B'WB. It depends on neither the residual nor the smoothness, so it is kept."""
        gram = self._grams.get(effect)
        if gram is None:
            if len(self._grams) >= GRAMS_KEPT:
                self._grams.clear()
            gram = self._grams[effect] = self._compute_gram(effect)
        return gram

    def gains(self, blocks: Sequence[AnyBlock], residual: np.ndarray) -> list[float]:
        """How far the objective would fall if each block alone came in.

        A category can have hundreds of coefficients, so what they gain by chance is taken off.
        """
        gains = self.workers.batched(
            lambda block: block.gain(self.weights, residual), blocks, BLOCKS_PER_TASK
        )
        if self.design.categories:
            loss = self.mean(residual**2)
            gains = [
                max(gain - self.chance_gain(block, loss - gain), 0.0)
                for block, gain in zip(blocks, gains, strict=True)
            ]
        return gains

    def chance_gain(self, block: AnyBlock, loss: float) -> float:
        """df σ²/n for a category's effect, given the loss with it in. Splines' are all alike."""
        if isinstance(block, Block):
            return 0.0
        freedom = float(block.freedom.sum())
        return freedom * loss / max(self.n_rows - freedom, self.n_rows / 4)

    def _compute_gram(self, effect: Effect) -> np.ndarray:
        if self.design.has_category(effect):
            return level_gram(self.design, effect, self.weights)
        if len(effect) == 2:
            return self._pair_gram(effect)
        table = self.design.curves.tables[effect[0]]
        return (table.T * self.shares(effect[0])) @ table

    def _pair_gram(self, pair: Effect, rows: int | None = None) -> np.ndarray:
        first, second = (self.design.levels[j, :rows] for j in pair)
        sums = np.zeros((LEVELS, PRODUCTS), np.float32)
        kernels.sum_by_level(first, second, self._product_table(pair[1]), self.weights, sums)
        gram = (self._product_table(pair[0]).T @ sums).take(_GRAM_CELLS)
        return gram if rows is None else gram / self.weights[:rows].sum()

    def _product_table(self, j: int) -> np.ndarray:
        """The distinct products of two of a covariate's functions, by level."""
        if j not in self._products:
            table = self.design.surfaces.tables[j]
            products = np.zeros((LEVELS, PRODUCTS), np.float32)
            products[:, : len(_UPPER[0])] = table[:, _UPPER[0]] * table[:, _UPPER[1]]
            self._products[j] = products
        return self._products[j]


def invert(system: np.ndarray) -> np.ndarray:
    """The inverse of a symmetric matrix that is positive definite but for rounding."""
    factor, failed = lapack.dpotrf(system, lower=True)
    if failed:
        values, vectors = np.linalg.eigh(system)
        return (vectors / values.clip(min=JITTER * np.abs(values).max())) @ vectors.T
    root, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
    return root.T @ root
