import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from elaan.model.settings import Settings
from elaan.model.solver import kernels, policy
from elaan.model.solver.blocks import Problem
from elaan.model.solver.design import build_design
from elaan.model.solver.workers import Workers
from elaan.model.splines import fit_scale, spline_basis, to_unit
from elaan.progress import silent


@pytest.mark.parametrize("effect", [(1,), (0, 1)])
@pytest.mark.parametrize("n", [2, 7, 1000])
def test_lookups_equal_products_with_the_basis_built(n, effect):
    rng = np.random.default_rng(n)
    X, weights = rng.normal(size=(n, 2)).round(1), rng.uniform(size=n)
    X[::5, 1] = np.nan
    design = build_design(X, np.arange(n), weights / weights.sum(), X[:0], Settings(), True, map)
    devices = policy.devices(Settings(), "main", n, 2)
    problem = Problem(design, rng.normal(size=n), weights, Settings(), Workers(n, silent), devices)
    first, second, left, right = design.operands(effect)
    basis = left[first].astype(float)
    if len(effect) == 2:
        basis = (basis[:, :, None] * right[second][:, None]).reshape(n, -1)
    weighted, size = basis.T * problem.weights, basis.shape[1]

    assert problem.gram(effect) == pytest.approx(weighted @ basis, abs=1e-4)
    slope = problem.block(effect, 1.0).slope(problem.weights, problem.y)
    assert slope[:size] == pytest.approx(weighted @ problem.y, abs=1e-5)
    coef, residual = rng.normal(size=kernels.WIDTH), problem.y.copy()
    kernels.subtract(first, second, left, right, coef, residual)
    assert residual == pytest.approx(problem.y - basis @ coef[:size], abs=1e-4)


@pytest.mark.parametrize("size", [4, 7, 11])
def test_splines_are_scipys(size):
    unit = np.linspace(0, 1, 101)
    expected = BSpline(np.arange(-3, size + 1) / (size - 3), np.eye(size), 3)(unit)
    basis = spline_basis(np.append(unit, np.nan), size)
    assert pytest.approx(expected, abs=1e-12) == basis[:-1, :-1].T
    assert basis[:, -1].tolist() == [0] * size + [1]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=40))
def test_any_values_are_placed_in_order_on_the_unit_interval(values):
    values = np.unique(values)
    unit = to_unit(values, fit_scale(values, np.ones(len(values))))
    assert ((unit >= 0) & (unit <= 1)).all()
    assert (np.diff(unit) >= -1e-12).all()
