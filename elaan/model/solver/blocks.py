"""The weighted least-squares problem, one effect at a time: the paper's subproblem ψ_e.

    A_e = B_e'WB_e + λ1 S_e                      `Block.gram` + `Block.penalty`
    gain_e = (B_e'Wr)' A_e⁻¹ (B_e'Wr)            `Problem.gains`

The gain is ψ_e(r; 0) less the minimum of ψ_e, before the effect's price. So the paper's threshold
lets an effect in when its gain is over λ2 for a curve, or α λ2 for a surface.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from elaan.model.settings import Effect, Settings
from elaan.model.solver import kernels
from elaan.model.solver.design import Design
from elaan.model.solver.kernels import LANES, LEVELS, PRODUCTS, WIDTH
from elaan.model.solver.penalties import Penalties
from elaan.model.solver.workers import Workers

# Covers float32 rounding in a Gram matrix. It damps steps and does not move the optimum. It is
# about eight times float32's precision.
JITTER = 1e-6
GRAMS_KEPT = 4000
BLOCKS_PER_TASK = 64

_UPPER = np.triu_indices(LANES)
_PRODUCT = np.zeros((LANES, LANES), np.intp)
_PRODUCT[_UPPER] = _PRODUCT.T[_UPPER] = np.arange(len(_UPPER[0]))
# Where entry ((a, b), (c, d)) of a pair's Gram matrix lies among the sums of products.
_GRAM_CELLS = (PRODUCTS * _PRODUCT[:, None, :, None] + _PRODUCT[:, None]).reshape(WIDTH, WIDTH)


@dataclass(frozen=True)
class Block:
    """One effect at one smoothness."""

    effect: Effect
    operands: tuple[np.ndarray, ...]
    smoothness: float | np.ndarray  # λ1, for the block or for each of its coefficients
    gram: np.ndarray  # B'WB
    penalty: np.ndarray  # the diagonal of λ1·S
    inverse: np.ndarray  # of their sum, among steps that leave the effect's mean unchanged

    @property
    def freedom(self) -> np.ndarray:
        """Each coefficient's share of the effective degrees of freedom."""
        return np.einsum("ab,ab->a", self.inverse, self.gram)


class Problem:
    """A design, a target and row weights. Rows of weight zero are predicted but not fitted."""

    def __init__(
        self,
        design: Design,
        y: np.ndarray,
        weights: np.ndarray,
        settings: Settings,
        workers: Workers,
    ) -> None:
        self.design, self.settings, self.workers = design, settings, workers
        self.y = y.clip(-1e15, 1e15).astype(np.float32)
        shares = weights / weights.sum(dtype=np.float64)
        self.weights = shares.astype(np.float32)
        self.n_rows = float(1 / (shares**2).sum())  # as many equal rows would be as informative
        self.penalties = Penalties(design, settings.shrink, self.n_rows)
        self._grams: dict[Effect, np.ndarray] = {}
        self._products: dict[int, np.ndarray] = {}

    def with_weights(self, weights: np.ndarray) -> "Problem":
        return Problem(self.design, self.y, weights, self.settings, self.workers)

    def price(self, effect: Effect) -> float:
        """In units of λ2."""
        return 1.0 if len(effect) == 1 else self.settings.alpha

    def mean(self, values: np.ndarray) -> float:
        return float(np.multiply(self.weights, values).sum())

    def sample(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Some fitted rows and their weights. Rows are in hashed order, so the first are fair."""
        rows = np.flatnonzero(self.weights)[:count]
        return rows, self.weights[rows] / self.weights[rows].sum()

    def shares(self, j: int) -> np.ndarray:
        """The weight on each of a covariate's levels."""
        return np.bincount(self.design.levels[j], self.weights, LEVELS)

    def block(self, effect: Effect, smoothness: float | np.ndarray) -> Block:
        gram, penalty = self.gram(effect), self.penalties.total(effect, smoothness)
        system = gram.astype(np.float64)
        diagonal = system.reshape(-1)[:: len(gram) + 1]
        diagonal[1:] += penalty[1 : len(gram)] + JITTER * (diagonal[1:] + 0.01)
        inverse = invert(system)
        # The first function is the constant, which belongs to the intercept.
        inverse[0, 0] -= 1 / system[0, 0]
        return Block(effect, self.design.operands(effect), smoothness, gram, penalty, inverse)

    def gram(self, effect: Effect) -> np.ndarray:
        """B'WB. It depends on neither the residual nor the smoothness, so it is kept."""
        gram = self._grams.get(effect)
        if gram is None:
            if len(self._grams) >= GRAMS_KEPT:
                self._grams.clear()
            gram = self._grams[effect] = self._compute_gram(effect)
        return gram

    def correlations(self, blocks: Sequence[Block], residual: np.ndarray) -> np.ndarray:
        """B'Wr for each block."""
        out = np.empty((len(blocks), WIDTH))

        def fill(i: int) -> None:
            kernels.correlate(*blocks[i].operands, self.weights, residual, out[i])

        self.workers.batched(fill, range(len(blocks)), BLOCKS_PER_TASK)
        return out

    def gains(self, blocks: Sequence[Block], residual: np.ndarray) -> list[float]:
        """How far the objective would fall if each block alone came in."""
        slopes = self.correlations(blocks, residual)
        coefs, step = np.zeros_like(slopes), np.zeros(WIDTH)
        return [
            kernels.solve_block(block.inverse, block.penalty, coef, slope, step)
            for block, coef, slope in zip(blocks, coefs, slopes, strict=True)
        ]

    def _compute_gram(self, effect: Effect) -> np.ndarray:
        first, second, left, _ = self.design.operands(effect)
        if len(effect) == 1:
            return (left.T * self.shares(effect[0])) @ left
        sums = np.zeros((LEVELS, PRODUCTS), np.float32)
        kernels.sum_by_level(first, second, self._product_table(effect[1]), self.weights, sums)
        return (self._product_table(effect[0]).T @ sums).take(_GRAM_CELLS)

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
