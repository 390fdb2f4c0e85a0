"""How far predictions miss."""

import numpy as np


def rmse(errors: np.ndarray, weights: np.ndarray | None = None) -> tuple[float, float]:
    """The root mean squared error, and its standard error by the delta method."""
    if weights is None:
        if len(errors) < 2:
            return (abs(float(errors[0])) if len(errors) else np.nan), np.nan
        weights = np.ones(len(errors))
    # In units of the largest error, so that no square overflows.
    largest = float(np.abs(errors).max())
    if largest == 0:
        return 0.0, 0.0
    shares = weights / weights.sum()
    squares = (errors.astype(np.float64) / largest) ** 2
    mean = float((shares * squares).sum())
    spread = float(np.sqrt(((shares * (squares - mean)) ** 2).sum()))
    return largest * mean**0.5, largest * spread / (2 * mean**0.5)
