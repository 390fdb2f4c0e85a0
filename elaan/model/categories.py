"""Covariates whose values have no order, and the effects that are tables by level.

A category with k values of its own has k + 2 levels: those, one for rare and unseen values, and one
for a missing value.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from elaan.model.settings import Effect

# With the two shared levels, they fill a byte.
MAX_OWN_LEVELS = 254
# A value on fewer rows is rare. A judgement: levels are shrunk anyway, so this only has to keep a
# column of names or IDs from fitting the noise.
FEWEST_ROWS = 3


def common_values(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The values that get a level of their own, in ascending order."""
    seen = ~np.isnan(x)
    values, group, counts = np.unique(x[seen], return_inverse=True, return_counts=True)
    heaviest = np.argsort(-np.bincount(group, weights[seen]).astype(np.float32), kind="stable")
    return np.sort(values[heaviest[counts[heaviest] >= FEWEST_ROWS][:MAX_OWN_LEVELS]])


def to_levels(x: np.ndarray, own: np.ndarray) -> np.ndarray:
    level = np.searchsorted(own, x)
    level[np.append(own, np.nan)[level] != x] = len(own)
    level[np.isnan(x)] = len(own) + 1
    return level


@dataclass(frozen=True, eq=False)
class LevelEffects:
    """The effects of one model that involve a category.

    A table has an axis for each of its effect's covariates: a category's levels, or the splines of
    a surface's side.
    """

    own: Mapping[int, np.ndarray]  # by category: the values that have a level of their own
    tables: Mapping[Effect, np.ndarray]
    errors: Mapping[int, np.ndarray]  # by category: the standard error at each level


def unpacked(
    values: np.ndarray, effects: list[Effect], own: Mapping[int, np.ndarray], splines: int
) -> LevelEffects:
    """Read one model's share of a path's `level_values`: each table, a curve's with its errors."""
    tables, errors, start = {}, {}, 0
    for effect in effects:
        if own.keys().isdisjoint(effect):
            continue
        shape = [len(own[j]) + 2 if j in own else splines for j in effect]
        size = int(np.prod(shape))
        tables[effect] = values[start : start + size].reshape(shape)
        start += size
        if len(effect) == 1:
            errors[effect[0]] = values[start : start + size]
            start += size
    return LevelEffects(own, tables, errors)
