"""Steady large models by averaging each with the smaller ones nested in it.

    β̄ = mean of β(m), over the points m whose effects are among this one's, and at least
         SMALLEST_SHARE times as many, each weighted by the square of its size.

A late effect is the luckiest of thousands, so its fitted size overstates it. The average shrinks
each effect by how late it came, and needs no effect that the model did not already have. The paper
has no such step.
"""

from dataclasses import replace

import numpy as np

from elaan.model.scores import rmse
from elaan.model.solver.raw_point import RawPoint

# The smallest model in an average has this share of the largest one's effects. On four national
# splits the share hardly mattered, and the square had 0.006 less validation error than no weights.
SMALLEST_SHARE = 1 / 3


def averaged(points: list[RawPoint], shares: np.ndarray) -> list[RawPoint]:
    """Each point or its average, whichever the held-out rows, weighted by `shares`, prefer."""
    return [
        min(point, _average(point, points, shares), key=lambda choice: choice.error)
        for point in points
    ]


def _average(point: RawPoint, points: list[RawPoint], shares: np.ndarray) -> RawPoint:
    slot = {effect: i for i, effect in enumerate(point.effects)}
    nested = [
        other
        for other in points
        if len(other.effects) >= SMALLEST_SHARE * len(slot) and slot.keys() >= set(other.effects)
    ]
    weights = np.array([len(other.effects) for other in nested]) ** 2.0
    weights /= weights.sum()
    coef = np.zeros_like(point.coef)
    for weight, other in zip(weights, nested, strict=True):
        coef[[slot[effect] for effect in other.effects]] += weight * other.coef
    residuals = weights @ [other.residuals for other in nested]
    error, error_se = rmse(residuals, shares)
    intercept = float(weights @ [other.intercept for other in nested])
    return replace(
        point, coef=coef, intercept=intercept, residuals=residuals, error=error, error_se=error_se
    )
