"""Effects of categories: a separate small fit for each level.

With φ the functions of the other covariate (for a curve, the constant alone),

    f_jk(x) = θ_l' φ(x_k)   where x_j is at level l,     S = LEVEL_RIDGE (1 + LEVEL_BEND d),

and d is φ's roughness. Levels share no row, so A = B'WB + λ1 S is block diagonal, and the update is
descent.py's, level by level. The ridge draws a level with few rows to the average. The paper has no
categories.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.design import Design
from elaan.model.solver.kernels import JITTER, kernel


@dataclass(frozen=True)
class LevelBlock:
    """A category's curve or surface at one smoothness. It answers as a `Block` does."""

    swappable: ClassVar[bool] = False

    effect: Effect
    operands: tuple[np.ndarray, ...]  # the category's levels, the other's, and the other's table
    smoothness: float | np.ndarray
    gram: np.ndarray  # (level, function, function)
    penalty: np.ndarray
    inverse: np.ndarray

    @classmethod
    def build(
        cls, design: Design, effect: Effect, gram: np.ndarray, smoothness: float | np.ndarray
    ) -> "LevelBlock":
        penalty = smoothness * level_roughness(design, effect)[0]
        diagonal = penalty[: gram[:, 0].size].reshape(gram.shape[:2]) + JITTER * gram[:, 0, :1]
        inverse = np.linalg.inv(gram + (diagonal[:, None] + 1e-12) * np.eye(gram.shape[1]))
        return cls(effect, design.level_operands(effect), smoothness, gram, penalty, inverse)

    @property
    def freedom(self) -> np.ndarray:
        return np.einsum("lab,lab->la", self.inverse, self.gram).ravel()

    def by_level(self, coef: np.ndarray) -> np.ndarray:
        """A view of a row of coefficients: (level, function)."""
        return coef[: self.gram[:, 0].size].reshape(self.gram.shape[:2])

    def variance(self, coef: np.ndarray) -> float:
        moments = np.einsum("lab,lb->la", self.gram, self.by_level(coef))
        return float((moments * self.by_level(coef)).sum() - moments[:, 0].sum() ** 2)

    def subtract(self, coef: np.ndarray, residual: np.ndarray) -> None:
        first, second, table = self.operands
        _subtract_cells(first, second, self.by_level(coef) @ table.T, residual)

    def gain(self, weights: np.ndarray, residual: np.ndarray) -> float:
        return self._step(weights, residual, np.zeros(len(self.penalty)))[1]

    def update(self, weights: np.ndarray, residual: np.ndarray, coef: np.ndarray) -> float:
        step, fall = self._step(weights, residual, coef)
        coef[: len(step)] += step
        self.subtract(step, residual)
        return fall

    def _step(
        self, weights: np.ndarray, residual: np.ndarray, coef: np.ndarray
    ) -> tuple[np.ndarray, float]:
        first, second, table = self.operands
        sums = np.zeros((len(self.gram), len(table)))
        _sum_by_cell(first, second, weights * residual, sums)
        slope = sums @ table - self.by_level(self.penalty * coef)
        step = np.einsum("lab,lb->la", self.inverse, slope)
        return step.ravel(), float((step * slope).sum())


def level_gram(design: Design, effect: Effect, weights: np.ndarray) -> np.ndarray:
    """The diagonal blocks of B'WB."""
    first, second, table = design.level_operands(effect)
    shares = np.zeros((design.n_levels(design.sides(effect)[0]), len(table)))
    _sum_by_cell(first, second, weights, shares)
    products = (table[:, :, None] * table[:, None]).reshape(len(table), -1)
    return (shares @ products).reshape(len(shares), table.shape[1], -1)


def level_roughness(design: Design, effect: Effect) -> tuple[np.ndarray, np.ndarray]:
    """The diagonal of S, and each coefficient's part: a level's height, its slope, or the rest."""
    category, other = design.sides(effect)
    functions = design.level_operands(effect)[2].shape[1]
    smooth = other not in design.categories
    bends = design.surfaces.roughness if smooth else np.zeros(functions)
    own = (
        policy.LEVEL_RIDGE * (1 + policy.LEVEL_BEND * bends),
        np.arange(functions).clip(max=1 + smooth),
    )
    count = design.n_levels(category)
    roughness, parts = (np.pad(np.tile(a, count), (0, design.width - count * len(a))) for a in own)
    return roughness, parts


@kernel
def _sum_by_cell(
    first: np.ndarray, second: np.ndarray, values: np.ndarray, out: np.ndarray
) -> None:
    for i in range(len(first)):
        out[first[i], second[i]] += values[i]


@kernel
def _subtract_cells(
    first: np.ndarray, second: np.ndarray, cells: np.ndarray, residual: np.ndarray
) -> None:
    for i in range(len(first)):
        residual[i] -= cells[first[i], second[i]]
