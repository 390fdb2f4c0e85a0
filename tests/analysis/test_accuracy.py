from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from elaan.analysis.accuracy import model_table, paired_gap
from elaan.model.scores import rmse
from tests.study.helpers import altered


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


def test_the_model_table_reads_no_tract_outside_the_test_set(demo_study):
    tracts, test = demo_study.tracts, demo_study.rows("test")
    spoiled = tracts.assign(actual=np.where(test, tracts.actual, 100 - tracts.actual))
    other = altered(demo_study, table=replace(demo_study.table, tracts=spoiled))
    pd.testing.assert_frame_equal(model_table(other.at()), model_table(demo_study.at()))


def test_uncertainty_agrees_with_the_bootstrap():
    rng = np.random.default_rng(0)
    errors = rng.normal(size=400)
    resampled = np.sqrt((rng.choice(errors, (3000, 400)) ** 2).mean(axis=1))
    assert rmse(errors)[1] == pytest.approx(resampled.std(), rel=0.05)
    rival = 1.1 * errors + rng.normal(0, 0.3, 400)
    draws = rng.integers(400, size=(3000, 400))
    gaps = np.sqrt((rival[draws] ** 2).mean(axis=1)) - np.sqrt((errors[draws] ** 2).mean(axis=1))
    assert paired_gap(rival, errors) == pytest.approx((gaps.mean(), gaps.std()), rel=0.05)
