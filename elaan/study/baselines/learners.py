"""Baselines that learn their own shapes, which only `elaan evaluate` fits: a network and EBM."""

import itertools
import warnings
from importlib.util import find_spec

import numpy as np
from sklearn.neural_network import MLPRegressor

from elaan.study.fit import Baseline
from elaan.study.split_table import SplitTable

_MANY_ROWS = 20_000


def neural_network(split_table: SplitTable) -> Baseline:
    """Two hidden layers, with the weight decay and the epoch that validation rows prefer."""
    design = np.arcsinh(split_table.standardised[0]).astype(np.float32)
    y = split_table.y[split_table.train]
    mean, scale = y.mean(), y.std() or 1.0
    training, target = design[split_table.train], ((y - mean) / scale).astype(np.float32)
    held, held_target = (
        design[split_table.validation],
        (split_table.y[split_table.validation] - mean) / scale,
    )
    many = len(y) >= _MANY_ROWS
    least, predicted, settings = np.inf, np.full(len(design), mean), ""
    for decay in [0.03, 0.2] if many else [0.1, 1.0, 5.0]:
        network = MLPRegressor(
            hidden_layer_sizes=(128, 64),
            alpha=decay,
            batch_size=256 if many else min(64, len(y)),
            random_state=np.random.RandomState(split_table.seed),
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
    return Baseline("Neural network", predicted, split_table.X.shape[1], settings)


def has_ebm() -> bool:
    return find_spec("interpret") is not None


def ebm(split_table: SplitTable) -> Baseline:
    """One bag that stops on the validation rows, so that it learns from the same rows as all."""
    from interpret.glassbox import ExplainableBoostingRegressor

    seen = split_table.train | split_table.validation
    pairs = min(500, 3 * split_table.X.shape[1], int(split_table.train.sum()) // 20)
    kinds = ["nominal" if column.levels else "auto" for column in split_table.table.columns]
    model = ExplainableBoostingRegressor(
        feature_types=kinds,
        interactions=pairs,
        outer_bags=1,
        n_jobs=1,
        random_state=split_table.seed,
    )
    bag = np.where(split_table.train[seen], 1, -1).astype(np.int8)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model.fit(split_table.X[seen], split_table.y[seen], bags=bag[:, None])
    sizes = [len(term) for term in model.term_features_]
    settings = f"up to {pairs} pairs, one bag"
    count = split_table.X.shape[1]
    return Baseline(
        "EBM", model.predict(split_table.X), count, settings, sizes.count(1), sizes.count(2)
    )
