"""Baselines that learn their own shapes: boosted trees, a small neural network, and EBM."""

import itertools
import warnings
from importlib.util import find_spec

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.neural_network import MLPRegressor
from threadpoolctl import ThreadpoolController

from elaan.progress import Step
from elaan.study.parts import Baseline
from elaan.study.split_table import SplitTable

_FEW_ROWS = 1_000
_MANY_ROWS = 20_000


def boosted_trees(parted: SplitTable, extra: np.ndarray | None = None) -> Baseline:
    """Trees whose size grows with the table, stopped on validation rows.

    A small table is cheap and fickle, so it tries two sizes.
    """

    class Trees(HistGradientBoostingRegressor):
        # The one method that runs after every tree, so a cancel need not wait for the fit.
        def _should_stop(self, scores: list[float]) -> bool:
            parted.progress(Step("Growing boosted trees"))
            return super()._should_stop(scores)

    X = parted.X if extra is None else np.hstack([parted.X, extra])
    X = np.where(np.isnan(X[parted.train]).all(axis=0), 0.0, X)
    rows = int(parted.train.sum())
    size = int(np.clip(np.sqrt(rows) / 5, 4, 63))

    def grow(leaves: int) -> Trees:
        trees = Trees(
            learning_rate=0.05,
            max_iter=1500,  # Later trees gain little, and would keep the whole fit waiting.
            max_leaf_nodes=leaves,
            min_samples_leaf=int(np.clip(rows // 50, 3, 20)),
            max_features=0.4,
            l2_regularization=10.0,
            max_bins=63,
            early_stopping=True,
            n_iter_no_change=50 if rows >= _MANY_ROWS else 30,
            random_state=parted.seed,
        )
        train, validation, y = parted.train, parted.validation, parted.y
        return trees.fit(X[train], y[train], X_val=X[validation], y_val=y[validation])

    # OpenMP's threads meet at every leaf, which is several times slower on a busy machine.
    with ThreadpoolController().select(user_api="openmp").limit(limits=1):
        fits = map(grow, [size, 2 * size] if rows < _FEW_ROWS else [size])
        best = max(fits, key=lambda fit: fit.validation_score_[-1])
        predicted = best.predict(X)
    settings = f"{best.n_iter_:,} trees of {best.max_leaf_nodes} leaves, learning rate 0.05"
    return Baseline("Boosted trees", predicted, parted.X.shape[1], settings)


def neural_network(parted: SplitTable) -> Baseline:
    """Two hidden layers, with the weight decay and the epoch that validation rows prefer."""
    design = np.arcsinh(parted.standardised[0]).astype(np.float32)
    y = parted.y[parted.train]
    mean, scale = y.mean(), y.std() or 1.0
    training, target = design[parted.train], ((y - mean) / scale).astype(np.float32)
    held, held_target = design[parted.validation], (parted.y[parted.validation] - mean) / scale
    many = len(y) >= _MANY_ROWS
    least, predicted, settings = np.inf, np.full(len(design), mean), ""
    for decay in [0.03, 0.2] if many else [0.1, 1.0, 5.0]:
        network = MLPRegressor(
            hidden_layer_sizes=(128, 64),
            alpha=decay,
            batch_size=256 if many else min(64, len(y)),
            random_state=np.random.RandomState(parted.seed),
        )
        errors: list[float] = []
        for epoch in itertools.count(1):
            errors.append(
                np.mean((network.partial_fit(training, target).predict(held) - held_target) ** 2)
            )
            if errors[-1] < least:
                least, predicted = errors[-1], mean + scale * network.predict(design).astype(float)
                settings = f"layers of 128 and 64, decay {decay:g}, {epoch} epochs"
            if epoch == 300 or epoch - np.argmin(errors) > 12:
                break
    return Baseline("Neural network", predicted, parted.X.shape[1], settings)


def has_ebm() -> bool:
    return find_spec("interpret") is not None


def ebm(parted: SplitTable) -> Baseline:
    """One bag that stops on the validation rows, so that it learns from the same rows as all."""
    from interpret.glassbox import ExplainableBoostingRegressor

    seen = parted.train | parted.validation
    pairs = min(500, 3 * parted.X.shape[1], int(parted.train.sum()) // 20)
    model = ExplainableBoostingRegressor(
        interactions=pairs, outer_bags=1, n_jobs=1, random_state=parted.seed
    )
    bag = np.where(parted.train[seen], 1, -1).astype(np.int8)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model.fit(parted.X[seen], parted.y[seen], bags=bag[:, None])
    sizes = [len(term) for term in model.term_features_]
    settings = f"up to {pairs} pairs, one bag"
    count = parted.X.shape[1]
    return Baseline("EBM", model.predict(parted.X), count, settings, sizes.count(1), sizes.count(2))
