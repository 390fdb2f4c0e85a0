"""Put training rows in a form that does not depend on their order, and deal them into folds.

w_i = (the weights of row i's copies) / (all weights),     y ← (y − Σ w_i y_i) / its deviation
"""

from dataclasses import dataclass

import numpy as np

# All five are judgements.
FOLDS = 5
# With fewer rows than this, one held-out share is too small to tune on.
FEW_ROWS = 2000
HELD_OUT_SHARE = 0.15
# Repeats are copies if distinct rows mostly have distinct covariates, and repeat only a few times.
MOSTLY = 0.95
MAX_COPIES = 5


@dataclass(frozen=True)
class Rows:
    """Training rows in a shuffled order, then any validation rows, which carry no weight."""

    positions: np.ndarray  # of the training rows, in the caller's X
    y: np.ndarray  # standardised
    weights: np.ndarray  # sum to 1
    centre: float
    spread: float


def distinct_rows(
    X: np.ndarray, y: np.ndarray, sample_weight: np.ndarray | None, y_val: np.ndarray
) -> Rows:
    """Merge repeated rows into weights, so that no row can vouch for its own copy in a fold.

    Where covariates take so few values that rows repeat by chance, each is evidence and all stay.
    """
    weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, float)
    kept = np.flatnonzero(weights > 0)
    weights = np.ldexp(weights[kept], -np.frexp(weights.max())[1])
    covariates, digests = (part[kept] for part in _digests(X, y))
    _, first, group = np.unique(digests, return_index=True, return_inverse=True)
    if len(np.unique(covariates)) < MOSTLY * len(first) or len(kept) > MAX_COPIES * len(first):
        order = np.lexsort([weights, digests])[np.random.default_rng(0).permutation(len(kept))]
        positions, weights = kept[order], weights[order]
    else:
        positions, weights = kept[first], np.bincount(group, weights)
    # The floor keeps every row's weight above zero in float32.
    weights = (weights / weights.sum()).clip(min=1e-20)

    magnitude = np.abs(y[positions]).max() or 1.0
    target = np.concatenate([y[positions], y_val]) / magnitude
    training = target[: len(positions)]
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
    order = np.random.default_rng(seed).permutation(n)
    if n >= FEW_ROWS:
        return [order < HELD_OUT_SHARE * n]
    return [order % FOLDS == fold for fold in range(min(FOLDS, n))]


def _digests(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Two 64-bit hashes of each row: of its covariates, and of those with its target."""
    digests = np.zeros((2, len(y)), np.uint64)
    for start in range(0, len(y), 4096):
        part = slice(start, start + 4096)
        cells = np.column_stack([X[part], y[part]]) + 0.0  # adding zero folds -0.0 into 0.0
        cells[np.isnan(cells)] = np.nan
        bits = cells.view(np.uint64)
        bits += np.arange(bits.shape[1], dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            bits ^= bits >> np.uint64(31)
            bits *= np.uint64(multiplier)
        bits ^= bits >> np.uint64(31)
        digests[:, part] = bits[:, :-1].sum(axis=1), bits.sum(axis=1)
    return digests
