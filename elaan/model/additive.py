"""One fitted model: an intercept, curves and surfaces, evaluated from the splines themselves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from elaan.model.categories import LevelEffects, to_levels
from elaan.model.settings import Effect
from elaan.model.splines import spline_basis, to_unit, unit_columns

# Rows are taken a few at a time, so that their bases stay in the processor's cache.
CHUNK_CELLS = 40_000
BATCH_ROWS = 16_384


def curve_basis(unit: np.ndarray, curve_width: int, surface_width: int) -> np.ndarray:
    """A purified curve has splines of its own, then those of the surfaces it took parts from."""
    own = spline_basis(unit, curve_width - surface_width - 1)
    return np.concatenate([own, spline_basis(unit, surface_width - 1)], axis=-2)


@dataclass(frozen=True, eq=False)
class AdditiveModel:
    """Purified effects: a curve for every covariate in use, then the surfaces.

    Each effect averages zero over the training rows. Nothing here changes after construction, so
    threads may share a model.
    """

    intercept: float
    effects: tuple[Effect, ...]
    importance: np.ndarray  # each effect's standard deviation over the training rows
    scales: np.ndarray
    curve_coef: np.ndarray  # (curve, spline)
    curve_errors: np.ndarray  # (curve, point): evenly along the unit scale, then the missing level
    surface_coef: np.ndarray  # (surface, spline, spline)
    by_level: LevelEffects | None = None  # the effects of categories, whose splines are all zero
    directions: Mapping[int, int] | None = None

    def direction(self, j: int) -> int:
        """1 if covariate j was allowed only to raise the prediction, -1 only to lower it, or 0."""
        return (self.directions or {}).get(j, 0)

    def predict(self, X: np.ndarray) -> np.ndarray:
        X = np.asarray(X, np.float64)
        predicted = np.full(len(X), self.intercept)
        for start in range(0, len(X), BATCH_ROWS):
            rows = slice(start, start + BATCH_ROWS)
            predicted[rows] += self.contributions(X[rows]).sum(axis=1)
        return predicted

    def contributions(self, X: np.ndarray, effects: Sequence[Effect] | None = None) -> np.ndarray:
        """What each effect adds to each row's prediction: (rows, effects)."""
        X = np.asarray(X, np.float64)
        wanted = self.effects if effects is None else [tuple(effect) for effect in effects]
        position = {effect: i for i, effect in enumerate(self.effects)}
        columns = sorted({j for effect in wanted for j in effect})
        slot = {j: i for i, j in enumerate(columns)}
        curves = [i for i, effect in enumerate(wanted) if len(effect) == 1]
        surfaces = [i for i, effect in enumerate(wanted) if len(effect) == 2]
        curve_coef = self.curve_coef[[position[wanted[i]] for i in curves], None, :]
        surface_coef = self.surface_coef[
            [position[wanted[i]] - len(self.curve_coef) for i in surfaces]
        ]
        own = np.array([slot[wanted[i][0]] for i in curves], np.intp)
        left, right = (np.array([slot[wanted[i][a]] for i in surfaces], np.intp) for a in (0, 1))

        width = self.surface_coef.shape[1]
        out = np.empty((len(X), len(wanted)))
        step = max(CHUNK_CELLS // max(len(wanted), 1), 1)
        for batch in range(0, len(X), BATCH_ROWS):
            unit = unit_columns(X[batch : batch + BATCH_ROWS], self.scales, columns)
            for start in range(0, unit.shape[1], step):
                chunk = unit[:, start : start + step]
                rows = out[batch + start : batch + start + chunk.shape[1]]
                coarse = spline_basis(chunk, width - 1)
                fine = spline_basis(chunk[own], self.curve_coef.shape[1] - width - 1)
                values = curve_coef[..., :-width] @ fine + curve_coef[..., -width:] @ coarse[own]
                rows[:, curves] = values[:, 0].T
                partial = surface_coef @ coarse[right]
                rows[:, surfaces] = np.einsum("eai,eai->ie", coarse[left], partial)
        for i, values in self.level_contributions(X, wanted):
            out[:, i] = values
        return out

    def level_contributions(
        self, X: np.ndarray, effects: Sequence[Effect] | None = None
    ) -> Iterator[tuple[int, np.ndarray]]:
        """The position among `effects` and the contributions of each one that has a category."""
        side = cache(lambda j: self._side(j, X[:, j]))
        for i, effect in enumerate(self.effects if effects is None else effects):
            if self.by_level and effect in self.by_level.tables:
                table, sides = self.by_level.tables[effect], [side(j) for j in effect]
                if sides[0].ndim == 2:
                    yield i, np.einsum("ai,ai->i", table[:, sides[1]], sides[0])
                elif sides[-1].ndim == 2:
                    yield i, np.einsum("ia,ai->i", table[sides[0]], sides[1])
                else:
                    yield i, table[tuple(sides)]

    def is_category(self, j: int) -> bool:
        return self.by_level is not None and j in self.by_level.own

    def own_levels(self, j: int) -> np.ndarray:
        """The values of a category that have a level of their own. All others share one."""
        return self.by_level.own.get(j, np.zeros(0)) if self.by_level else np.zeros(0)

    def shares(self, group_of: np.ndarray | None = None) -> np.ndarray:
        """Effects by covariates: a curve is its covariate's, and a surface half of each one's.

        With `group_of`, each covariate's group numbered from 0, it is effects by groups.
        """
        group_of = np.arange(len(self.scales)) if group_of is None else group_of
        shares = np.zeros((len(self.effects), group_of.max() + 1))
        for position, effect in enumerate(self.effects):
            np.add.at(shares[position], group_of[list(effect)], 1 / len(effect))
        return shares

    def curve(self, j: int, x: np.ndarray) -> np.ndarray:
        """Covariate j's curve at the values x. NaN gives the missing level."""
        if self.by_level and j in self.by_level.own:
            return self.by_level.tables[j,][self._side(j, x)]
        basis = curve_basis(self._unit(j, x), self.curve_coef.shape[1], self.surface_coef.shape[1])
        return self.curve_coef[self.effects.index((j,))] @ basis

    def curve_se(self, j: int, x: np.ndarray) -> np.ndarray:
        """The pointwise standard error of `curve`, taking the choice of effects as given."""
        if self.by_level and j in self.by_level.own:
            return self.by_level.errors[j][self._side(j, x)]
        errors, unit = self.curve_errors[self.effects.index((j,))], self._unit(j, x)
        along = np.interp(unit, np.linspace(0, 1, len(errors) - 1), errors[:-1])
        return np.where(np.isnan(unit), errors[-1], along)

    def surface(self, j: int, k: int, xj: np.ndarray, xk: np.ndarray) -> np.ndarray:
        """The surface of covariates j and k on a grid: (len(xj), len(xk))."""
        if j > k:
            return self.surface(k, j, xk, xj).T
        coef, left, right = self.surface_table((j, k)), self._side(j, xj), self._side(k, xk)
        rows = coef[left] if left.ndim == 1 else left.T @ coef
        return rows[:, right] if right.ndim == 1 else rows @ right

    def surface_table(self, pair: Effect) -> np.ndarray:
        """A surface's coefficients, with splines or a category's levels along each axis."""
        coef = self.surface_coef[self.effects.index(pair) - len(self.curve_coef)]
        return self.by_level.tables.get(pair, coef) if self.by_level else coef

    def _side(self, j: int, x: np.ndarray) -> np.ndarray:
        """A category's level at each value, or a surface's splines there: (spline, value)."""
        if self.is_category(j):
            return to_levels(np.atleast_1d(np.asarray(x, np.float64)), self.own_levels(j))
        return spline_basis(self._unit(j, x), self.surface_coef.shape[1] - 1)

    def _unit(self, j: int, x: np.ndarray) -> np.ndarray:
        return to_unit(np.atleast_1d(np.asarray(x, np.float64)), self.scales[j])
