"""Cubic B-splines on the unit interval, and the scale that takes each covariate there."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

SCALE_POINTS = 255
# The share of rows in each tail, and its most room as a share of the span between the tails.
# Drawing them in lowered validation error on two national splits; the two values are judgements.
TAIL = 0.01
TAIL_ROOM = 0.6
# Evenly spaced values fall exactly on thresholds. This keeps rounding from choosing their side.
NUDGE = 1e-9


def spline_basis(u: np.ndarray, size: int) -> np.ndarray:
    """Evaluate `size` evenly spaced splines, then an indicator of NaN.

    The functions make a new second-to-last axis: (..., n) gives (..., size + 1, n).
    """
    missing = np.isnan(u)
    position = np.where(missing, 0.0, u) * (size - 3)
    first = np.minimum(position.astype(np.intp), size - 4)
    t = position - first
    s = 1.0 - t
    sixth = ~missing / 6.0
    t2, s2 = t * t, s * s
    pieces = (s2 * s, 4.0 - t2 * (6.0 - 3.0 * t), 4.0 - s2 * (6.0 - 3.0 * s), t2 * t)

    basis = np.zeros((*u.shape[:-1], size + 1, u.shape[-1]))
    basis[..., size, :] = missing
    n = u.shape[-1]
    starts = np.arange(int(np.prod(u.shape[:-1]))).reshape(*u.shape[:-1], 1) * (size + 1)
    cells = (starts + first) * n + np.arange(n)
    for offset, piece in enumerate(pieces):
        basis.reshape(-1)[cells + offset * n] = piece * sixth
    return basis


def fit_scale(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Map a covariate to [0, 1], half by rank and half linearly.

    `values` are its distinct values in order. The result holds `SCALE_POINTS` values and, below
    them, their places on the unit interval; `to_unit` interpolates between them. A third row has
    the linear half alone.
    """
    if len(values) < 2:
        return np.stack([np.full(SCALE_POINTS, values.sum()), *np.full((2, SCALE_POINTS), 0.5)])
    # Dividing by a power of two is exact, and keeps differences finite near the largest float.
    exponent = np.frexp(np.abs(values).max())[1]
    values = np.ldexp(values, -exponent)
    rank = np.cumsum(weights) - weights / 2
    rank = (rank - rank[0]) / (rank[-1] - rank[0])
    linear = _draw_in_tails(values, rank)
    linear = (linear - linear[0]) / (linear[-1] - linear[0])

    blend, steps = (linear + rank) / 2, np.linspace(0, 1, SCALE_POINTS)
    points = np.maximum.accumulate(np.interp(steps, blend, values)).clip(max=values[-1])
    grid = np.interp(steps, blend, linear)
    # Ranks are smoothed through a few anchors, since their noise would show in every curve.
    anchors = np.searchsorted(blend, np.linspace(0, 1, 9) - NUDGE).clip(max=len(values) - 1)
    anchors = anchors[np.diff(linear[anchors], prepend=-1) > 1e-50]
    unit = (grid + PchipInterpolator(linear[anchors], rank[anchors])(grid)) / 2
    return np.stack([np.ldexp(points, exponent), unit.clip(0, 1), grid])


def _draw_in_tails(values: np.ndarray, rank: np.ndarray) -> np.ndarray:
    """Bend the outer values inwards, so that no outlier can squeeze the rest into a corner."""
    first, end = np.searchsorted(rank + NUDGE, [TAIL, 1 - TAIL])
    low, high = values[first], values[end - 1]
    if high <= low:
        return values
    inner, room = values.clip(low, high), TAIL_ROOM * (high - low)
    excess = values - inner
    return inner + room * (excess / (room + np.abs(excess)))


def to_unit(x: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Place values on the unit interval: flat beyond the training range, NaN kept."""
    return np.interp(x, scale[0], scale[1]).clip(0, 1)


def unit_columns(X: np.ndarray, scales: np.ndarray, columns: Sequence[int]) -> np.ndarray:
    """The given columns of X on the unit interval, one to a row."""
    unit = np.empty((len(columns), len(X)))
    for row, j in zip(unit, columns, strict=True):
        row[:] = np.interp(X[:, j], scales[j, 0], scales[j, 1])
    return unit.clip(0, 1, out=unit)


def smooth_modes(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Spline coefficients that make the second-difference penalty diagonal, and that diagonal.

    The columns run from the constant 1 and a straight line to the wiggliest shape. They are
    orthogonal, each with squared length `size`.
    """
    differences = np.diff(np.eye(size), 2, axis=0)
    roughness, modes = np.linalg.eigh(differences.T @ differences)
    line = np.arange(size) - (size - 1) / 2
    roughness[:2] = 0
    modes[:, 0], modes[:, 1] = size**-0.5, line / np.linalg.norm(line)
    return modes * np.sign(modes[-1]) * size**0.5, roughness
