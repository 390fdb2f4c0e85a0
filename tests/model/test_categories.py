import io

import numpy as np
import pandas as pd
import pytest

from elaan import ElaanRegressor
from elaan.model.fitting import fit_paths, solve
from elaan.model.path import ModelPath
from elaan.model.settings import Settings
from tests.model.helpers import rmse

HEIGHT, SLOPE, PLACE = np.random.default_rng(9).normal(size=(3, 50))


def table(n, seed):
    """Fifty levels, each with its own height and slope, and a covariate that follows the level."""
    rng = np.random.default_rng(seed)
    code, kind = rng.integers(0, 50, n), rng.integers(0, 3, n)
    X = pd.DataFrame(
        {
            "x": rng.uniform(-1, 1, n),
            "code": pd.Categorical(code),
            "follower": PLACE[code] + rng.normal(0, 0.3, n),
            "kind": np.array(["farm", "town", "city"])[kind],
        }
    )
    y = HEIGHT[code] + 2 * SLOPE[code] * X.x + np.sin(X.follower) + (kind == 1) * PLACE[code]
    return X, y.to_numpy() + rng.normal(0, 0.1, n)


@pytest.fixture(scope="module", params=["interactions", "hierarchy"])
def model(request):
    return ElaanRegressor(request.param, max_effects=8).fit(*table(3000, 0))


def test_fifty_levels_are_fitted_though_confounded_and_interacting(model):
    X, y = table(2000, 1)
    assert model.score(X, y) > 0.99
    assert {(0, 1), (1, 3)} <= set(model.interactions_)
    lower, upper = model.predict_interval(X).T
    assert np.mean((lower <= y) & (y <= upper)) == pytest.approx(0.9, abs=0.05)


def test_their_effects_are_pure_and_importance_is_their_spread(model):
    X, _ = table(3000, 0)
    parts = model.contributions(X)
    assert parts.mean().to_numpy() == pytest.approx(0, abs=2e-3)
    assert model._model.importance == pytest.approx(parts.std(ddof=0).to_numpy(), abs=5e-3)
    for surface, side in (("x × code", X.code), ("code × kind", X.code), ("code × kind", X.kind)):
        assert parts[surface].groupby(side).mean().abs().max() < 0.01


def test_values_are_matched_by_value_and_an_unseen_one_is_average(model):
    X, _ = table(200, 1)
    recoded = X.assign(code=X.code.astype(float), kind=X.kind.astype("category"))
    assert model.predict(recoded) == pytest.approx(model.predict(X))
    parts = model.contributions(X.assign(code=77))
    assert not parts.filter(like="code").to_numpy().any()
    with pytest.raises(ValueError, match=r"'code' holds values like '\d+'"):
        model.predict(X.assign(code=X.code.astype(str)))


def test_rare_and_unseen_values_share_a_level_and_gaps_have_another():
    rng = np.random.default_rng(0)
    names = np.array([*["a", "b", None] * 100, *(f"only {i}" for i in range(100))], dtype=object)
    y = np.r_[[0, 1, 2] * 100, [5] * 100] + rng.normal(0, 0.1, 400)
    model = ElaanRegressor().fit(names[:, None], y)
    assert model.predict([["a"], ["b"], [None], ["only 3"], ["new"]]) == pytest.approx(
        [0, 1, 2, 5, 5], abs=0.05
    )


def test_measurements_written_as_text_stay_numbers():
    x = np.random.default_rng(0).uniform(size=100)
    model = ElaanRegressor(max_effects=1).fit(pd.DataFrame({"x": x.astype(str)}), x)
    assert model.predict(pd.DataFrame({"x": ["0.5"]})) == pytest.approx(0.5, abs=0.02)


def test_a_category_equals_a_dense_ridge_regression():
    rng = np.random.default_rng(0)
    code, y = rng.integers(0, 9, 200), rng.normal(size=200)
    X, y = code[:, None].astype(float), y + HEIGHT[code]
    settings = Settings(smoothness=0.01, robust=False, shrink=False, tol=1e-10)
    path = solve(X, y, X, y, ["main"], settings, categorical=[0])["main"].path
    basis = np.eye(9)[code] - np.eye(9)[code].mean(axis=0)
    coef = np.linalg.solve(basis.T @ basis / 200 + 4 * 0.01 * np.eye(9), basis.T @ y / 200)
    assert path.model(1).predict(X) == pytest.approx(y.mean() + basis @ coef, abs=1e-3)


def test_a_wide_table_finds_a_category_pair_skips_an_idle_one_and_is_saved():
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (2400, 32))
    X[:, 30], X[:, 31] = rng.integers(0, 6, 2400), rng.integers(0, 400, 2400)
    y = 0.2 * X[:, 0] + SLOPE[X[:, 30].astype(int)] * X[:, 7] + rng.normal(0, 0.5, 2400)
    split = X[:2000], y[:2000], X[2000:], y[2000:]
    path = fit_paths(*split, structures=["hierarchy"], categorical=(30, 31))["hierarchy"]
    assert path.points[4].main_effects == (0, 7, 30)
    assert path.points[4].interactions == ((7, 30),)

    file = io.BytesIO()
    np.savez(file, **path.to_arrays())
    file.seek(0)
    loaded = ModelPath.from_arrays(dict(np.load(file, allow_pickle=False)))
    for i in (4, -1):
        predicted = loaded.model(i).predict(X[2000:])
        assert predicted == pytest.approx(path.predict_all(X[2000:])[i])
        assert rmse(predicted, y[2000:]) == pytest.approx(path.points[i].validation_rmse)
    model = loaded.model(4)
    surface, curve = model.contributions(X[:20], [(7, 30), (30,)]).T
    assert model.surface(30, 7, X[:20, 30], X[:20, 7]).diagonal() == pytest.approx(surface)
    assert model.curve(30, X[:20, 30]) == pytest.approx(curve)
    assert model.curve_se(30, [0]) == pytest.approx(0.5 * np.sqrt(5 / 2000), rel=0.2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "column", [["same"] * 30, [None] * 30, [f"id {i}" for i in range(30)], [1, "one", 2.5] * 10]
)
def test_awkward_categories_give_a_finite_fit(column):
    X = pd.DataFrame({"c": pd.Categorical(column), "text": column, "x": np.arange(30.0)})
    model = ElaanRegressor(max_effects=3).fit(X, X.x)
    assert model.score(X, X.x) > 0.99
    assert np.isfinite(model.at(-1).predict_interval(X)).all()
