"""Boosted trees, the strongest baseline that every study keeps."""

import numpy as np
from scipy.special import ndtr
from sklearn.ensemble import HistGradientBoostingRegressor
from threadpoolctl import ThreadpoolController

from elaan.progress import Step
from elaan.study.baselines.linear import ridge
from elaan.study.fit import Baseline
from elaan.study.split_table import SplitTable

_FEW_ROWS = 1_000
_LEARNING_RATE = 0.05
_TREES_IN_A_BATCH = 20
# Later trees gain little, and would keep the whole fit waiting.
_MOST_BATCHES = 80
_PATIENCE = 5
_BINS = 63
# A batch sees this share of the rows, and of a wide table's columns, which saves as much time.
_ROW_SHARE = 0.8
_COLUMN_SHARE = 0.4
_FEWEST_COLUMNS = 80


def boosted_trees(
    parted: SplitTable, linear: np.ndarray | None = None, extra: np.ndarray | None = None
) -> Baseline:
    """Trees that get Ridge's predictions, `linear`, as a column, and stop on validation rows.

    Their size grows with the table. A small table is cheap and fickle, so it tries two sizes.
    """
    linear = ridge(parted).predicted if linear is None else linear
    # Ridge's line gives a head start, but all of it would fling odd little tracts too far.
    start = (linear + parted.y[parted.train].mean()) / 2
    given = [linear, *([] if extra is None else extra.T)]
    binned = np.empty((len(start), parted.X.shape[1] + len(given)), np.float32, order="F")
    is_category = np.zeros(binned.shape[1], dtype=bool)
    is_category[: parted.X.shape[1]] = [0 < len(c.levels) <= _BINS for c in parted.table.columns]
    for j, values in enumerate([*parted.X.T, *given]):
        binned[:, j] = values if is_category[j] else _bins(values, parted.train)
    rows = int(parted.train.sum())
    size = int(np.clip(np.sqrt(rows) / 5, 4, 63))
    # OpenMP's threads meet at every leaf, which is several times slower on a busy machine.
    with ThreadpoolController().select(user_api="openmp").limit(limits=1):
        sizes = [size, 2 * size] if rows < _FEW_ROWS else [size]
        fits = [_boost(parted, binned, is_category, start, leaves) for leaves in sizes]
    return min(fits, key=lambda fit: parted.validation_error(fit.predicted))


def _bins(values: np.ndarray, train: np.ndarray) -> np.ndarray:
    """Bins that are finest in the tails, where the tracts with the largest errors lie."""
    known = values[train & ~np.isnan(values)]
    edges = np.quantile(known, ndtr(np.linspace(-3.2, 3.2, _BINS - 1))) if len(known) else []
    return np.where(np.isnan(values), np.nan, np.searchsorted(np.unique(edges), values))


def _boost(
    parted: SplitTable, binned: np.ndarray, is_category: np.ndarray, start: np.ndarray, leaves: int
) -> Baseline:
    """Grow batch after batch on the residuals, since scikit-learn draws no rows or columns."""
    rng, count = np.random.default_rng(parted.seed), parted.X.shape[1]
    training = np.flatnonzero(parted.train)
    drawn = min(count, max(_FEWEST_COLUMNS, round(_COLUMN_SHARE * count)))
    predicted, best, least, batches = start, start, np.inf, 0
    for batch in range(1, _MOST_BATCHES + 1):
        parted.progress(Step("Growing boosted trees"))
        rows = np.sort(rng.permutation(training)[: round(_ROW_SHARE * len(training))])
        columns = np.r_[rng.permutation(count)[:drawn], count : binned.shape[1]]
        columns = columns[[not np.isnan(binned[rows, j]).all() for j in columns]]
        X = binned[:, columns]
        trees = HistGradientBoostingRegressor(
            learning_rate=_LEARNING_RATE,
            max_iter=_TREES_IN_A_BATCH,
            max_leaf_nodes=leaves,
            min_samples_leaf=int(np.clip(len(training) // 50, 3, 20)),
            max_features=0.5,
            l2_regularization=10.0,
            max_bins=_BINS,
            categorical_features=is_category[columns],
            early_stopping=False,
            random_state=rng.integers(2**31),
        )
        predicted = predicted + trees.fit(X[rows], (parted.y - predicted)[rows]).predict(X)
        if (error := parted.validation_error(predicted)) < least:
            best, least, batches = predicted, error, batch
        if batch - batches >= _PATIENCE:
            break
    settings = f"{batches * _TREES_IN_A_BATCH:,} trees of {leaves} leaves, given Ridge’s prediction"
    return Baseline("Boosted trees", best, count, settings)
