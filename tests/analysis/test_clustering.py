import numpy as np
import pytest
from sklearn.metrics.pairwise import haversine_distances

from elaan.analysis.clustering import NEIGHBOURS, Neighbours, clustering_table


def dense_morans_i(centres, values):
    distances = haversine_distances(np.radians(centres[:, ::-1]))
    np.fill_diagonal(distances, np.inf)
    weights = (distances.argsort(axis=1).argsort(axis=1) < NEIGHBOURS).astype(float)
    z = values - values.mean()
    return len(z) / weights.sum() * (weights * np.outer(z, z)).sum() / (z @ z)


def test_morans_i_is_the_dense_formula_even_across_the_date_line():
    rng = np.random.default_rng(0)
    east, north = rng.uniform(-8, 8, 120), rng.uniform(50, 60, 120)
    centres, values = np.c_[(east + 360) % 360 - 180, north], east + rng.normal(size=120)
    found = Neighbours.of(centres).morans_i(values)["morans_i"]
    assert found == pytest.approx(dense_morans_i(centres, values))
    assert found > 0.8


def test_the_chance_range_is_that_of_shuffled_values():
    rng = np.random.default_rng(1)
    neighbours, values = Neighbours.of(rng.uniform(size=(40, 2))), rng.lognormal(size=40)
    shuffled = [neighbours.morans_i(rng.permutation(values))["morans_i"] for _ in range(4000)]
    stated = neighbours.morans_i(values)
    assert stated["chance_mean"] == pytest.approx(np.mean(shuffled), abs=0.005)
    assert stated["chance_sd"] == pytest.approx(np.std(shuffled), rel=0.04)


def test_a_place_is_never_its_own_neighbour():
    weights = Neighbours.of(np.zeros((20, 2))).weights
    assert weights.diagonal().sum() == 0
    assert weights.sum(axis=1) == pytest.approx(np.ones(20))


def test_a_study_is_measured_on_its_test_tracts(demo_study, small_study):
    snapshot, centres = demo_study.at(), demo_study.geography.centres
    rows = demo_study.rows("test") & np.isfinite(centres[:, 0])
    expected = [
        dense_morans_i(centres[rows], v[rows]) for v in (demo_study.actual, snapshot.difference)
    ]
    assert clustering_table(snapshot).morans_i[:2].tolist() == pytest.approx(expected)
    assert clustering_table(small_study.at()) is None
