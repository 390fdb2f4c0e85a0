"""The weighted least-squares problem, one effect at a time."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from elaan.model import kernels
from elaan.model.design import Design
from elaan.model.kernels import LANES, LEVELS
from elaan.model.settings import Effect, Settings
from elaan.model.workers import Workers

# Coefficients of any effect fill a row this long; a curve leaves the end at zero.
WIDTH = LANES * LANES
# Covers float32 rounding in a Gram matrix. It damps steps and does not move the optimum.
JITTER = 1e-6
GRAMS_KEPT = 4000
X = dict(rs=0.3, rc=0.01, cs=1.0, ms=0.3, kappa=30.0, huber=2.0, prod=0.0)

_UPPER = np.triu_indices(LANES)
_PRODUCT = np.zeros((LANES, LANES), np.intp)
_PRODUCT[_UPPER] = _PRODUCT.T[_UPPER] = np.arange(len(_UPPER[0]))
# Where entry ((a, b), (c, d)) of a pair's Gram matrix lies among the sums of products.
_GRAM_CELLS = (40 * _PRODUCT[:, None, :, None] + _PRODUCT[None, :, None, :]).reshape(WIDTH, WIDTH)


@dataclass(frozen=True)
class Block:
    """One effect at one smoothness."""

    effect: Effect
    operands: tuple[np.ndarray, ...]
    gram: np.ndarray  # B'WB
    penalty: np.ndarray  # the diagonal of λ1·S
    inverse: np.ndarray  # of their sum, among coefficients that leave the effect's mean at zero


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
        self.weights = (weights / weights.sum()).astype(np.float32)
        self.n_rows = float(weights.sum() ** 2 / (weights @ weights))  # effective
        self._grams: dict[Effect, np.ndarray] = {}
        self._products: dict[int, np.ndarray] = {}
        self._penalties = _penalties(design, settings, self.n_rows)

    def price(self, effect: Effect) -> float:
        return 1.0 if len(effect) == 1 else self.settings.alpha

    def mean(self, values: np.ndarray) -> float:
        return float(np.multiply(self.weights, values).sum(dtype=np.float64))

    def penalty(self, effect: Effect, smoothness: float) -> np.ndarray:
        scaled, fixed = self._penalties[len(effect) - 1]
        return smoothness * scaled + fixed

    def block(self, effect: Effect, smoothness: float) -> Block:
        gram, penalty = self.gram(effect), self.penalty(effect, smoothness)
        system = gram.astype(np.float64)
        diagonal = system.reshape(-1)[:: len(gram) + 1]
        diagonal[1:] += penalty[1 : len(gram)] + JITTER * (diagonal[1:] + 0.01)
        inverse = invert(system)
        # The first function is the constant, which belongs to the intercept.
        inverse[0, 0] -= 1 / system[0, 0]
        return Block(effect, self.design.operands(effect), gram, penalty, inverse)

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

        def fill(start: int) -> None:
            for i in range(start, min(start + 64, len(blocks))):
                kernels.correlate(*blocks[i].operands, self.weights, residual, out[i])

        list(self.workers.each(fill, range(0, len(blocks), 64)))
        return out

    def _compute_gram(self, effect: Effect) -> np.ndarray:
        first, second, left, _ = self.design.operands(effect)
        if len(effect) == 1:
            shares = np.bincount(first, self.weights, LEVELS)
            return (left.T * shares) @ left
        sums = np.zeros((LEVELS, 40), np.float32)
        kernels.sum_by_level(first, second, self._product_table(effect[1]), self.weights, sums)
        return (self._product_table(effect[0]).T @ sums).take(_GRAM_CELLS)

    def _product_table(self, j: int) -> np.ndarray:
        """The 36 distinct products of two of a covariate's functions, by level, padded to 40."""
        if j not in self._products:
            table = self.design.surfaces.tables[j]
            products = np.zeros((LEVELS, 40), np.float32)
            products[:, : len(_UPPER[0])] = table[:, _UPPER[0]] * table[:, _UPPER[1]]
            self._products[j] = products
        return self._products[j]


def invert(system: np.ndarray) -> np.ndarray:
    """The inverse of a symmetric matrix that is positive definite but for rounding."""
    factor, failed = lapack.dpotrf(system, lower=True)
    if failed:
        values, vectors = np.linalg.eigh(system)
        return (vectors / values.clip(min=JITTER * values[-1])) @ vectors.T
    root, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
    return root.T @ root


def _penalties(design: Design, settings: Settings, n_rows: float) -> list[np.ndarray]:
    """For curves, then surfaces: the part of the penalty that λ1 multiplies, and the rest."""
    curves, surfaces = design.curves, design.surfaces
    curve, surface = np.zeros((2, WIDTH)), np.zeros((2, LANES, LANES))
    curve[0, : curves.size + 1] = curves.size * curves.roughness
    surface[0] = surfaces.size**2 * np.add.outer(surfaces.roughness, surfaces.roughness)
    if settings.shrink:
        curve[0] *= X["cs"]
        curve[0, 1 : curves.size + 1] += X["rc"] * curves.size
        surface[0] += (
            surfaces.size**2 * X["prod"] * np.multiply.outer(surfaces.roughness, surfaces.roughness)
        )
        surface[0, 1:, 1:] += X["rs"] * surfaces.size**2
        surface[0, 0] *= X["ms"]
        surface[0, :, 0] *= X["ms"]
        surface[1, 0, 1:] = surface[1, 1:, 0] = X["kappa"] / n_rows
    return [curve, surface.reshape(2, WIDTH)]
