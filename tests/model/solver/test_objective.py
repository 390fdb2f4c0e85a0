"""The solver against dense linear algebra on the paper's objective."""

import numpy as np
import pytest

from benchmarks.exhaustive import DenseProblem, support_of
from benchmarks.optimality import excesses, random_problem
from elaan.model.settings import STRUCTURES
from tests.model.helpers import path_of

SMOOTHNESS, SPLINES = 1e-3, (10, 5)
PAPER = {"robust": False, "shrink": False, "n_splines": SPLINES, "smoothness": SMOOTHNESS}


def solved(structure, alpha=1.0, weighted=False):
    rng = np.random.default_rng(3)
    X, y = random_problem(rng, 6)
    weights = rng.uniform(0.2, 3, len(y)) if weighted else None
    options = PAPER | {"alpha": alpha, "tol": 1e-9, "max_iter": 2000, "max_effects": 8}
    path = path_of(X, y, X, y, structure, weights, **options)
    dense = DenseProblem(X, y, path.model(0).scales, SPLINES, SMOOTHNESS, weights)
    return X, y, path, dense


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("structure", STRUCTURES)
def test_each_point_equals_a_dense_solve_of_its_support(structure, weighted):
    X, y, path, dense = solved(structure, weighted=weighted)
    assert len(path.points) >= 7
    for point, predicted in zip(path.points[1:], path.predict_all(X)[1:], strict=True):
        assert point.converged
        assert predicted == pytest.approx(dense.fitted(support_of(point)), abs=3e-3 * y.std())


@pytest.mark.parametrize("alpha", [1.0, 2.0])
@pytest.mark.parametrize("structure", STRUCTURES)
def test_no_single_block_improves_a_point(structure, alpha):
    X, y, path, dense = solved(structure, alpha)
    for point, predicted in zip(path.points, path.predict_all(X), strict=True):
        support = support_of(point)
        rates = [0.0]
        for effect in set(dense.effects) - set(support):
            price = 1.0 if len(effect) == 1 else alpha
            if len(effect) == 2 and structure == "hierarchy":
                price += sum((j,) not in support for j in effect)
            if len(effect) == 1 or structure != "main":
                rates.append(dense.gain(effect, y - predicted) / price)
        assert max(rates) == pytest.approx(point.penalty, rel=0.01)
        if support and structure != "hierarchy":
            for effect, cost in dense.drop_costs(support).items():
                assert cost >= 0.99 * point.penalty * (1.0 if len(effect) == 1 else alpha)


@pytest.mark.parametrize(
    ("structure", "least_optimal", "worst_excess"),
    [("main", 0.87, 0.016), ("interactions", 0.85, 0.19), ("hierarchy", 0.79, 0.235)],
)
def test_most_points_are_the_best_of_their_size(structure, least_optimal, worst_excess):
    """On the first five problems of the optimality benchmark."""
    excess = np.concatenate([excesses(structure, seed) for seed in range(5)])
    assert len(excess) == 30
    assert excess.min() > -1e-9
    assert np.mean(excess < 1e-6) >= least_optimal
    assert excess.max() <= worst_excess


def test_heavy_smoothing_leaves_a_straight_line_on_the_unit_scale():
    X, y = random_problem(np.random.default_rng(0), 4)
    path = path_of(X, y, X, y, "main", **PAPER | {"smoothness": 1e6, "tol": 1e-9})
    model = path.model(-1)
    units = [np.interp(x, *scale) for x, scale in zip(X.T, model.scales, strict=True)]
    lines = np.column_stack([np.ones(len(y)), *units])
    assert model.predict(X) == pytest.approx(lines @ np.linalg.lstsq(lines, y)[0], abs=1e-3)
