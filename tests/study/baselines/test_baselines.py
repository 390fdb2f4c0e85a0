from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LassoCV, LinearRegression

from elaan.study.baselines import boosting, learners, linear
from elaan.study.fitting import with_split
from elaan.study.split_table import SplitTable
from tests.model.helpers import rmse
from tests.study.helpers import table_of


def problem_with(truth, **keywords):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 8))
    y = truth(X.T) + 0.3 * rng.normal(size=2000)
    table = table_of([f"01001{i:06d}" for i in range(2000)], X, y)
    table.tracts["low_response_score"] = 20 - 2 * y + rng.normal(size=2000)
    return with_split(table, 0, **keywords)


def error_on_test(split_table, predicted):
    test = split_table.split == "test"
    return rmse(split_table.y[test], predicted[test])


@pytest.mark.parametrize("rival", [linear.ridge, linear.lasso])
def test_linear_rivals_match_a_cross_validated_lasso(rival):
    split_table = problem_with(lambda x: 50 + x[0] - 2 * x[1])
    reference = LassoCV().fit(split_table.X[split_table.train], split_table.y[split_table.train])
    expected = error_on_test(split_table, reference.predict(split_table.X))
    assert error_on_test(split_table, rival(split_table).predicted) == pytest.approx(
        expected, rel=0.04
    )


@pytest.mark.parametrize(
    ("rival", "truth"),
    [
        (linear.pairs_lasso, lambda x: x[0] + 2 * x[2] * x[5]),
        (linear.spline_lasso, lambda x: 2 * np.sin(2 * x[0]) + np.abs(x[1])),
        (boosting.boosted_trees, lambda x: 2 * np.tanh(x[0] * x[1])),
        (learners.neural_network, lambda x: 2 * np.tanh(x[0] * x[1])),
    ],
)
def test_each_rival_nears_the_noise_on_a_truth_that_suits_it(rival, truth):
    split_table = problem_with(truth)
    assert error_on_test(split_table, linear.lasso(split_table).predicted) > 1
    assert error_on_test(split_table, rival(split_table).predicted) < 0.42


def test_the_low_response_score_is_calibrated_on_training_rows():
    split_table = problem_with(lambda x: x[0])
    score = split_table.table.tracts[["low_response_score"]]
    line = LinearRegression().fit(score[split_table.train], split_table.y[split_table.train])
    np.testing.assert_allclose(
        linear.low_response_score(split_table).predicted, line.predict(score)
    )


def test_boosting_can_be_stopped_between_batches():
    def cancel(step):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        boosting.boosted_trees(problem_with(lambda x: x[0], progress=cancel))


@pytest.mark.parametrize("baseline", [linear.ridge, linear.lasso, boosting.boosted_trees])
def test_a_category_has_no_order(baseline):
    rng = np.random.default_rng(0)
    level, effects = rng.integers(12, size=1500), rng.normal(0, 3, 12)
    X = np.column_stack([np.where(level == 11, np.nan, level), np.full(1500, np.nan)])
    y = effects[level] + 0.3 * rng.normal(size=1500)
    table = table_of([f"01001{i:06d}" for i in range(1500)], X, y)
    category = replace(table.columns[0], levels=tuple("abcdefghijkl"))
    split_table = with_split(replace(table, columns=(category, table.columns[1])), 0)
    assert error_on_test(split_table, baseline(split_table).predicted) < 0.36


def test_either_library_grows_trees_as_good(demo_study, monkeypatch):
    split_table = SplitTable(demo_study.table, demo_study.split, 0)
    monkeypatch.setattr(boosting, "_MANY_ROWS", 100)
    quick, plain = (
        boosting.boosted_trees(split_table).predicted,
        demo_study.baselines["Boosted trees"].predicted,
    )
    assert not np.allclose(quick, plain)
    for part in ("train", "test"):
        errors = [np.std((split_table.y - each)[demo_study.rows(part)]) for each in (quick, plain)]
        assert errors[0] == pytest.approx(errors[1], rel=0.5 if part == "train" else 0.08)
