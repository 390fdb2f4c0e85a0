"""Steady large models by averaging each with the smaller ones nested in it.

A late effect is the luckiest of thousands, so its fitted size overstates it. The average shrinks
each effect by how late it came, and needs no effect that the model did not already have.
"""

from dataclasses import replace

import numpy as np

from elaan.model.path import root_mean_square
from elaan.model.stop import Stop

# The smallest model in an average has this share of the largest one's effects.
REACH = 1 / 3


def averaged(stops: list[Stop], shares: np.ndarray) -> list[Stop]:
    """Each stop or its average, whichever the held-out rows, weighted by `shares`, prefer."""
    return [
        min(stop, _average(stop, stops, shares), key=lambda choice: choice.error) for stop in stops
    ]


def _average(stop: Stop, stops: list[Stop], shares: np.ndarray) -> Stop:
    slot = {effect: i for i, effect in enumerate(stop.effects)}
    nested = [
        other
        for other in stops
        if len(other.effects) >= REACH * len(slot) and slot.keys() >= set(other.effects)
    ]
    weights = np.full(len(nested), 1 / len(nested))
    coef = np.zeros_like(stop.coef)
    for weight, other in zip(weights, nested, strict=True):
        coef[[slot[effect] for effect in other.effects]] += weight * other.coef
    residuals = weights @ [other.residuals for other in nested]
    error, error_se = root_mean_square(residuals, shares)
    intercept = float(weights @ [other.intercept for other in nested])
    return replace(
        stop, coef=coef, intercept=intercept, residuals=residuals, error=error, error_se=error_se
    )
