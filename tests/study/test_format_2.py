"""format-2.elaan must open for good: never regenerate it."""

from pathlib import Path

import pytest

from elaan import load_study
from elaan.places.districts import district_shares
from tests.study.helpers import assert_coefficients_give_stored_predictions


@pytest.fixture(scope="module")
def study():
    return load_study(Path(__file__).with_name("format-2.elaan"))


def test_every_part_is_there(study):
    _, offline, _, setting = study.table.columns
    assert (offline.divided_by, offline.meaning.kind) == ("households", "internet")
    assert setting.levels == ("rural", "suburban", "urban", "Other")
    assert study.overlays.districts.names == ("East", "West")
    assert study.overlays.sites.names == ("Main Library",)
    assert district_shares(study.atlas)[[6]].toarray() == pytest.approx(0.5, abs=0.01)
    assert list(study.baselines) == ["Ridge", "Lasso", "Boosted trees"]
    assert (study.stability("main", "refits").count, study.is_early) == (10, False)


def test_its_numbers_are_what_they_were(study):
    opening = study.opening()
    assert (opening.structure, opening.path_point.interactions) == ("hierarchy", ((2, 3),))
    bounds = opening.lower[5], opening.predicted[5], opening.upper[5], opening.place_offset[5]
    assert bounds == pytest.approx((49.521991, 52.638779, 55.755566, 1.807125))


def test_its_coefficients_still_give_its_stored_predictions(study):
    assert_coefficients_give_stored_predictions(study)
