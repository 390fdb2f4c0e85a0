"""90% prediction intervals by split conformal calibration, wider where errors run larger."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from elaan.model.copies import distinct_values

COVERAGE = 0.9
# The next four are judgements. They shape the widths; calibration sets the coverage.
_KNOT_QUANTILES = np.array([0.002, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.998])
_MAX_COVARIATES = 12
_PRIOR_ROWS = 10.0
# One wild row may count as this many typical errors, and no more.
_MAX_RATIO = 6.0


@dataclass(frozen=True, eq=False)
class Intervals:
    """Half-widths for every point of a path: `factor * sqrt(spread(x)**2 + excess)`.

    The spread is the best model's relative absolute error at x. Its logarithm is a sum of broken
    lines in a few covariates, each with a last entry for a missing value. A smaller model's
    extra error is its `excess`, and its `factor` is the conformal quantile on held-out rows.
    """

    columns: np.ndarray
    knots: np.ndarray
    log_spreads: np.ndarray
    typical: np.ndarray
    excess: np.ndarray
    factor: np.ndarray

    def spread(self, X: np.ndarray) -> np.ndarray:
        return self.typical * np.exp(_log_spread(X, self.columns, self.knots, self.log_spreads))

    def half_width(self, spread: np.ndarray, point: int) -> np.ndarray:
        return self.factor[point] * np.sqrt(spread**2 + self.excess[point])

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Intervals":
        return cls(**{field.name: arrays[field.name] for field in fields(cls)})


def fit_intervals(
    X: np.ndarray, residual: np.ndarray, X_held: np.ndarray, held_residuals: np.ndarray
) -> Intervals:
    """Learn the spread from the best model's training residuals, and calibrate on held-out rows.

    `held_residuals` has one row for each point of the path.
    """
    errors = np.abs(np.asarray(held_residuals, dtype=float))
    # In units of the largest error, so that no square overflows.
    unit = errors.max() or 1.0
    errors /= unit
    columns, knots, log_spreads = _fit_log_spread(X, np.abs(residual) / unit)
    shape = np.exp(_log_spread(X_held, columns, knots, log_spreads))
    mean_errors = errors.mean(axis=1)
    typical = max(mean_errors.min() / shape.mean(), 1e-150)
    excess = mean_errors**2 - mean_errors.min() ** 2
    scores = np.sort(errors / np.sqrt((typical * shape) ** 2 + excess[:, None]), axis=1)
    rank = min(math.ceil(COVERAGE * (len(X_held) + 1)), len(X_held))
    return Intervals(
        columns, knots, log_spreads, np.array(typical), excess, unit * scores[:, rank - 1]
    )


def _log_spread(
    X: np.ndarray, columns: np.ndarray, knots: np.ndarray, log_spreads: np.ndarray
) -> np.ndarray:
    total = np.zeros(len(X))
    for column, at, values in zip(columns, knots, log_spreads, strict=True):
        total += _tents(X[:, column], at) @ values
    return total


def _tents(x: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """The broken-line basis on `knots`, and a last column that marks missing values."""
    distinct, first = np.unique(knots, return_index=True)
    basis = np.zeros((len(x), len(knots) + 1))
    for position, heights in zip(first, np.eye(len(distinct)), strict=True):
        basis[:, position] = np.interp(x, distinct, heights)
    missing = np.isnan(x)
    basis[missing] = 0.0
    basis[:, -1] = missing
    return basis


def _fit_log_spread(X: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Forward selection for a gamma regression of absolute errors, stopped by BIC."""
    n, width = len(size), len(_KNOT_QUANTILES) + 1
    knots, bins = zip(*(_knots_and_bins(x) for x in X.T), strict=True)
    counts = np.array([np.bincount(b, minlength=width + 1) for b in bins])
    relative = size / max(size.mean(), 1e-300)
    chosen: list[int] = []
    design, coefficients = np.ones((n, 1)), np.zeros(1)
    while len(chosen) < min(_MAX_COVARIATES, X.shape[1]):
        ratio = np.minimum(relative / np.exp(design @ coefficients), _MAX_RATIO)
        sums = np.array([np.bincount(b, ratio - ratio.mean(), width + 1) for b in bins])
        gains = (sums**2 / (counts + _PRIOR_ROWS)).sum(axis=1)
        gains -= ratio.var() * math.log(n) * ((counts > 0).sum(axis=1) - 1) / 2
        gains[chosen] = -np.inf
        best = int(gains.argmax())
        if gains[best] <= 1e-9:
            break
        chosen.append(best)
        design = np.hstack([design, _tents(X[:, best], knots[best])])
        coefficients = _gamma_fit(design, relative, np.append(coefficients, np.zeros(width)))
    return (
        np.array(chosen, dtype=np.int64),
        np.array(knots)[chosen],
        coefficients[1:].reshape(len(chosen), width),
    )


def _knots_and_bins(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x = np.array(x)
    missing = np.isnan(x)
    values, group = distinct_values(x[~missing])
    x[~missing] = values[group]
    known = np.zeros(1) if missing.all() else values.repeat(np.bincount(group))
    knots = np.interp(_KNOT_QUANTILES * (len(known) - 1), np.arange(len(known)), known)
    bins = (knots[:, None] < x).sum(axis=0, dtype=np.uint8)
    bins[missing] = len(knots) + 1
    return knots, bins


def _gamma_fit(design: np.ndarray, size: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Fisher scoring, whose weights are constant under a log link."""
    ridge = np.r_[0.0, np.full(len(start) - 1, _PRIOR_ROWS)]
    inverse = np.linalg.inv(design.T @ design + np.diag(ridge))
    coefficients = start
    for _ in range(6):
        ratio = np.minimum(size / np.exp(design @ coefficients), _MAX_RATIO)
        coefficients = coefficients + inverse @ (design.T @ (ratio - 1) - ridge * coefficients)
    return coefficients
