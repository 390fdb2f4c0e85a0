"""Twins, and thinning."""

import numpy as np
import pytest

from elaan.model.fitting import solve
from elaan.model.settings import STRUCTURES, Settings
from elaan.model.solver import policy, pool
from elaan.model.solver.blocks import Problem
from elaan.model.solver.design import build_design
from elaan.model.solver.search import Search
from elaan.model.solver.workers import Workers
from elaan.progress import silent
from tests.model.helpers import draw, path_of, rmse


def twins(sign):
    """Column 1 nearly repeats column 0. It gains twice what each of the next three does."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3000, 6))
    X[:, 1] = X[:, 0] + 0.3 * X[:, 1]
    y = 3 * X[:, 0] + sign * X[:, 1] + 0.2 * X[:, 2:5].sum(axis=1) + rng.normal(0, 0.2, 3000)
    return X[:2400], y[:2400], X[2400:], y[2400:]


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_twin_that_cancels_waits_its_turn_but_is_in_the_best_model(structure):
    path = path_of(*twins(-1), structure, max_effects=7)
    assert 1 not in path.points[2].covariates
    assert path.points[path.best].covariates >= {0, 1, 2, 3, 4}
    assert path.points[path.best].validation_rmse < 0.23


def test_a_twin_that_agrees_pays_nothing_and_nor_does_any_under_the_papers_objective():
    assert path_of(*twins(1), "main", max_effects=3).points[2].main_effects == (0, 1)
    paper = path_of(*twins(-1), "main", max_effects=3, robust=False, shrink=False)
    assert paper.points[2].main_effects == (0, 1)


def test_the_fall_of_a_move_equals_the_difference_of_two_dense_solves():
    X, y = draw(500, p=5)
    X[:, 4] += X[:, 0]
    settings, weights = Settings(robust=False), np.full(500, 1 / 500)
    design = build_design(X, np.arange(500), weights, X[:0], settings, True, map)
    devices = policy.devices(settings, "hierarchy", 500, 5)
    problem = Problem(design, y, weights, settings, Workers(500, silent), devices)
    search = Search(problem, "hierarchy", 1e-3)
    search.move_to_effects([(0,), (1,), (2,), (1, 2)])
    blocks = {b.effect: b for b in [*search.fit.blocks, *search.runners_up(5)]}

    def objective(effects):
        columns, ridge = [], []
        for effect in effects:
            first, second, left, right = blocks[effect].operands
            basis = left[first].astype(float)
            if len(effect) == 2:
                basis = (basis[:, :, None] * right[second][:, None]).reshape(500, -1)
            kept = pool._functions(blocks[effect], margins=False)
            columns.append(basis[:, kept] - basis[:, kept].mean(axis=0))
            ridge.extend(blocks[effect].penalty[kept])
        basis = np.hstack(columns)
        slope = basis.T @ y / 500
        return -slope @ np.linalg.solve(basis.T @ basis / 500 + np.diag(ridge), slope)

    swept = pool.Pool(search.fit, search.runners_up(5), True, 500)
    swept.toggle([(3,)])
    moves = [[(4,)], [(2,), (1, 2)], [(4,), (0,)], [(3,)]]
    expected = [objective(swept.inside) - objective(swept.inside ^ set(move)) for move in moves]
    assert swept.falls(moves) == pytest.approx(expected, rel=0.01, abs=1e-4)


@pytest.mark.parametrize("categorical", [(), (9,)])
def test_thinning_takes_out_a_proxy_that_growth_kept_for_its_surface(monkeypatch, categorical):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(3000, 10))
    X[:, 9] = rng.integers(0, 3, 3000)
    y = (X[:, 0] + X[:, 1]) * (1 + 0.5 * X[:, 2]) + 0.2 * X[:, 4:].sum(axis=1)
    y += rng.normal(0, 0.1, 3000)
    X[:, 3] = X[:, 0] + X[:, 1] + rng.normal(0, 0.6, 3000)
    monkeypatch.setattr(policy, "SMALL", 2)
    monkeypatch.setattr(policy, "LARGE", 10)
    monkeypatch.setattr(policy, "THIN_SHARE", 0.95)
    data = X[:2400], y[:2400], X[2400:], y[2400:]
    path = solve(*data, ["hierarchy"], Settings(max_effects=14), categorical=categorical)
    path = path["hierarchy"].path
    assert path.points[5].main_effects == (0, 1, 2)
    assert path.points[5].interactions == ((0, 2), (1, 2))
    for size, point in enumerate(path.points):
        assert point.n_effects == size
        assert set(point.main_effects) == point.covariates
        assert point.validation_rmse == pytest.approx(
            rmse(path.model(size).predict(data[2]), data[3])
        )


@pytest.mark.parametrize("structure", STRUCTURES)
def test_short_cuts_find_as_good_a_path(monkeypatch, structure):
    X, y = draw(4000, p=40)
    data = X[:3000], y[:3000], X[3000:], y[3000:]
    thorough = path_of(*data, structure, max_effects=12)
    monkeypatch.setattr(policy, "MANY_ROWS", 100)
    monkeypatch.setattr(policy, "SAMPLE_ROWS", 1000)
    monkeypatch.setattr(policy, "LEADERS", 8)
    quick = path_of(*data, structure, max_effects=12)
    errors = [[point.validation_rmse for point in path.points] for path in (quick, thorough)]
    assert errors[0] != errors[1]
    assert min(errors[0]) == pytest.approx(min(errors[1]), rel=0.01)
