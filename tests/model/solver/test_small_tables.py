"""Blends with a lasso, and finer curves."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LassoCV

from elaan import ElaanRegressor
from tests.model.helpers import rmse


@pytest.fixture(scope="module")
def faint():
    """One curve and thirty faint lines among sixty skewed, related columns."""
    rng = np.random.default_rng(0)
    X = np.exp(0.3 * rng.normal(size=(3200, 1)) + 0.4 * rng.normal(size=(3200, 60)))
    y = 3 * np.log(X[:, 0]) + X[:, 1:31] @ rng.choice([-0.5, 0.5], 30) + rng.normal(size=3200)
    return X[:200], y[:200], X[200:], y[200:]


def test_with_few_rows_the_best_model_is_as_good_as_the_lasso_and_says_how_good(faint):
    X, y, X_new, y_new = faint
    model = ElaanRegressor("hierarchy").fit(X, y)
    error = rmse(model.predict(X_new), y_new)
    assert error < 1.02 * rmse(LassoCV().fit(X, y).predict(X_new), y_new)
    assert model.path_[model.best_index_].validation_rmse == pytest.approx(error, rel=0.15)
    assert model.predict(X).mean() == pytest.approx(y.mean(), abs=1e-3)
    assert (np.diff([point.n_effects for point in model.path_]) > 0).all()
    assert all(set(point.main_effects) == point.covariates for point in model.path_)


def test_blends_keep_directions_gaps_categories_and_the_limit_on_effects(faint):
    X, y = pd.DataFrame(faint[0]).add_prefix("x"), faint[1]
    X = X.mask(np.random.default_rng(1).random(X.shape) < 0.03).assign(kind=list("abcd") * 50)
    directions = {f"x{j}": 1 for j in range(1, 9)}
    model = ElaanRegressor("main", monotonic_cst=directions, max_effects=40).fit(X, y).at(-1)
    assert 24 < len(model.main_effects_) <= 40
    steps = [
        np.diff(model.predict(X.iloc[[0] * 50].assign(**{name: np.linspace(0, 6, 50)})))
        for name in directions
    ]
    assert np.min(steps) > -1e-12 and np.max(steps) > 0


def test_curves_grow_finer_only_for_detail_and_only_by_default():
    rng = np.random.default_rng(0)
    X = rng.uniform(size=(3000, 2))
    smooth = X[:, 0] + np.sin(3 * X[:, 1]) + rng.normal(0, 0.1, 3000)
    detailed = smooth + 0.3 * np.sin(45 * X[:, 0])

    def fitted(y, **options):
        return ElaanRegressor("main", **options).fit(X[:2200], y[:2200])

    assert rmse(fitted(detailed).predict(X[2200:]), detailed[2200:]) < 0.11
    assert rmse(fitted(detailed, n_splines=(12, 7)).predict(X[2200:]), detailed[2200:]) > 0.2
    assert fitted(smooth)._model.curve_coef.shape[1] == 12 + 8
