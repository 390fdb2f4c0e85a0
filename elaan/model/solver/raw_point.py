"""What the walk along the path hands on."""

from dataclasses import dataclass

import numpy as np

from elaan.model.settings import Effect


@dataclass(frozen=True)
class RawPoint:
    """A point of the path as the solver leaves it, with the target standardised."""

    effects: list[Effect]
    coef: np.ndarray
    intercept: float
    residuals: np.ndarray  # of the held-out rows, fold after fold
    error: float
    error_se: float
    smoothness: float
    penalty: float
    converged: bool
