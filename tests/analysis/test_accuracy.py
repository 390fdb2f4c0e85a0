from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest
from sklearn import metrics

from elaan.analysis.accuracy import by_size, by_state, model_table, paired_gap, wilson_interval
from elaan.model.scores import rmse


def test_the_model_table_agrees_with_scikit_learn(demo_study):
    snapshot, test = demo_study.at("hierarchy", 4), demo_study.rows("test")
    table = model_table(snapshot)
    assert len(table) == 1 + len(demo_study.paths) + len(demo_study.baselines)
    rows = [(table[table.shown], snapshot.predicted)]
    rows += [(table[table.model == b.name], b.predicted) for b in demo_study.baselines.values()]
    for row, predicted in rows:
        known = test & np.isfinite(predicted)
        pair = demo_study.actual[known], predicted[known]
        assert row.rmse.item() == pytest.approx(metrics.root_mean_squared_error(*pair))
        assert row.mean_absolute_error.item() == pytest.approx(metrics.mean_absolute_error(*pair))
        assert row.r_squared.item() == pytest.approx(metrics.r2_score(*pair))
    curves = [effect for effect in snapshot.model.effects if len(effect) == 1]
    assert table[table.shown].covariates.item() == len(curves)


def test_no_figure_of_accuracy_reads_a_tract_outside_the_test_set(demo_study):
    tracts, test = demo_study.tracts, demo_study.rows("test")
    spoiled = tracts.assign(actual=np.where(test, tracts.actual, 100 - tracts.actual))
    other = replace(demo_study, table=replace(demo_study.table, tracts=spoiled))
    for compute in (model_table, by_state, by_size):
        pd.testing.assert_frame_equal(compute(other.at()), compute(demo_study.at()))


def test_groups_agree_with_pandas(demo_study):
    snapshot = demo_study.at()
    frame = demo_study.tracts.assign(
        square=snapshot.difference**2,
        covered=lambda t: t.actual.between(snapshot.lower, snapshot.upper),
    )[demo_study.rows("test")]
    expected = frame.groupby("state")[["square", "covered"]].mean()
    table = by_state(snapshot).set_index("state")
    assert table.rmse.to_dict() == pytest.approx(np.sqrt(expected.square).to_dict())
    assert table.coverage_percent.to_dict() == pytest.approx((100 * expected.covered).to_dict())
    sizes = by_size(snapshot)
    smallest = frame.nsmallest(sizes.test_tracts[0], "households")
    assert sizes.rmse[0] == pytest.approx(np.sqrt(smallest.square.mean()))
    assert sizes.test_tracts.sum() == len(frame)


def test_one_state_is_split_by_county(demo_study):
    table = replace(demo_study.table, tracts=demo_study.tracts.assign(state="Only"))
    assert by_state(replace(demo_study, table=table).at()).columns[0] == "county"


def test_uncertainty_agrees_with_scipy_and_the_bootstrap():
    expected = binomtest(7, 9).proportion_ci(method="wilson")
    assert wilson_interval(np.array(7), np.array(9)) == pytest.approx(tuple(expected))
    rng = np.random.default_rng(0)
    errors = rng.normal(size=400)
    resampled = np.sqrt((rng.choice(errors, (3000, 400)) ** 2).mean(axis=1))
    assert rmse(errors)[1] == pytest.approx(resampled.std(), rel=0.05)
    rival = 1.1 * errors + rng.normal(0, 0.3, 400)
    draws = rng.integers(400, size=(3000, 400))
    gaps = np.sqrt((rival[draws] ** 2).mean(axis=1)) - np.sqrt((errors[draws] ** 2).mean(axis=1))
    assert paired_gap(rival, errors) == pytest.approx((gaps.mean(), gaps.std()), rel=0.05)
