from dataclasses import replace

import numpy as np
import pytest

from elaan import ElaanError
from elaan.study.fit import STRUCTURES
from elaan.study.fitting import build_study
from tests.study.helpers import altered


@pytest.mark.parametrize("structure", STRUCTURES)
def test_stored_predictions_are_the_sum_of_their_parts(demo_study, structure):
    for point in (0, 3, demo_study.paths[structure].best, -1):
        snapshot = demo_study.at(structure, point)
        model = snapshot.model
        total = model.intercept + model.contributions(demo_study.X).sum(axis=1)
        np.testing.assert_allclose(total.clip(0, 100), snapshot.predicted, atol=1e-4)
        assert (snapshot.lower <= snapshot.predicted).all()
        assert (snapshot.predicted <= snapshot.upper).all()


def test_unobserved_tracts_get_a_prediction(demo_study):
    unobserved = demo_study.rows("unobserved")
    assert unobserved.any()
    assert np.isfinite(demo_study.at().predicted[unobserved]).all()


def test_no_fit_depends_on_the_rates_of_test_tracts(small_table, small_study):
    actual = np.where(small_study.rows("test"), 100 - small_study.actual, small_study.actual)
    other = build_study(replace(small_table, tracts=small_table.tracts.assign(actual=actual)))
    for structure in STRUCTURES:
        assert other.paths[structure].best == small_study.paths[structure].best
        np.testing.assert_array_equal(other.at(structure).upper, small_study.at(structure).upper)
    for name, baseline in other.baselines.items():
        np.testing.assert_array_equal(baseline.predicted, small_study.baselines[name].predicted)


@pytest.mark.parametrize(("rate_kind", "left"), [("response", 20), ("return", 80)])
def test_empty_homes_are_not_households_to_reach(small_study, rate_kind, left):
    tracts = small_study.tracts.assign(households=100.0, addresses=400.0)
    resort = altered(
        small_study, table=replace(small_study.table, tracts=tracts, rate_kind=rate_kind)
    )
    np.testing.assert_allclose(resort.at().nonresponding_households(np.full(200, 20.0)), left)
    assert small_study.at().nonresponding_households() is None


def test_a_structure_that_was_not_fitted_is_named(small_study):
    only_main = altered(small_study, fits={"main": small_study.fits["main"]})
    assert only_main.at().structure == "main"
    with pytest.raises(ElaanError, match=r"hierarchy.*Choose main"):
        only_main.at("hierarchy")


def test_changing_an_answer_changes_no_later_one(small_study):
    for name in ("predicted", "lower", "upper"):
        values = getattr(small_study.at(), name)
        before = values.copy()
        values /= 100
        assert (getattr(small_study.at(), name) == before).all()


def test_a_new_study_opens_on_the_readable_hierarchical_model(demo_study):
    opening, points = demo_study.opening(), demo_study.paths["hierarchy"].points
    within = [p.validation_rmse <= 1.05 * min(q.validation_rmse for q in points) for p in points]
    assert (opening.structure, opening.point) == ("hierarchy", within.index(True))
    assert opening.path_point.interactions
    assert demo_study.at().structure == "interactions"
    assert demo_study.sized("main", 3).path_point.n_effects == 3
