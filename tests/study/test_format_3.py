"""format-3.elaan, a forecast with every attachment, must open for good: never regenerate it."""

from datetime import date
from pathlib import Path

import pytest

from elaan import load_study
from elaan.outreach.explanation import explain
from elaan.places.codes import find_place, why_missing


@pytest.fixture(scope="module")
def study():
    return load_study(Path(__file__).with_name("format-3.elaan"))


def test_every_part_is_there(study):
    assert (study.forecast.provenance["parent"], study.forecast.level) == ("Last count", 62)
    assert (len(study.geoids), len(study.fitted.geoids)) == (145, 144)
    assert study.geography.shapes[0].bounds == (-47, 38.0000003, -46.995000000000005, 38.0100003)
    assert [find_place(study.atlas, code).name for code in ("d1", "d-b9473fbc")] == ["East"] * 2
    assert why_missing(study.atlas, ["d0"]) == "West is no longer in this study."
    assert study.overlays.sites.names == ("Main Library",)
    assert study.stability("hierarchy", "splits").share((2,)) == 0.5
    assert study.attachments.rates.on(date(2030, 4, 8))[:, 0] == pytest.approx([35.6, 25])
    (plan,) = study.attachments.plans
    assert (plan.name, plan.value("91001000800", "status")) == ("First round", "Done")


def test_its_numbers_are_what_they_were(study):
    best = study.at()
    half_of_a_tract = best.lower[1], best.predicted[1], best.upper[1], best.change[1]
    assert half_of_a_tract == pytest.approx((42.011, 46.077, 50.143, 1.461), abs=1e-3)
    assert study.previous[:2].tolist() == [53, 53]
    assert study.X[40].tolist() == [939, 34.5, 37.1]
    assert best.fitted.predicted[5] == pytest.approx(77.274979)


def test_its_coefficients_and_figures_still_give_what_it_stores(study):
    best = study.at()
    assert best.model.direction(2) == -1
    assert best.model.predict(study.fitted.X) == pytest.approx(best.fitted.predicted, abs=1e-4)
    poverty, *_ = explain(best, 25).by_effect
    assert poverty.detail.startswith("rose from")
    assert poverty.points == pytest.approx(-0.882, abs=0.01)
