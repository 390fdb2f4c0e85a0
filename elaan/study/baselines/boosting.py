"""Boosted trees, the strongest baseline that every study keeps."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy.special import ndtr
from sklearn.ensemble import HistGradientBoostingRegressor
from threadpoolctl import ThreadpoolController

from elaan.progress import Step
from elaan.study.baselines.linear import ridge
from elaan.study.fit import Baseline
from elaan.study.split_table import SplitTable

_FEW_ROWS, _MANY_ROWS = 1_000, 4_000
_LEAF_ROWS, _RIDGE = 20, 10.0
_LEARNING_RATE = 0.05
_TREES_IN_A_BATCH = 20
# Later trees gain little, and would keep the whole fit waiting. The quicker library grows more.
_MOST_BATCHES = {False: 80, True: 100}
_PATIENCE = 5
_BINS = 63
# A batch sees this share of the rows, and of a wide table's columns, which saves as much time.
_ROW_SHARE = 0.8
_COLUMN_SHARE = 0.4
_FEWEST_COLUMNS = 80
_SHARE_AT_A_SPLIT = 0.5


def boosted_trees(
    split_table: SplitTable, linear: np.ndarray | None = None, extra: np.ndarray | None = None
) -> Baseline:
    """Trees that get Ridge's predictions, `linear`, as a column, and stop on validation rows.

    Their size grows with the table. A small table is cheap and fickle, so it tries two sizes.
    """
    linear = ridge(split_table).predicted if linear is None else linear
    # Ridge's line gives a head start, but all of it would fling odd little tracts too far.
    start = (linear + split_table.y[split_table.train].mean()) / 2
    given = [linear, *([] if extra is None else extra.T)]
    binned = np.empty((len(start), split_table.X.shape[1] + len(given)), np.float32, order="F")
    is_category = np.zeros(binned.shape[1], dtype=bool)
    is_category[: split_table.X.shape[1]] = [
        0 < len(c.levels) <= _BINS for c in split_table.table.columns
    ]
    for j, values in enumerate([*split_table.X.T, *given]):
        binned[:, j] = values if is_category[j] else _bins(values, split_table.train)
    rows = int(split_table.train.sum())
    size = int(np.clip(np.sqrt(rows) / 5, 4, 63))
    # OpenMP's threads meet at every leaf, which is several times slower on a busy machine.
    with ThreadpoolController().select(user_api="openmp").limit(limits=1):
        sizes = [size, 2 * size] if rows < _FEW_ROWS else [size]
        fits = [_boost(split_table, binned, is_category, start, leaves) for leaves in sizes]
    return min(fits, key=lambda fit: split_table.validation_error(fit.predicted))


def _bins(values: np.ndarray, train: np.ndarray) -> np.ndarray:
    """Bins that are finest in the tails, where the tracts with the largest errors lie."""
    known = values[train & ~np.isnan(values)]
    edges = np.quantile(known, ndtr(np.linspace(-3.2, 3.2, _BINS - 1))) if len(known) else []
    return np.where(np.isnan(values), np.nan, np.searchsorted(np.unique(edges), values))


def _boost(
    split_table: SplitTable,
    binned: np.ndarray,
    is_category: np.ndarray,
    start: np.ndarray,
    leaves: int,
) -> Baseline:
    is_large = split_table.train.sum() >= _MANY_ROWS
    is_quick = is_large and _has_lightgbm()
    grow = _with_lightgbm if is_quick else _with_scikit_learn
    grown = islice(grow(split_table, binned, is_category, start, leaves), _MOST_BATCHES[is_quick])
    best, least, batches = start, np.inf, 0
    for batch, predicted in enumerate(grown, 1):
        split_table.progress(Step("Growing boosted trees"))
        if (error := split_table.validation_error(predicted)) < least:
            best, least, batches = predicted, error, batch
        if batch - batches >= _PATIENCE:
            break
    settings = f"{batches * _TREES_IN_A_BATCH:,} trees of {leaves} leaves, given Ridge’s prediction"
    return Baseline("Boosted trees", best, split_table.X.shape[1], settings)


def _columns_drawn(count: int) -> int:
    return min(count, max(_FEWEST_COLUMNS, round(_COLUMN_SHARE * count)))


def _with_scikit_learn(
    split_table: SplitTable,
    binned: np.ndarray,
    is_category: np.ndarray,
    start: np.ndarray,
    leaves: int,
) -> Iterator[np.ndarray]:
    """The predictions after each batch, which is fitted to rows and columns drawn anew."""
    rng, count = np.random.default_rng(split_table.seed), split_table.X.shape[1]
    training, predicted = np.flatnonzero(split_table.train), start
    while True:
        rows = np.sort(rng.permutation(training)[: round(_ROW_SHARE * len(training))])
        columns = np.r_[rng.permutation(count)[: _columns_drawn(count)], count : binned.shape[1]]
        columns = columns[[not np.isnan(binned[rows, j]).all() for j in columns]]
        X = binned[:, columns]
        trees = HistGradientBoostingRegressor(
            learning_rate=_LEARNING_RATE,
            max_iter=_TREES_IN_A_BATCH,
            max_leaf_nodes=leaves,
            min_samples_leaf=int(np.clip(len(training) // 50, 3, _LEAF_ROWS)),
            max_features=_SHARE_AT_A_SPLIT,
            l2_regularization=_RIDGE,
            max_bins=_BINS,
            categorical_features=is_category[columns],
            early_stopping=False,
            random_state=rng.integers(2**31),
        )
        predicted = predicted + trees.fit(X[rows], (split_table.y - predicted)[rows]).predict(X)
        yield predicted


def _with_lightgbm(
    split_table: SplitTable,
    binned: np.ndarray,
    is_category: np.ndarray,
    start: np.ndarray,
    leaves: int,
) -> Iterator[np.ndarray]:
    """The same kind of trees, in a quarter of the time."""
    import lightgbm

    count, train = split_table.X.shape[1], split_table.train
    share = _SHARE_AT_A_SPLIT * _columns_drawn(count) / count
    settings = {
        "learning_rate": _LEARNING_RATE,
        "num_leaves": leaves,
        "min_data_in_leaf": _LEAF_ROWS,
        "lambda_l2": _RIDGE,
        # Among many columns, a draw for each tree does as well as for each split, and is quicker.
        "feature_fraction" if count > _FEWEST_COLUMNS else "feature_fraction_bynode": share,
        "bagging_fraction": _ROW_SHARE,
        "bagging_freq": _TREES_IN_A_BATCH // 2,
        "max_bin": _BINS + 1,
        "min_data_in_bin": 1,
        "seed": split_table.seed % 2**31,
        "metric": "none",
        "num_threads": 1,
        "force_col_wise": True,
        "verbose": -1,
    }
    # LightGBM holds the target in single precision.
    scale = float(np.std(split_table.y[train]))
    target, categories = (
        (split_table.y - start)[train] / scale,
        np.flatnonzero(is_category).tolist(),
    )
    learned = lightgbm.Dataset(
        binned[train], target, categorical_feature=categories, params=settings
    )
    booster = lightgbm.Booster(settings, learned)
    others = learned.create_valid(binned[~train], np.zeros((~train).sum()), params=settings)
    booster.add_valid(others, "others")
    added = np.empty(len(start))

    def take(values: np.ndarray, data: lightgbm.Dataset) -> list[Any]:
        added[train if data is learned else ~train] = values
        return []

    while True:
        for _ in range(_TREES_IN_A_BATCH):
            booster.update()
        # Its running predictions are given only to a scorer, and to predict anew would be slow.
        booster.eval_train(take)
        booster.eval_valid(take)
        yield start + scale * added


def _has_lightgbm() -> bool:
    """It needs the system's OpenMP library, which a Mac lacks unless it has been installed."""
    try:
        import lightgbm  # noqa: F401
    except (ImportError, OSError):
        return False
    return True
