"""What similar tracts have reached: a smooth curve of the rate so far on the expected rate."""

import numpy as np
from scipy.linalg import solveh_banded

_TRACTS_A_KNOT, _MOST_KNOTS = 150, 12
_RIDGE = 1e-6


class Similar:
    """A broken line with knots at quantiles of the expected rate, and straight in a small study."""

    def __init__(self, expected: np.ndarray, counts: np.ndarray) -> None:
        """`counts` marks the tracts that may shape the line."""
        known = expected[counts] if counts.any() else np.zeros(1)
        n_knots = int(np.clip(len(known) // _TRACTS_A_KNOT, 2, _MOST_KNOTS))
        knots = np.unique(np.quantile(known, np.linspace(0, 1, n_knots)))
        self._n = max(len(knots), 2)
        position = np.interp(np.nan_to_num(expected), knots, np.arange(len(knots)))
        self._left = np.minimum(position.astype(int), self._n - 2)
        self._along = position - self._left
        self._counts = counts

    def rates(self, so_far: np.ndarray, usable: np.ndarray) -> np.ndarray:
        """The line at every tract, fitted by least squares to the `usable` ones."""
        rows = np.flatnonzero(usable & self._counts & np.isfinite(so_far))
        if not len(rows):
            return so_far.astype(float)
        left, right_part, mean = self._left[rows], self._along[rows], float(so_far[rows].mean())
        left_part, y = 1 - right_part, so_far[rows] - mean

        def summed(on_left: np.ndarray, on_right: np.ndarray) -> np.ndarray:
            return np.bincount(left, on_left, self._n) + np.bincount(left + 1, on_right, self._n)

        beside = np.bincount(left + 1, left_part * right_part, self._n)
        bands = np.array([beside, summed(left_part**2, right_part**2) + _RIDGE])
        heights = mean + solveh_banded(bands, summed(left_part * y, right_part * y))
        line = heights[self._left] * (1 - self._along) + heights[self._left + 1] * self._along
        return np.clip(line, 0, 100)
