"""The effects as they are drawn, against `predict` and against a known truth."""

import numpy as np
import pytest

from elaan import plots
from elaan.analysis.axes import covariate_axis
from tests.analysis.themes import theme_contributions


def trace(chart, name):
    return next(t for t in chart.figure["data"] if t.get("name") == name)


def varied(study, **columns):
    """Copies of one tract that differ only in the columns given, by position."""
    X = np.tile(study.X[0], (len(next(iter(columns.values()))), 1))
    for name, values in columns.items():
        X[:, int(name[1:])] = values
    return X


def test_a_plotted_curve_is_what_predict_does(demo_study):
    snapshot = demo_study.at("main")
    for (j,) in snapshot.model.effects[:6]:
        chart = plots.curve(snapshot, j)
        line, dots = trace(chart, "Curve"), trace(chart, "Levels")
        at, drawn = np.r_[line["x"], dots["x"]], np.r_[line["y"], dots["y"]]
        values = np.where(at > 1, np.nan, covariate_axis(demo_study, j).value(at))
        predicted = snapshot.model.predict(varied(demo_study, **{f"x{j}": values}))
        assert np.ptp(predicted - drawn) < 1e-6
        assert chart.table.effect.to_numpy() == pytest.approx(drawn)


def test_a_plotted_surface_with_its_curves_is_what_predict_does(demo_study):
    snapshot = demo_study.at("hierarchy")
    model = snapshot.model
    k, j = next(effect for effect in model.effects if len(effect) == 2)
    chart = plots.surface(snapshot, j, k, with_curves=True)
    x, y, heights, _ = chart.table.to_numpy().T
    X = varied(demo_study, **{f"x{j}": x, f"x{k}": y})
    others = [effect for effect in model.effects if not set(effect) <= {j, k}]
    expected = model.predict(X) - model.intercept - model.contributions(X, others).sum(axis=1)
    assert heights == pytest.approx(expected, abs=1e-6)
    drawn = chart.figure["data"][0]["z"].T
    assert drawn[~np.isnan(drawn)] == pytest.approx(heights)


def test_a_surface_is_blank_exactly_where_no_training_tract_lies(small_study):
    snapshot = small_study.at("interactions", -1)
    train = small_study.X[small_study.rows("train")]
    whole = ~np.isnan(train).any(axis=0)
    j, k = next(e for e in snapshot.model.effects if len(e) == 2 and whole[list(e)].all())
    cells = plots.surface(snapshot, j, k).figure["data"][0]
    y, x = (covariate_axis(small_study, i).position(train[:, i]).clip(0, 1) for i in (k, j))
    counts = np.histogram2d(y, x, [cells["y"], cells["x"]])[0]
    assert (counts == 0).any()
    assert (np.isnan(cells["z"]) == (counts == 0)).all()


def test_slices_recover_the_true_slopes(awkward_study):
    chart = plots.slices(awkward_study.at(), "share", "flag", with_curves=True)
    slopes = chart.table.groupby("slice").slope_per_unit.first().to_dict()
    assert slopes == pytest.approx({"low": 0.1, "high": 0.3}, abs=0.01)


def test_odd_covariates_are_drawn_and_described_for_what_they_are(awkward_study):
    snapshot = awkward_study.at()
    flag, age, income = (plots.curve(snapshot, name) for name in ("flag", "age", "income"))
    assert flag.table.covariate_value.tolist() == [0, 1]
    assert len(trace(flag, "Curve")["x"]) == 0
    assert "peaks by" in age.title and "where “Age” is near" in age.title
    assert age.figure["layout"]["xaxis"]["ticktext"][-1] == "Missing"
    # The truth is 8 below the peak for a missing age.
    assert age.table.effect.iloc[-1] - age.table.effect.max() == pytest.approx(-8, abs=0.5)
    assert "rises" in income.title
    assert "stretched" in income.figure["layout"]["xaxis"]["title"]["text"]


def test_importance_is_the_spread_of_contributions_that_sum_to_the_prediction(demo_study):
    snapshot, train = demo_study.at(), demo_study.rows("train")
    parts = {demo_study.effect_label(e): snapshot.contribution(e) for e in snapshot.model.effects}
    total = snapshot.model.intercept + sum(parts.values())
    assert total == pytest.approx(snapshot.predicted, abs=1e-3)
    table = plots.ranking(snapshot).table
    assert table.importance.is_monotonic_decreasing
    spreads = [parts[label][train].std() for label in table.effect]
    assert table.importance.tolist() == pytest.approx(spreads, rel=0.05, abs=0.02)
    assert table.selected.sum() == snapshot.path_point.n_effects
    themes = plots.theme_ranking(snapshot).table.set_index("theme").importance.to_dict()
    assert themes == pytest.approx(
        theme_contributions(snapshot)[train].std(ddof=0).to_dict(), rel=0.02
    )


def test_the_sparsity_pattern_has_each_effect_and_its_mirror(demo_study):
    snapshot = demo_study.at()
    squares = plots.sparsity(snapshot).figure["data"][0]
    cells = dict(
        zip(zip(squares["x"], squares["y"], strict=True), squares["customdata"], strict=True)
    )
    assert {tuple(map(int, key.split("-"))) for key in cells.values()} == set(
        snapshot.model.effects
    )
    assert all(cells[y, x] == key and (x == y) == key.isdigit() for (x, y), key in cells.items())
