import numpy as np
import pytest

from elaan.model.intervals import Intervals, fit_intervals


def noisy(rng, n):
    X = rng.normal(size=(n, 6))
    X[:, 2] = np.exp(X[:, 2])
    spread = 0.5 + 1 / np.sqrt(X[:, 2])
    gaps = rng.random(n) < 0.1
    X[gaps, 4] = np.nan
    return X, np.where(gaps, 3, 1) * spread * rng.normal(size=n)


@pytest.mark.parametrize("seed", range(3))
def test_intervals_cover_ninety_percent_wherever_the_noise_differs(seed):
    rng = np.random.default_rng(seed)
    (X, r), (X_held, r_held), (X_new, r_new) = (noisy(rng, n) for n in (20000, 8000, 40000))
    intervals = fit_intervals(X, r, X_held, r_held[None])
    covered = np.abs(r_new) <= intervals.half_width(intervals.spread(X_new), 0)

    assert sorted(intervals.columns) == [2, 4]
    assert covered.mean() == pytest.approx(0.9, abs=0.012)
    for group in [*np.array_split(np.argsort(X_new[:, 2]), 5), np.isnan(X_new[:, 4])]:
        assert covered[group].mean() == pytest.approx(0.9, abs=0.025)


def test_each_point_takes_the_conformal_rank_of_its_own_errors():
    rng = np.random.default_rng(0)
    X, held = np.zeros((99, 1)), rng.normal(size=(2, 99)) * [[5], [1]]
    intervals = fit_intervals(X, held[1], X, held)
    for point, errors in enumerate(np.abs(held)):
        widths = intervals.half_width(intervals.spread(X), point)
        np.testing.assert_allclose(widths, np.sort(errors)[89])


def test_an_exact_fit_and_useless_columns_give_finite_intervals():
    X = np.column_stack([np.full(50, np.nan), np.ones(50), np.arange(50) % 2])
    fitted = fit_intervals(X, np.zeros(50), X[:4], np.zeros((1, 4)))
    intervals = Intervals.from_arrays(fitted.to_arrays())
    np.testing.assert_array_equal(intervals.half_width(intervals.spread(X), 0), 0)
