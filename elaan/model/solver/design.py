"""Covariates cut to one byte a value, each with a small table of basis functions by level.

    B_j[i] = T_j[level_ij],     B_jk[i] = U_j[level_ij] ⊗ U_k[level_ik]

T is `Design.curves.tables` and U `Design.surfaces.tables`. They hold the paper's B-splines, rotated
by the eigenvectors of D'D so that S_j and S_jk are diagonal. `to_splines` rotates back.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from elaan.model.categories import common_values, to_levels
from elaan.model.copies import distinct_values
from elaan.model.settings import Effect, Settings
from elaan.model.solver.kernels import LANES, LEVELS, WIDTH
from elaan.model.splines import NUDGE, fit_scale, smooth_modes, spline_basis, to_unit

MISSING = LEVELS - 1
# The most coefficients of a category's surface: every level, by a surface's side. Two categories
# with more cells than this are crossed on the commonest levels of the smaller.
MAX_CELLS = LEVELS * LANES
_CONSTANT = np.ones((LEVELS, 1))


@dataclass(frozen=True)
class Basis:
    """For each covariate: the constant, ever wigglier shapes, and the missing level."""

    tables: np.ndarray  # (covariate, level, function), float32
    to_splines: np.ndarray  # (covariate, spline, function): a function's spline coefficients
    roughness: np.ndarray  # (function,)
    size: int  # splines; the missing level is function number `size`


@dataclass(frozen=True)
class Design:
    levels: np.ndarray  # (covariate, row), uint8
    scales: np.ndarray  # (covariate, 3, point), as `fit_scale` makes them
    places: np.ndarray  # (covariate, level): where on the unit interval
    shares: np.ndarray  # (covariate, level): of the training rows' weight
    usable: tuple[int, ...]  # covariates that vary and are no copy of an earlier one
    curves: Basis
    surfaces: Basis
    categories: dict[int, np.ndarray]  # the values that have a level of their own
    indicators: dict[int, np.ndarray]  # (level, function): the constant, then commonest level first

    @cached_property
    def width(self) -> int:
        """The most coefficients that an effect has."""
        *_, second, first = 0, 0, *sorted(map(self.n_levels, self.categories))
        return max(WIDTH, min(first * max(LANES, second + 1), MAX_CELLS))

    def with_curves_of(self, size: int) -> "Design":
        return replace(self, curves=_basis(self.places, self.shares, size, size + 1, centred=True))

    def line(self, j: int) -> np.ndarray:
        """The coefficients of a rising curve that is straight in the covariate, tails aside."""
        size, (_, units, linear) = self.curves.size, self.scales[j]
        at_knots = np.interp(np.linspace(0, 1, size - 2), units, linear)
        at_knots = np.pad(at_knots, 2, "reflect", reflect_type="odd")
        # Splines smooth their coefficients, and this undoes that.
        splines = np.maximum.accumulate(np.convolve(at_knots, [-1, 8, -1], "valid") / 6)
        basis = self.curves.to_splines[j, :size, 1:size]
        coef = np.linalg.solve(np.diff(basis, axis=0), np.diff(splines))
        return np.pad(coef, 1)

    def n_levels(self, category: int) -> int:
        return len(self.categories[category]) + 2

    def has_category(self, effect: Effect) -> bool:
        return effect[0] in self.categories or effect[-1] in self.categories

    def sides(self, effect: Effect) -> tuple[int, int]:
        """An effect's category, or the one with more levels, and then its other covariate."""
        j, k = effect[0], effect[-1]
        own, other = (self.n_levels(i) if i in self.categories else 0 for i in (j, k))
        return (j, k) if own >= other else (k, j)

    def level_operands(self, effect: Effect) -> tuple[np.ndarray, ...]:
        """The levels of both `sides`, and the functions of the second."""
        j, k = self.sides(effect)
        if j == k:
            table = _CONSTANT[: self.n_levels(j)]
        elif k in self.categories:
            table = self.indicators[k][:, : MAX_CELLS // self.n_levels(j)]
        else:
            table = self.surfaces.tables[k].astype(np.float64)
        return self.levels[j], self.levels[k], table

    def operands(self, effect: Effect) -> tuple[np.ndarray, ...]:
        """An effect's levels and tables, as the kernels take them."""
        j, k = effect[0], effect[-1]
        if j == k:
            table = self.curves.tables[j]
            return self.levels[j], self.levels[j, :0], table, table
        return self.levels[j], self.levels[k], self.surfaces.tables[j], self.surfaces.tables[k]


def build_design(
    X: np.ndarray,
    positions: np.ndarray,
    weights: np.ndarray,
    X_val: np.ndarray,
    settings: Settings,
    centred: bool,
    each: Callable,
    categorical: Collection[int] = (),
) -> Design:
    """Cut the rows X[positions], then X_val, into levels that only the former decide."""
    weights = weights[: len(positions)]
    categories = {int(j): common_values(X[positions, j], weights) for j in sorted(categorical)}

    def cut(j: int) -> tuple[np.ndarray, ...]:
        x = np.ascontiguousarray(X[:, j])[positions]
        if j in categories:
            return _cut_category(x, weights, X_val[:, j], categories[j])
        return _cut(x, weights, X_val[:, j])

    cuts = each(cut, range(X.shape[1]))
    levels, scales, units, shares = (np.stack(part) for part in zip(*cuts, strict=True))
    originals: dict[tuple, int] = {}
    for j in np.flatnonzero(np.count_nonzero(shares, axis=1) > 1):
        digest = hash(levels[j, : len(positions)].tobytes())
        originals.setdefault((digest, j in categories, settings.directions.get(int(j))), int(j))
    curve_size, surface_size = settings.n_splines
    return Design(
        levels,
        scales,
        units,
        shares,
        tuple(originals.values()),
        _basis(units, shares, curve_size, curve_size + 1, centred),
        _basis(units, shares, surface_size, LANES, centred),
        categories,
        {j: _indicators(shares[j, : len(own) + 2]) for j, own in categories.items()},
    )


def _cut_category(
    x: np.ndarray, weights: np.ndarray, x_val: np.ndarray, own: np.ndarray
) -> tuple[np.ndarray, ...]:
    """As `_cut`. The scale only records the range, since no spline of a category is used."""
    levels = to_levels(np.concatenate([x, x_val]), own).astype(np.uint8)
    shares = np.bincount(levels[: len(x)], weights, LEVELS)
    return levels, fit_scale(own, shares[: len(own)]), np.zeros(LEVELS), shares


def _indicators(shares: np.ndarray) -> np.ndarray:
    commonest = np.argsort(-shares.astype(np.float32), kind="stable")[: np.count_nonzero(shares)]
    return np.column_stack([np.ones(len(shares)), np.eye(len(shares))[:, commonest]])


def _cut(x: np.ndarray, weights: np.ndarray, x_val: np.ndarray) -> tuple[np.ndarray, ...]:
    """One covariate's levels by row and its scale, then each level's place and share of weight."""
    finite = np.flatnonzero(np.isfinite(x))
    values, group = distinct_values(x[finite])
    mass = np.bincount(group, weights[finite])
    scale = fit_scale(values, mass)
    unit = to_unit(values, scale)

    # Few distinct values keep a level each; more share the levels of the scale's own points.
    places = unit if 0 < len(values) <= MISSING else scale[1]
    edges = (places[1:] + places[:-1]) / 2 + NUDGE
    level_of_value = np.searchsorted(edges, unit)
    column = np.concatenate([x, x_val])
    levels = np.full(len(column), MISSING, np.uint8)
    levels[finite] = level_of_value[group]
    others = np.flatnonzero(~np.isnan(column) & (levels == MISSING))
    levels[others] = np.searchsorted(edges, to_unit(column[others], scale))

    units = np.zeros(LEVELS)
    units[: len(places)], units[MISSING] = places, np.nan
    totals = np.bincount(level_of_value, mass, LEVELS)
    np.divide(np.bincount(level_of_value, mass * unit, LEVELS), totals, units, where=totals > 0)
    return levels, scale, units.clip(0, 1), np.bincount(levels[: len(x)], weights, LEVELS)


def _basis(units: np.ndarray, shares: np.ndarray, size: int, width: int, centred: bool) -> Basis:
    splines = spline_basis(units, size)
    modes, roughness = smooth_modes(size)
    missing = shares[:, MISSING]
    observed = np.einsum("jal,jl->ja", splines[:, :size], shares)
    means = observed @ modes / observed.sum(axis=1, keepdims=True).clip(min=1e-300)

    to_splines = np.zeros((len(units), size + 1, width))
    to_splines[:, :size, :size] = modes
    # A missing value starts from the average, and stays there if training never saw one.
    to_splines[:, size, :size] = means
    to_splines[:, size, 0] = 1
    to_splines[:, size, size] = missing > 0
    if centred:
        to_splines[:, :, 1:size] -= means[:, None, 1:]
        to_splines[:, :, size] -= missing[:, None]
    tables = np.ascontiguousarray(splines.transpose(0, 2, 1) @ to_splines, np.float32)
    # Like a bend, a step to the missing level is penalised, and so is known to be finite.
    roughness = np.concatenate([roughness, np.full(width - size, roughness[2])])
    return Basis(tables, to_splines, roughness, size)
