from dataclasses import replace

import numpy as np
import pytest

from elaan.study.fitting import build_study
from elaan.study.place_adjustment import fit_place_offsets
from elaan.study.storage import load_study, save_study


def counties(rng, spread):
    county = rng.integers(60, size=6000)
    geoids = [f"{1 + c // 20:02d}{c:03d}{i:06d}" for i, c in enumerate(county)]
    truth = spread * (rng.normal(size=3)[county // 20] + rng.normal(size=60)[county])
    return geoids, truth, truth + rng.normal(size=6000), np.arange(6000) < 5000


def test_offsets_recover_place_and_shrink_noise_away():
    rng = np.random.default_rng(0)
    for spread, tolerance in [(2.0, 0.16), (0.0, 0.07)]:
        geoids, truth, residual, train = counties(rng, spread)
        offsets = fit_place_offsets(geoids, residual[None], train, ~train).of(geoids, 0)
        assert np.sqrt(np.mean((offsets - truth) ** 2)) < tolerance


def test_an_unseen_county_takes_its_state_and_an_unseen_state_nothing():
    geoids, _, residual, train = counties(np.random.default_rng(1), 2.0)
    offsets = fit_place_offsets(geoids, residual[None], train, ~train)
    state = offsets.values[0, list(offsets.codes).index("01")]
    assert list(offsets.of(["01999000100", "56001000100"], 0)) == [state, 0]


def test_the_adjustment_is_its_own_part_of_a_saved_prediction(small_table, small_study, tmp_path):
    tracts = small_table.tracts
    odd_county = tracts["GEOID"].str[:5].factorize()[0] % 2
    shifted = replace(small_table, tracts=tracts.assign(actual=tracts["actual"] - 25 * odd_county))
    plain, adjusted = (
        build_study(shifted, structures=["main"], adjust_for_place=switch)
        for switch in (False, True)
    )
    save_study(adjusted, tmp_path / "place.elaan")
    study = load_study(tmp_path / "place.elaan")
    best, validation = study.at(), study.rows("validation")

    assert small_study.at().place_offset is None
    np.testing.assert_allclose(
        best.model.predict(study.X) + best.place_offset, best.predicted, atol=1e-4
    )
    error = np.sqrt(np.mean(best.difference[validation] ** 2))
    assert best.path_point.validation_rmse == pytest.approx(error, abs=1e-4)
    assert error < plain.at().path_point.validation_rmse
    assert all("state and county" in rival.settings for rival in study.baselines.values())
