import io
from itertools import pairwise

import numpy as np
import pytest

from elaan.model.fitting import fit_paths
from elaan.model.path import ModelPath
from elaan.model.settings import STRUCTURES
from tests.model.helpers import draw, path_of, rmse


@pytest.fixture(scope="module")
def data():
    X, y = draw(3000, p=32)
    X[:, 3] = 0.7 * X[:, 1] + 0.3 * X[:, 3]
    y = y + 3 * (X[:, 4] > 0.8)
    X[X[:, 4] > 0.8, 4] = np.nan
    return X[:2400], y[:2400], X[2400:], y[2400:]


@pytest.fixture(scope="module")
def paths(data):
    return fit_paths(*data, structures=STRUCTURES)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_path_starts_empty_and_has_every_small_size(paths, data, structure):
    path = paths[structure]
    assert [point.n_effects for point in path.points[:31]] == list(range(31))
    assert all(b.n_effects > a.n_effects for a, b in pairwise(path.points))
    assert path.model(0).predict(data[2]) == pytest.approx(data[1].mean(), abs=1e-5)


def test_each_structure_keeps_its_constraint(paths):
    assert not any(point.interactions for point in paths["main"].points)
    for point in paths["hierarchy"].points:
        assert {j for pair in point.interactions for j in pair} <= set(point.main_effects)


def test_the_true_effects_are_found_among_screened_pairs(paths):
    best = paths["hierarchy"].points[paths["hierarchy"].best]
    assert (best.main_effects, best.interactions) == ((0, 1, 2, 4), ((1, 2),))


def test_hierarchy_takes_idle_parents_for_the_sake_of_their_pair():
    X, y = draw(900)
    y = y + 3 * X[:, 4] * X[:, 5]
    path = path_of(X[:700], y[:700], X[700:], y[700:], "hierarchy")
    assert [point.n_effects for point in path.points[:9]] == list(range(9))
    assert path.points[path.best].interactions == ((1, 2), (4, 5))


def test_a_swap_replaces_an_early_proxy():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(1500, 5))
    y = X[:, 0] + X[:, 1] + rng.normal(0, 0.1, 1500)
    X[:, 2] = X[:, 0] + X[:, 1] + rng.normal(0, 0.6, 1500)
    path = path_of(X[:1200], y[:1200], X[1200:], y[1200:], "main")
    assert [point.main_effects for point in path.points[1:3]] == [(2,), (0, 1)]


@pytest.mark.parametrize("structure", STRUCTURES)
def test_errors_are_those_of_the_predictions(paths, data, structure):
    path, (_, _, X_val, y_val) = paths[structure], data
    everything = path.predict_all(X_val)
    for i, point in enumerate(path.points):
        assert path.model(i).predict(X_val) == pytest.approx(everything[i], abs=1e-9)
        assert point.validation_rmse == pytest.approx(rmse(everything[i], y_val))


def test_the_best_and_the_simplest(paths):
    path = paths["main"]
    shapes = np.random.default_rng(0).normal(size=2000)
    levels = np.full(len(path.points), 2.0)
    levels[[3, 5, 7, 9]] = 1.04, 1.01, 1.0005, 1.0
    judged = path.rescored(np.outer(levels, shapes / shapes.std()))
    assert judged.points[9].validation_se == pytest.approx(1 / np.sqrt(2 * 2000), rel=0.1)
    assert (judged.best, judged.simplest, judged.readable) == (7, 5, 3)


def test_effects_are_pure_and_their_importance_is_their_spread(paths, data):
    X, model = data[0], paths["interactions"].model(20)
    parts = dict(zip(model.effects, model.contributions(X).T, strict=True))
    assert np.array([part.mean() for part in parts.values()]) == pytest.approx(0, abs=1e-3)
    assert model.importance == pytest.approx([part.std() for part in parts.values()], abs=2e-3)
    for j in (1, 2):
        powers = np.vander(X[:, j], 4)
        explained = powers @ np.linalg.lstsq(powers, parts[1, 2])[0]
        assert explained.std() < 0.01 * parts[1, 2].std()
    assert parts[1, 2].std() == pytest.approx(2 / 3, rel=0.1)


def test_curves_and_surfaces_are_the_contributions(paths, data):
    X, model = data[2][:50], paths["hierarchy"].model(paths["hierarchy"].best)
    surface, curve = model.contributions(X, [(1, 2), (4,)]).T
    assert model.curve(4, X[:, 4]) == pytest.approx(curve)
    assert model.surface(1, 2, X[:, 1], X[:, 2]).diagonal() == pytest.approx(surface)
    assert model.curve(4, [np.nan]) - model.curve(4, [0.0]) == pytest.approx(3, abs=0.15)


def test_effects_are_flat_beyond_the_range_and_neutral_for_an_unseen_gap(paths, data):
    model, x = paths["main"].model(5), data[0][:, 0]
    assert model.curve(0, [-np.inf, -9, 9]) == pytest.approx(
        model.curve(0, [x.min()] * 2 + [x.max()])
    )
    assert model.curve(0, [np.nan]) == pytest.approx(0, abs=1e-4)


def test_a_path_survives_saving_without_pickle(paths, data):
    path, file = paths["interactions"], io.BytesIO()
    np.savez(file, **path.to_arrays())
    file.seek(0)
    loaded = ModelPath.from_arrays(dict(np.load(file, allow_pickle=False)))
    assert (loaded.points, loaded.best, loaded.structure) == (
        path.points,
        path.best,
        "interactions",
    )
    assert np.array_equal(loaded.predict_all(data[2]), path.predict_all(data[2]))


def test_a_structure_does_not_depend_on_its_company_or_on_row_order(paths, data):
    X, y, X_val, y_val = data
    assert path_of(X[::-1], y[::-1], X_val, y_val, "hierarchy").points == paths["hierarchy"].points


def test_progress_carries_the_curve_and_can_cancel(data):
    steps = []

    def cancel(step):
        steps.append(step)
        if len(step.curve) == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit_paths(*data, structures=["main"], progress=cancel)
    assert steps[-1].structure == "main"
    assert [size for size, _ in steps[-1].curve] == [0, 1, 2, 3]


def test_few_validation_rows_are_left_alone():
    X, y = draw(150, p=3)
    path = path_of(X[:130], y[:130], X[130:], y[130:] + 100, "main")
    assert path.cross_validated
    assert path.points[path.best].validation_rmse < 1


@pytest.mark.parametrize("correlation", [0.0, 0.95])
def test_bands_cover_the_true_curve_about_as_often_as_they_claim(correlation):
    grid, inside = np.linspace(-1.5, 1.5, 7), []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 1200)
        y = np.sin(X[:, 0]) + X[:, 1] + rng.normal(0, 0.5, 1200)
        model = path_of(X[:900], y[:900], X[900:], y[900:], "main").model(2)
        error = model.curve(0, grid) - (np.sin(grid) - np.sin(X[:900, 0]).mean())
        inside.append(error / model.curve_se(0, grid))
    assert np.mean(np.abs(inside) < 1.96) >= 0.9
    assert np.std(inside) > 0.55
