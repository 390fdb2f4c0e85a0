import numpy as np
import pytest
import shapely

from elaan.data.boundaries.matching import Boundaries
from elaan.study.fitting import build_study, with_split
from elaan.study.place_adjustment.adjuster import Adjuster
from elaan.study.place_adjustment.graph import neighbour_graph
from elaan.study.place_adjustment.offsets import Counties
from elaan.study.place_adjustment.smoothing import Smoother
from elaan.study.scoring import score_table
from elaan.study.storage import load_study, save_study
from tests.model.helpers import rmse
from tests.study.helpers import squares, table_of


def counties(rng, spread):
    county = rng.integers(60, size=6000)
    geoids = np.array([f"{1 + c // 20:02d}{c:03d}{i:06d}" for i, c in enumerate(county)])
    truth = spread * (rng.normal(size=3)[county // 20] + rng.normal(size=60)[county])
    return geoids, truth, truth + rng.normal(size=6000), np.arange(6000) < 5000


def test_offsets_recover_place_and_shrink_noise_away():
    rng = np.random.default_rng(0)
    for spread, tolerance in [(2.0, 0.16), (0.0, 0.07)]:
        geoids, truth, residual, train = counties(rng, spread)
        offsets, _ = Counties(geoids, train, ~train).fit(residual[None], np.arange(1))
        assert rmse(offsets.of(geoids, 0), truth) < tolerance


def test_an_unseen_county_takes_its_state_and_an_unseen_state_nothing():
    geoids, _, residual, train = counties(np.random.default_rng(1), 2.0)
    offsets, left_out = Counties(geoids, train, ~train).fit(residual[None], np.arange(1))
    state = offsets.values[0, list(offsets.codes).index("01")]
    assert list(offsets.of(["01999000100", "56001000100"], 0)) == [state, 0]
    without, _ = Counties(geoids, train & (geoids != geoids[0]), ~train).fit(
        residual[None], np.arange(1)
    )
    assert left_out[0] == pytest.approx(without.of(geoids[:1], 0))


@pytest.mark.parametrize("seed", range(3))
def test_smoothing_is_a_dense_solve_with_each_tract_left_out(seed):
    rng = np.random.default_rng(seed)
    geoids, shapes = squares(9)
    shapes[rng.random(81) < 0.1] = None
    centres = shapely.bounds(shapes)[:, :2]
    graph, train = neighbour_graph(geoids, shapes, centres), rng.random(81) < 0.8
    links, residual = graph.toarray(), rng.normal(size=81)
    np.testing.assert_array_equal(links, links.T)
    penalty = 0.4 * (np.diag(links.sum(axis=1)) - links) + 0.01 * np.eye(81)
    others = train & ~np.eye(81, dtype=bool)
    expected = [
        np.linalg.solve(np.diag(w) + penalty, w * residual)[i] for i, w in enumerate(others)
    ]
    np.testing.assert_allclose(Smoother(graph, train, 0.4, 0.01)(residual), expected, atol=1e-10)


def test_neighbours_find_a_smooth_field_ignore_noise_and_never_a_tracts_own_residual():
    rng = np.random.default_rng(0)
    geoids, shapes = squares(40)
    x, y = shapely.bounds(shapes)[:, :2].T * 100
    field, noise = 2 * np.sin(x / 3) * np.cos(y / 3), rng.normal(size=1600)
    split_table = with_split(table_of(geoids, np.zeros((1600, 1)), noise), 0)
    mapped, unmapped = np.flatnonzero(split_table.train)[[100, 200]]
    shapes[unmapped] = None
    adjuster = Adjuster(split_table, shapes)

    def offsets(residual):
        return adjuster.fit(residual[None]).of(geoids, 0)

    assert rmse(offsets(field + noise), field) < 0.45
    assert rmse(offsets(noise), 0) < 0.15
    for row in (mapped, unmapped):
        nudged = field + noise + 5 * (np.arange(1600) == row)
        assert offsets(nudged)[row] == pytest.approx(offsets(field + noise)[row], abs=0.03)


@pytest.mark.parametrize("source", ["neighbours", "state and county"])
def test_the_adjustment_is_its_own_part_of_a_saved_prediction(source, tmp_path):
    rng = np.random.default_rng(0)
    geoids, shapes = squares(20)
    X, county = rng.normal(size=(400, 3)), np.arange(400) // 100
    table = table_of(geoids, X, 60 + 4 * X[:, 0] + 3 * (county % 2) + rng.normal(size=400))
    boundaries = Boundaries(geoids, shapes) if source == "neighbours" else None
    plain, adjusted = (
        build_study(table, boundaries, structures=["main"], adjust_for_place=switch)
        for switch in (False, True)
    )
    save_study(adjusted, tmp_path / "place.elaan")
    study = load_study(tmp_path / "place.elaan")
    best, test = study.at(), study.rows("test")

    assert plain.at().place_offset is None
    assert best.adjusted_for == source
    for snapshot in (best, study.at(None, 0)):
        parts = snapshot.model.predict(study.X) + snapshot.place_offset
        np.testing.assert_allclose(parts, snapshot.predicted, atol=1e-4)
    assert rmse(best.difference[test], 0) < 0.8 * rmse(plain.at().difference[test], 0)
    assert all(source in baseline.settings for baseline in study.baselines.values())
    # Forty validation tracts are too few to overrule the folds.
    assert study.paths["main"].cross_validated
    assert best.path_point == plain.at().path_point

    new = table.covariates.assign(GEOID=[*geoids[:-1], "01007999900"])
    new.to_csv(tmp_path / "new.csv", index=False)
    scores = score_table(best, tmp_path / "new.csv")[0]
    np.testing.assert_allclose(scores.upper[:-1], best.upper[:-1], atol=1e-4)
    unknown = scores.predicted.iloc[-1] - best.model.predict(X[-1:])[0]
    assert unknown == pytest.approx(1.5, abs=0.5)


def test_enough_validation_tracts_judge_the_adjusted_predictions():
    rng = np.random.default_rng(0)
    geoids, _ = squares(36)
    X, county = rng.normal(size=(1296, 2)), np.arange(1296) // 100
    table = table_of(geoids, X, 60 + X[:, 0] + 3 * (county % 2) + rng.normal(size=1296))
    study = build_study(table, structures=["main"], adjust_for_place=True)
    error = rmse(study.at().difference[study.rows("validation")], 0)
    assert study.at().path_point.validation_rmse == pytest.approx(error, abs=1e-4)
