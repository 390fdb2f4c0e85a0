"""A model as look-up tables, whose straight-line interpolation is within a stated tolerance.

A surface is b(x_j)' Θ b(x_k), and splines are positive and sum to 1. So its error is at most that
of the worst column of Θ along x_j, plus that of the worst row along x_k. The tolerance is shared
out among all such sides, and each gets knots until it is within its share.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from elaan.model.additive import AdditiveModel
from elaan.model.inputs import Levels
from elaan.model.settings import Effect
from elaan.model.splines import spline_basis, to_unit

# Knots come from this many points to each step of a scale, or else from the second number.
SUBDIVISIONS = (8, 64)
# A surface's size grows with the square of its knots, so its sides get more of the tolerance.
SURFACE_SHARE = 10
# The rest covers rounding, and what lies between the points that are checked.
INTERPOLATION_SHARE = 0.9
MAX_CELLS = 20_000_000

HOW_TO_PREDICT = (
    "Add to the intercept one value from each effect. An effect's values are nested one list deep "
    "for each of its axes. Along an axis with knots, interpolate linearly between the two nearest, "
    "and hold the end value beyond them. Along an axis with levels, take the level's position, or "
    "for any other value the position after the last level. On either kind, a missing value takes "
    "the very last entry. The sum is within the tolerance of the model's own prediction."
)


def lookup_tables(
    model: AdditiveModel, names: Sequence[str], levels: Levels, tolerance: float | None
) -> dict[str, Any]:
    """Plain lists, numbers and text, ready to be written as JSON."""
    if tolerance is None:
        tolerance = float(f"{0.01 * np.hypot.reduce(model.importance, initial=0.0):.1g}") or 1e-9
    if not 0 < tolerance < np.inf:
        raise ValueError(f"tolerance must be a number above 0. Got {tolerance!r}.")
    shares = [1 if len(effect) == 1 else SURFACE_SHARE for effect in model.effects]
    total = sum(share * len(effect) for share, effect in zip(shares, model.effects, strict=True))
    grids = [
        [_grid(model, effect, j, INTERPOLATION_SHARE * tolerance * share / total) for j in effect]
        for share, effect in zip(shares, model.effects, strict=True)
    ]
    if sum(np.prod([len(x) for x in grid]) for grid in grids) > MAX_CELLS:
        raise _too_fine()
    digits = int(np.ceil(-np.log10(0.02 * tolerance / max(len(grids), 1))))
    effects = []
    for effect, grid in zip(model.effects, grids, strict=True):
        evaluate: Any = model.curve if len(effect) == 1 else model.surface
        axes = [_axis(names[j], levels.get(j), x) for j, x in zip(effect, grid, strict=True)]
        effects.append({"axes": axes, "values": evaluate(*effect, *grid).round(digits).tolist()})
    return {
        "format": "ELAAN look-up tables 1",
        "how_to_predict": HOW_TO_PREDICT,
        "tolerance": float(tolerance),
        "intercept": model.intercept,
        "effects": effects,
    }


def _axis(name: str, levels: tuple | None, grid: np.ndarray) -> dict[str, Any]:
    if levels is None:
        return {"column": name, "knots": grid[:-1].tolist()}
    own = (levels[int(position)] for position in grid[:-2])
    plain = (level.item() if isinstance(level, np.generic) else level for level in own)
    return {
        "column": name,
        "levels": [v if isinstance(v, str | int | float) else str(v) for v in plain],
    }


def _grid(model: AdditiveModel, effect: Effect, j: int, allowed: float) -> np.ndarray:
    """The values of covariate j at which an effect is tabulated. The last is the missing one."""
    if model.is_category(j):
        return np.append(model.own_levels(j), [-1, np.nan])
    ends = np.unique(model.scales[j, 0])
    if len(ends) == 1:
        return np.array([ends[0], np.nextafter(ends[0], np.inf), np.nan])
    for parts in SUBDIVISIONS:
        steps = np.arange((len(ends) - 1) * 2 * parts + 1) / (2 * parts)
        x = np.interp(steps, np.arange(len(ends)), ends)
        if knots := _knots(x, _heights(model, effect, j, x), allowed):
            return np.append(np.unique(x[knots]), np.nan)
    raise _too_fine()


def _heights(model: AdditiveModel, effect: Effect, j: int, x: np.ndarray) -> np.ndarray:
    """The lines along covariate j of which every slice of the effect is an average."""
    if len(effect) == 1:
        return model.curve(j, x)[None]
    coef = model.surface_table(effect)
    coef = coef.T if j == effect[0] else coef
    return coef @ spline_basis(to_unit(x, model.scales[j]), coef.shape[1] - 1)


def _knots(x: np.ndarray, heights: np.ndarray, allowed: float) -> list[int]:
    """Even positions in x between which straight lines follow `heights`, or none if none do."""
    knots, spans = [0], [(0, len(x) - 1)]
    while spans:
        low, high = spans.pop()
        along = (x[low:high] - x[low]) / ((x[high] - x[low]) or 1.0)
        line = heights[:, [low]] * (1 - along) + heights[:, [high]] * along
        errors = np.abs(heights[:, low:high] - line).max(axis=0)
        if errors.max() <= allowed:
            knots.append(high)
        elif high - low == 2:
            return []
        else:
            worst = low + max(int(errors.argmax()) // 2 * 2, 2)
            spans += [(worst, high), (low, worst)]
    return knots


def _too_fine() -> ValueError:
    return ValueError(
        "The tables would be too large at this tolerance. Give a larger one, or export a smaller "
        "model, such as model.at(model.readable_index_)."
    )
