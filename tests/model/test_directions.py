import numpy as np
import pandas as pd
import pytest
from scipy.optimize import lsq_linear

from elaan import ElaanRegressor
from elaan.model.settings import STRUCTURES
from elaan.model.splines import spline_basis, to_unit
from tests.model.helpers import draw, rmse


def random_table(rng, columns, slopes):
    """Waves and products in the first five columns, so that no direction holds by itself."""
    X = rng.normal(size=(900, 1)) / 2 + rng.normal(size=(900, columns))
    y = np.sin(2 * X[:, :5]) @ rng.normal(size=5) + X[:, :5] @ slopes
    y += (X[:, :4] * X[:, 1:5]).sum(axis=1) + rng.standard_t(3, 900) / 2
    X[:, 1] = X[:, 1].round()
    X[rng.random(X.shape) < 0.05] = np.nan
    kind = pd.Categorical(rng.choice(list("abc"), 900))
    return pd.DataFrame(X).add_prefix("x").assign(kind=kind), y + (kind == "a") * np.nan_to_num(
        X[:, 0]
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_whole_prediction_keeps_its_directions_at_every_point(seed):
    rng = np.random.default_rng(seed)
    signs = rng.choice([-1, 1], 5)
    X, y = random_table(rng, 35 if seed % 2 else 6, signs * [0.7, 0.7, 1, 1, -0.1])
    directions = {f"x{j}": signs[j] for j in (0, 1, 4)}
    model = ElaanRegressor(
        STRUCTURES[seed % 3], monotonic_cst=directions, shrink=seed != 4, max_effects=15
    ).fit(X[:700], y[:700], X_val=X[700:], y_val=y[700:])
    anywhere = X.iloc[:25].assign(
        **{name: rng.permutation(X[name])[:25] for name in X.iloc[:, :-1]}
    )
    moved = 0.0
    for name, direction in directions.items():
        rows = anywhere.iloc[np.arange(25).repeat(60)]
        rows = rows.assign(**{name: np.sort(rng.normal(0, 2.5, (25, 60))).ravel()})
        for i in range(len(model.path_)):
            steps = direction * np.diff(model.at(i).predict(rows).reshape(25, 60))
            assert steps.min() > -1e-12
            moved += steps.sum()
    assert moved > 1


def test_a_monotone_fit_is_the_optimum_that_bounded_least_squares_finds():
    X, y = draw(240, p=3)
    options = {"robust": False, "shrink": False, "smoothness": 1e-4, "tol": 1e-9}
    model = ElaanRegressor("main", n_splines=(10, 5), monotonic_cst=[1, -1, 0], **options)
    model = model.fit(X, y).at(3)
    # In the steps from one spline's coefficient to the next, a direction is a bound.
    to_splines = np.tril(np.ones((10, 10)))[:, 1:]
    scales = model._model.scales
    basis = [spline_basis(to_unit(X[:, j], scales[j]), 10)[:-1].T @ to_splines for j in range(3)]
    basis = np.hstack(basis) - np.hstack(basis).mean(axis=0)
    bends = np.kron(np.eye(3), np.diff(to_splines, 2, axis=0)) * np.sqrt(240 * 1e-4)
    bounds = np.repeat([[0, -np.inf, -np.inf], [np.inf, 0, np.inf]], 9, axis=1)
    target = np.r_[y - y.mean(), np.zeros(len(bends))]
    best = lsq_linear(np.vstack([basis, bends]), target, bounds, method="bvls")
    assert np.count_nonzero(best.active_mask) >= 3
    assert model.predict(X) == pytest.approx(y.mean() + basis @ best.x, abs=5e-3)


def test_a_true_direction_costs_nothing_and_a_false_one_leaves_the_column_out():
    X, y = draw(900, p=5)
    y = y + X[:, 3] ** 3 + X[:, 4]
    free = ElaanRegressor(max_effects=6).fit(X, y)
    model = ElaanRegressor(max_effects=6, monotonic_cst={3: 1, 4: 1}).fit(X, y)
    assert rmse(model.predict(X), free.predict(X)) < 0.03
    assert "set to rise" in model.summary()
    model.set_params(monotonic_cst=[0, 0, 0, 1, -1]).fit(X, y)
    assert model.feature_importances_[4] == 0


@pytest.mark.parametrize(
    ("directions", "message"),
    [
        ({"rnet": 1}, "names 'rnet', which is no column"),
        ({2: 1}, "position from 0 to 1"),
        ({"rent": 2}, "Got 2 for column 'rent'"),
        (["up", 0], "Got 'up' for column 'rent'"),
        ([1], "each of the 2 columns"),
        ({"kind": -1}, "'kind', whose values have no order"),
        ({"rent": 1, 0: -1}, "two directions"),
    ],
)
def test_a_bad_direction_is_named(directions, message):
    X = pd.DataFrame({"rent": np.arange(20.0), "kind": list("ab") * 10})
    with pytest.raises(ValueError, match=message):
        ElaanRegressor(monotonic_cst=directions).fit(X, X["rent"])
