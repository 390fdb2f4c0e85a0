"""Rounding in the last digits, and rows given more than once."""

import numpy as np
import pytest

from elaan import ElaanRegressor
from elaan.model.copies import find_copies, row_ranks
from tests.model.helpers import draw, rmse


def rounded_otherwise(values, rng):
    return values * (1 + 1e-15 * rng.integers(-2, 3, np.shape(values)))


@pytest.mark.parametrize("rows", [301, 2101])
def test_the_last_digits_of_covariates_target_and_weights_do_not_matter(rows):
    rng = np.random.default_rng(rows)
    X, y = draw(rows, p=7, noise=1.0)
    X[:, 0], X[:, 3], X[:, 4] = X[:, 0].round(1), np.arange(rows), 0.3
    X[::9, 5] = np.nan
    y = (y * (1 + (X[:, 0] > 0)) + X[:, 3] / rows).round(1)
    X[-20:], y[-20:] = X[:20], y[:20]
    given = X, y, np.ones(rows)
    plain = ElaanRegressor("hierarchy", max_effects=8).fit(*given)
    order = rng.permutation(rows)
    other = ElaanRegressor("hierarchy", max_effects=8)
    other.fit(*(rounded_otherwise(part, rng)[order] for part in given))
    assert other.at(-1).predict(X) == pytest.approx(plain.at(-1).predict(X), abs=1e-4)
    assert other.predict_interval(X) == pytest.approx(plain.predict_interval(X), abs=1e-4)


def test_ranks_are_those_of_sorted_tuples():
    rng = np.random.default_rng(0)
    X = rng.choice([-np.inf, -0.3, 0, 0.7, np.nan], (400, 4))
    rows = [tuple(row) for row in np.nan_to_num(X, nan=9)]
    ranks = row_ranks(rounded_otherwise(X, rng).T, np.zeros(400, np.intp))
    assert ranks.tolist() == [sorted(rows).index(row) for row in rows]


@pytest.mark.parametrize("copies", [6, 40])
def test_rows_given_many_times_claim_no_more_than_rows_given_once(copies):
    X, y = draw(200, noise=1.0)
    X_new, y_new = draw(2000, noise=1.0, seed=1)
    model = ElaanRegressor().fit(X.repeat(copies, axis=0), y.repeat(copies))
    assert model.predict(X_new) == pytest.approx(ElaanRegressor().fit(X, y).predict(X_new))
    lower, upper = model.predict_interval(X_new).T
    assert np.mean((lower <= y_new) & (y_new <= upper)) > 0.83
    claimed = model.path_[model.best_index_].validation_rmse
    assert claimed == pytest.approx(rmse(model.predict(X_new), y_new), rel=0.2)


def test_copies_are_told_from_rows_that_repeat_by_chance():
    rng = np.random.default_rng(0)
    coarse, fine = rng.integers(0, 2, (200, 4)).astype(float), rng.normal(size=(200, 4))

    def are_copies(X, y, categorical=()):
        return find_copies([X], y, np.arange(len(y)).repeat(7), categorical)[1]

    assert are_copies(fine[:, :1], fine[:, 3])
    assert are_copies(fine[:, :3], coarse[:, 3])
    assert are_copies(coarse[:, :3], fine[:, 3])
    assert not are_copies(coarse[:, :3], coarse[:, 3])
    assert not are_copies(coarse, coarse @ [1, 2, 4, 8])
    assert not are_copies(np.arange(30.0)[:, None], fine[:30, 0], categorical=[0])


@pytest.mark.parametrize("fresh_rows", [0, 150])
def test_validation_rows_that_copy_training_rows_do_not_judge(fresh_rows):
    X, y = draw(200 + fresh_rows, p=3, noise=1.0)
    fresh = {"X_val": X[200:], "y_val": y[200:]} if fresh_rows else {}
    expected = ElaanRegressor("main").fit(X[:200], y[:200], **fresh)
    with pytest.warns(UserWarning, match="^200 of the .* rows of X_val are copies"):
        model = ElaanRegressor("main").fit(X[:200], y[:200], X_val=X, y_val=y)
    assert model.path_ == expected.path_
