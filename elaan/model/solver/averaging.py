"""Steady large models by averaging each with the smaller ones nested in it.

    β̄ = mean of β(m), over the points m whose effects are among this one's, and at least
         AVERAGED_SHARE times as many, each weighted by the square of its size.

A late effect is the luckiest of thousands, so its fitted size overstates it. The average shrinks
each effect by how late it came, and needs no effect that the model did not already have. The paper
has no such step.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elaan.model.scores import rmse
from elaan.model.solver import policy
from elaan.model.solver.raw_point import RawPoint


def averaged(points: list[RawPoint], shares: np.ndarray) -> list[RawPoint]:
    """Each point or its average, whichever the held-out rows, weighted by `shares`, prefer."""
    return [
        min(point, _average(point, points, shares), key=lambda choice: choice.error)
        for point in points
    ]


def mean_point(points: list[RawPoint], weights: Sequence[float], shares: np.ndarray) -> RawPoint:
    """The model that predicts the points' weighted mean. It has the effects of them all."""
    parts = np.divide(weights, sum(weights))
    effects = list(dict.fromkeys(effect for point in points[::-1] for effect in point.effects))
    slot = {effect: i for i, effect in enumerate(effects)}
    coef = np.zeros((len(effects), points[-1].coef.shape[1]))
    for part, point in zip(parts, points, strict=True):
        coef[[slot[effect] for effect in point.effects]] += part * point.coef
    residuals = parts @ [point.residuals for point in points]
    error, error_se = rmse(residuals, shares)
    return replace(
        points[-1],
        effects=effects,
        coef=coef,
        intercept=float(parts @ [point.intercept for point in points]),
        residuals=residuals,
        error=error,
        error_se=error_se,
    )


def _average(point: RawPoint, points: list[RawPoint], shares: np.ndarray) -> RawPoint:
    own = set(point.effects)
    nested = [
        other
        for other in points
        if len(other.effects) >= policy.AVERAGED_SHARE * len(own) and own >= set(other.effects)
    ]
    return mean_point(nested, [len(other.effects) ** 2 for other in nested], shares)
