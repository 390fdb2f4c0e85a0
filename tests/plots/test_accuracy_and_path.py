from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import rankdata
from sklearn.metrics import confusion_matrix, root_mean_squared_error

from elaan import plots
from tests.study.helpers import altered


def fifths(values):
    return np.searchsorted([0.2, 0.4, 0.6, 0.8], (rankdata(values) - 0.5) / len(values), "right")


def test_confusion_and_its_difference_match_scikit_learn(demo_study):
    snapshot, test = demo_study.at(), demo_study.rows("test")
    key, rival = next(iter(demo_study.baselines.items()))
    actual = fifths(demo_study.actual[test])
    ours, theirs = (
        100 * confusion_matrix(actual, fifths(predicted[test]), normalize="true")
        for predicted in (snapshot.predicted, rival.predicted)
    )
    assert plots.confusion(snapshot).figure["data"][0]["z"] == pytest.approx(ours)
    assert plots.confusion(snapshot, baseline=key).figure["data"][0]["z"] == pytest.approx(theirs)
    gap = plots.confusion_difference(snapshot, key).table.difference.to_numpy()
    assert gap == pytest.approx((ours - theirs).ravel())


def test_ties_and_constant_predictions_are_explained(tied_study):
    assert "same prediction" in plots.confusion(tied_study.at(None, 0)).note
    assert "Tied values" in plots.confusion(tied_study.at(None, -1)).note


def test_a_baseline_with_gaps_is_compared_on_the_tracts_that_it_scores(demo_study):
    key, rival = next(iter(demo_study.baselines.items()))
    predicted = np.where(np.arange(len(rival.predicted)) % 2, demo_study.at().predicted, np.nan)
    study = altered(demo_study, baselines={key: replace(rival, predicted=predicted)})
    chart = plots.confusion_difference(study.at(), key)
    assert (chart.table.difference == 0).all()
    assert "both can score" in chart.note
    assert "scores only" in plots.models(study.at()).note


def test_many_test_tracts_are_counted_in_squares(demo_study):
    study = altered(demo_study, split=np.where(np.isnan(demo_study.actual), "unobserved", "test"))
    squares = plots.predicted_against_actual(study.at()).figure["data"][0]
    assert squares["type"] == "heatmap"
    assert squares["customdata"].sum() == study.rows("test").sum()


def test_paths_and_baselines_are_both_scored_on_validation_tracts(demo_study):
    rows = demo_study.rows("validation")
    chart = plots.path_error(demo_study.at())
    line = next(t for t in chart.figure["data"] if t.get("name") == "Hierarchical")
    actual, predictions = demo_study.actual[rows], demo_study.predictions("hierarchy")[:, rows]
    assert line["y"] == pytest.approx(
        [root_mean_squared_error(actual, predicted) for predicted in predictions], rel=1e-4
    )
    rivals = [
        np.sqrt(np.nanmean((actual - baseline.predicted[rows]) ** 2))
        for baseline in demo_study.baselines.values()
    ]
    assert [rule["y0"] for rule in chart.figure["layout"]["shapes"]] == pytest.approx(rivals)


def test_replaying_the_steps_rebuilds_each_model_and_the_order_of_entry(demo_study):
    held, entered = set(), {}
    for index, point in enumerate(demo_study.paths["interactions"].points[1:25], 1):
        table = plots.step(demo_study.at("interactions", index)).table
        table = table[table.step_to_effects == point.n_effects]
        held |= set(table.effect[table.change == "added"])
        held -= set(table.effect[table.change == "removed"])
        effects = [*((j,) for j in point.main_effects), *point.interactions]
        assert held == {demo_study.effect_label(effect) for effect in effects}
        entered = dict.fromkeys(held, index) | entered
    order = plots.entry_order(demo_study.at("interactions")).table[: len(entered)]
    assert order.set_index("effect").first_point.to_dict() == entered
