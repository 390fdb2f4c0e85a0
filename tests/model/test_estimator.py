import doctest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import (
    check_dataframe_column_names_consistency,
    parametrize_with_checks,
)

from elaan import ElaanRegressor
from elaan.model import estimator, path
from elaan.model.settings import STRUCTURES
from elaan.model.solver import workers
from tests.model.helpers import draw, rmse, truth


def fitted(X, y, held_out=300, **options):
    model = ElaanRegressor(**options)
    return model.fit(X[held_out:], y[held_out:], X_val=X[:held_out], y_val=y[:held_out])


@pytest.fixture(scope="module")
def frame_model():
    X, y = draw(1500, p=4)
    frame = pd.DataFrame(X, columns=["age", "rent", "income", "idle"], index=range(5, 1505))
    return frame, fitted(frame, y, structure="hierarchy")


@parametrize_with_checks([ElaanRegressor(max_effects=4)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_scikit_learns_check_of_column_names():
    check_dataframe_column_names_consistency("ElaanRegressor", ElaanRegressor(max_effects=2))


@pytest.mark.parametrize("module", [estimator, path])
def test_the_docstring_examples(module):
    result = doctest.testmod(module)
    assert result.attempted and not result.failed


def test_contributions_are_named_and_sum_to_the_prediction(frame_model):
    frame, model = frame_model
    parts = model.contributions(frame)
    assert list(parts) == ["age", "rent", "income", "rent × income"]
    assert parts.index.equals(frame.index)
    assert model.intercept_ + parts.sum(axis=1).to_numpy() == pytest.approx(model.predict(frame))


def test_importances_are_shares_of_the_contributions_spread(frame_model):
    frame, model = frame_model
    age, rent, income, both = model.contributions(frame[300:]).std()
    expected = np.array([age, rent + both / 2, income + both / 2, 0])
    assert model.feature_importances_ == pytest.approx(expected / expected.sum(), abs=2e-3)
    assert model.at(1).feature_importances_.tolist() == [1, 0, 0, 0]
    assert not model.at(0).feature_importances_.any()
    assert not hasattr(ElaanRegressor(), "feature_importances_")


def test_the_summary_ranks_the_effects_of_the_point_in_use(frame_model):
    _, model = frame_model
    rows = [" ".join(line.split()) for line in model.summary(top=3).splitlines()]
    assert f"this 4 3 1 {model.path_[4].validation_rmse:.4g}" in rows
    listed = rows[rows.index("Effect Shape Importance") + 1 : -2]
    assert listed[0].startswith("age bends 1.4")
    assert listed[-1] == "and 1 more"
    assert "income rises" in " ".join(model.summary().split())
    assert "no effects" in model.at(0).summary()


def test_at_gives_another_point_and_leaves_the_model_alone(frame_model):
    frame, model = frame_model
    assert model.at(1).main_effects_ == [0]
    assert model.at(0).contributions(frame).shape == (len(frame), 0)
    assert model.interactions_ == [(1, 2)]
    with pytest.raises(IndexError, match="points 0 to"):
        model.at(999)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda frame: frame.drop(columns="rent"),
        lambda frame: frame[["age", "income", "rent", "idle"]],
        lambda frame: frame.assign(rent="high"),
        lambda frame: frame.assign(rent=np.inf),
    ],
)
def test_a_frame_that_does_not_match_has_its_column_named(frame_model, spoil):
    frame, model = frame_model
    with pytest.raises(ValueError, match="rent"):
        model.predict(spoil(frame))


@pytest.mark.parametrize(
    "options",
    [
        {"structure": "pairs"},
        {"alpha": 0},
        {"n_splines": (10, 9)},
        {"smoothness": -1},
        {"tol": "small"},
        {"robust": "no"},
        {"max_effects": 2.5},
        {"random_state": -1},
    ],
)
def test_a_bad_argument_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ElaanRegressor(**options).fit(*draw(20))


@pytest.mark.parametrize("with_validation", [True, False])
def test_intervals_cover_nine_in_ten_and_widen_with_the_noise(with_validation):
    X, _ = draw(9000, p=4)
    y = truth(X) + np.random.default_rng(1).normal(0, 0.3 * np.exp(X[:, 3]))
    model = ElaanRegressor(max_effects=6)
    model = fitted(X[:5000], y[:5000], 1000) if with_validation else model.fit(X[:5000], y[:5000])
    for point in (model, model.at(1)):
        lower, upper = point.predict_interval(X[5000:]).T
        assert np.mean((lower <= y[5000:]) & (y[5000:] <= upper)) == pytest.approx(0.9, abs=0.03)
    narrow, wide = np.diff(model.predict_interval([[0, 0, 0, -0.8], [0, 0, 0, 0.8]]))
    assert wide > 3 * narrow


def test_a_fit_that_has_not_converged_says_so():
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        model = fitted(*draw(600, p=3), max_iter=1, tol=1e-12)
    assert not model.converged_


def test_a_dear_surface_enters_later():
    def first_pair(alpha):
        model = fitted(*draw(900), alpha=alpha)
        return next(i for i, point in enumerate(model.path_) if point.interactions)

    assert first_pair(0.05) < first_pair(20)


def test_the_fit_is_the_same_on_one_thread_or_two_and_beside_another(monkeypatch):
    X, y = draw(6000, p=30)

    def predictions(_=None):
        return fitted(X, y, max_effects=10).at(-1).predict(X)

    monkeypatch.setattr(workers, "_thread_count", lambda: 1)
    alone = predictions()
    monkeypatch.setattr(workers, "_thread_count", lambda: 2)
    with ThreadPoolExecutor(2) as pool:
        assert all(np.array_equal(alone, other) for other in pool.map(predictions, range(2)))


def test_wild_targets_bend_the_robust_fit_less():
    X, y = draw(1500, p=3)
    y[300::40] += np.resize([30, -30], 30)
    errors = [rmse(fitted(X, y, robust=r).predict(X), truth(X)) for r in (True, False)]
    assert errors[0] < errors[1] / 2


def test_predictions_aim_at_the_mean_of_a_rare_event():
    rng = np.random.default_rng(0)
    X = rng.uniform(size=(8000, 2))
    y = (rng.uniform(size=8000) < 0.2 * X[:, 0] ** 2).astype(float)
    model = fitted(X, y, 2000)
    assert model.predict(X[2000:]).mean() == pytest.approx(y[2000:].mean(), abs=1e-3)
    assert model.predict([[0.1, 0.5], [0.9, 0.5]]) == pytest.approx([0.002, 0.162], abs=0.02)


def test_smoothness_is_tuned_under_the_papers_objective():
    X, _ = draw(500, p=3)
    noise = np.random.default_rng(1).normal(0, 0.3, 500)
    chosen = []
    for y in (np.sin(9 * X).sum(axis=1) + noise, X.sum(axis=1) + noise):
        model = fitted(X, y, structure="main", robust=False, shrink=False)
        chosen.append(model.path_[-1].smoothness)
    assert chosen[0] < chosen[1] / 10


def awkward_tables():
    X, y = draw(120, p=4)
    yield "constant columns", np.ones_like(X), y
    yield "constant target", X, np.full(120, 0.1)
    yield "duplicate columns", X[:, [0, 1, 1, 0, 2]], y
    yield "mirrored columns", np.hstack([X, -X]), y
    yield "two values", (X > 0).astype(float), y
    yield "heavy ties", np.maximum(X, 0.8), y
    yield "empty column", np.column_stack([X, np.full(120, np.nan)]), y
    yield "one value or none", np.where(X > 0, 1.0, np.nan), y
    yield "more columns than rows", *draw(40, p=60)
    yield "exact", X.round(), X.round()[:, 0] * X.round()[:, 1]
    yield "one column", X[:, :1], y
    yield "two rows", X[:2], y[:2]
    yield "one row repeated", X[[0] * 5], y[[0] * 5]
    yield "huge", X * 1e307, y * 1e200
    yield "tiny", X * 1e-300, y * 1e-200
    yield "an outlier", np.vstack([X[1:], np.full(4, 1e30)]), y


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("structure", STRUCTURES[1:])
@pytest.mark.parametrize(("X", "y"), [pytest.param(*t[1:], id=t[0]) for t in awkward_tables()])
def test_awkward_tables_give_a_finite_fit_no_worse_than_the_mean(X, y, structure):
    model = ElaanRegressor(structure, max_effects=6).fit(X, y)
    unit = np.abs(y).max()
    assert rmse(model.predict(X) / unit, y / unit) <= np.std(y / unit) + 1e-6
    assert np.isfinite(model.at(-1).predict_interval(X)).all()
    assert np.isfinite(model.at(-1).predict(np.full_like(X, np.nan))).all()


def test_an_exact_target_is_fitted_exactly_with_no_idle_effects():
    X = np.random.default_rng(0).integers(0, 3, (600, 6)).astype(float)
    y = X[:, 0] ** 2 + X[:, 1] * X[:, 2]
    model = ElaanRegressor("hierarchy").fit(X, y)
    assert model.predict(X) == pytest.approx(y, abs=1e-3)
    assert (model.main_effects_, model.interactions_) == ([0, 1, 2], [(1, 2)])


def test_units_and_outlying_covariates_do_not_matter():
    X, y = draw(900, p=3)
    plain = fitted(X, y).predict(X)
    scaled = fitted(X * 1e150 + 1e151, y * 1e-9).predict(X * 1e150 + 1e151) * 1e9
    assert rmse(scaled, plain) < 0.02
    spoilt = np.vstack([X[:-1], np.full(3, 1e12)])
    assert rmse(fitted(spoilt, y).predict(X), truth(X)) < 0.2


@pytest.mark.parametrize("noisy", [True, False])
def test_rows_that_repeat_by_chance_all_count(noisy):
    rng = np.random.default_rng(0)
    X = rng.integers(0, 2, (3000, 3)).astype(float)
    chance = 0.2 + 0.5 * X[:, 0] * X[:, 1]
    y = rng.uniform(size=3000) < chance if noisy else chance
    assert rmse(ElaanRegressor().fit(X, y).predict(X), chance) < 0.03
