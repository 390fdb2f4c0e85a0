"""format-1.elaan was saved by the first release. It must open for good: never regenerate it."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from elaan import load_study, plots
from elaan.export import export_tracts
from elaan.study.archive import FORMAT, open_archive
from elaan.study.storage import change_study, rename_study
from tests.study.helpers import assert_coefficients_give_stored_predictions


@pytest.fixture(scope="module")
def study():
    return load_study(Path(__file__).with_name("format-1.elaan"))


def test_every_part_is_there(study):
    assert (study.name, study.fictional, len(study.tracts)) == ("Tiny", True, 150)
    assert list(study.paths) == ["main", "interactions", "hierarchy"]
    assert list(study.baselines) == ["Ridge", "Lasso", "Boosted trees", "Low Response Score"]
    assert list(np.flatnonzero(study.split == "unobserved")) == [3, 80]
    assert study.stability("main", "splits").share((1,)) == 1
    assert study.geography.locate(-44.995, 38.015) == 1
    assert study.table.notes


def test_its_numbers_are_what_they_were(study):
    best = study.at()
    assert (best.path_point.main_effects, best.path_point.interactions) == ((1, 2), ((1, 2),))
    bounds = best.lower[5], best.predicted[5], best.upper[5]
    assert bounds == pytest.approx((64.36741, 66.14295, 67.91850))
    assert best.model.curve_se(1, np.array([50.0])) == pytest.approx([0.6573087])


def test_its_coefficients_still_give_its_stored_predictions(study):
    assert_coefficients_give_stored_predictions(study)


def test_it_can_be_plotted_and_exported(study, tmp_path):
    assert plots.confusion(study.at()).table["tracts"].sum() == (study.split == "test").sum()
    export_tracts(study.at(), tmp_path / "tiny.csv")
    assert len((tmp_path / "tiny.csv").read_text("utf-8").splitlines()) == 151


def test_it_keeps_its_opening_model_and_its_number_until_it_is_converted(study, tmp_path):
    def format_of(path):
        with open_archive(path) as archive:
            return archive.manifest["format"]

    path = Path(shutil.copy(Path(__file__).with_name("format-1.elaan"), tmp_path))
    rename_study(path, "Renamed")
    assert format_of(path) == 1
    change_study(path, lambda study: study)
    assert format_of(path) == FORMAT
    converted = load_study(path)
    assert converted.table.columns == study.table.columns
    for each in (study, converted):
        assert (each.opening().structure, each.opening().point) == ("interactions", each.at().point)
    np.testing.assert_array_equal(converted.at().upper, study.at().upper)
