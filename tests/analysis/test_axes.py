import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elaan.analysis.axes import Axis
from elaan.analysis.effect_grids import density

DRAWS = {
    "even": lambda rng: rng.uniform(size=3000),
    "skewed": lambda rng: rng.lognormal(0, 2, 3000),
    "mostly zero": lambda rng: rng.lognormal(0, 2, 3000) * (rng.random(3000) < 0.1),
    "nearly constant": lambda rng: np.r_[np.zeros(20000), rng.normal(size=12)],
    "two-valued": lambda rng: (rng.random(3000) < 0.03).astype(float),
    "constant": lambda rng: np.ones(3000),
}


@given(
    st.sampled_from(list(DRAWS)),
    st.sampled_from([1e-6, 1.0, -3.0, 1e7]),
    st.sampled_from([0.0, -40.0, 1990.0]),
    st.integers(0, 3),
)
def test_any_covariate_gets_a_usable_axis(kind, scale, shift, seed):
    values = np.r_[scale * (DRAWS[kind](np.random.default_rng(seed)) + shift), np.nan]
    axis = Axis.of(values)
    places = axis.position(axis.ticks())
    assert len(places) >= min(2, len(np.unique(values[:-1])))
    assert ((places > -0.02) & (places < 1.02)).all()
    assert (np.diff(places) > 0.1).all()
    grid = axis.grid(50)
    assert axis.value(axis.position(grid)) == pytest.approx(grid, abs=1e-9 * abs(scale))
    assert 0.997 * len(values) <= density(axis, 20).sum() + axis.missing <= len(values)


def test_only_a_skewed_covariate_is_stretched():
    rng = np.random.default_rng(0)
    assert Axis.of(DRAWS["even"](rng)).bend is None
    skewed = Axis.of(DRAWS["skewed"](rng))
    assert density(skewed, 10).max() < 0.5 * len(skewed.values)


def test_density_is_a_histogram():
    values = np.random.default_rng(1).normal(size=800)
    assert density(Axis.of(values), 12).tolist() == np.histogram(values, 12)[0].tolist()
