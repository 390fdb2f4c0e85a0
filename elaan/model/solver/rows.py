"""Put training rows in a form that does not depend on their order, and deal them into folds.

w_i = (the weights of row i's copies) / (all weights),     y ← (y − Σ w_i y_i) / its deviation
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from elaan.model.copies import distinct_values, find_copies
from elaan.model.solver import policy


@dataclass(frozen=True)
class Rows:
    """Training rows in a shuffled order, then any validation rows, which carry no weight."""

    positions: np.ndarray  # of the training rows, in the caller's X
    y: np.ndarray  # standardised
    weights: np.ndarray  # sum to 1
    centre: float
    spread: float


def distinct_rows(
    X: np.ndarray,
    y: np.ndarray,
    sample_weight: np.ndarray | None,
    y_val: np.ndarray,
    categorical: Collection[int] = (),
) -> Rows:
    """Merge copies of a row into its weight, so that none can vouch for another in a fold.

    Rows are sorted and then shuffled, so neither their order nor their last digits matter.
    """
    weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, float)
    kept = np.flatnonzero(weights > 0)
    weights = np.ldexp(weights[kept], -np.frexp(weights.max())[1])
    ranks, has_copies = find_copies([X], y, kept, categorical)
    if has_copies:
        _, order, group = np.unique(ranks, return_index=True, return_inverse=True)
        weights = np.bincount(group, weights)[group]
    else:
        order = np.lexsort([weights, ranks])
    order = order[np.random.default_rng(0).permutation(len(order))]
    positions, weights = kept[order], weights[order]
    # The floor keeps every row's weight above zero in float32.
    weights = (weights / weights.sum()).clip(min=1e-20)

    magnitude = np.abs(y[positions]).max() or 1.0
    target = np.concatenate([y[positions], y_val]) / magnitude
    training = target[: len(positions)]
    if len(distinct_values(training)[0]) == 1:
        training[:] = training[0]
    centre = weights @ training if np.ptp(training) else training[0]
    spread = np.sqrt(weights @ (training - centre) ** 2) or 1.0
    return Rows(
        positions,
        (target - centre) / spread,
        np.concatenate([weights, np.zeros(len(y_val))]),
        float(centre * magnitude),
        float(spread * magnitude),
    )


def held_out_masks(n: int, seed: int) -> list[np.ndarray]:
    """The rows that judge each fold, drawn by lot."""
    order = np.random.default_rng([seed, 1]).permutation(n)
    if n >= policy.FEW_ROWS:
        return [order < policy.HELD_OUT_SHARE * n]
    return [order % policy.FOLDS == fold for fold in range(min(policy.FOLDS, n))]
