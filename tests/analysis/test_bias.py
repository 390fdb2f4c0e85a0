from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from elaan.analysis.bias import group_table, wilson_interval
from elaan.analysis.cautions import cautions
from elaan.analysis.groups import by_covariate, by_people, by_place, by_size
from elaan.data.meaning import Meaning
from elaan.data.tract_table import Column
from elaan.plots.groups import error_by_group, error_by_state
from tests.study.helpers import altered


def with_actual(study, actual):
    return altered(study, table=replace(study.table, tracts=study.tracts.assign(actual=actual)))


def with_columns(study, columns):
    """The study with its last covariates replaced by these, given as {Column: values}."""
    covariates, kept = study.table.covariates.copy(), study.table.columns[: -len(columns)]
    covariates.iloc[:, len(kept) :] = np.column_stack(list(columns.values()))
    plain = tuple(replace(column, meaning=Meaning()) for column in kept)
    table = replace(study.table, covariates=covariates, columns=(*plain, *columns))
    return altered(study, table=table)


def about(subject, unit="%", label=""):
    return Column(subject, label or subject, "Other", unit, Meaning(subject=subject))


@pytest.mark.parametrize(
    ("prefix", "parts"), [("", ["test"]), ("held_out_", ["test", "validation"])]
)
def test_groups_agree_with_pandas(demo_study, prefix, parts):
    snapshot = demo_study.at()
    frame = demo_study.tracts.assign(
        error=snapshot.difference,
        covered=lambda t: t.actual.between(snapshot.lower, snapshot.upper),
    )[np.isin(demo_study.split, parts)]
    expected = frame.groupby("state").agg(
        rmse=("error", lambda errors: np.sqrt(np.mean(errors**2))),
        mean_actual_minus_predicted=("error", "mean"),
        mean_se=("error", "sem"),
        coverage_percent=("covered", lambda covered: 100 * covered.mean()),
    )
    table = group_table(snapshot, by_place(demo_study)).set_index("state")
    expected = expected.add_prefix(prefix)
    pd.testing.assert_frame_equal(table[expected.columns].sort_index(), expected)


def test_sizes_are_fifths_of_the_test_tracts(demo_study):
    frame = demo_study.tracts.assign(error=demo_study.at().difference)[demo_study.rows("test")]
    sizes = group_table(demo_study.at(), by_size(demo_study))
    smallest = frame.nsmallest(sizes.test_tracts[0], "households")
    assert sizes.rmse[0] == pytest.approx(np.sqrt(np.mean(smallest.error**2)))
    assert sizes.test_tracts.sum() == len(frame)
    assert np.ptp(sizes.test_tracts) <= 2


def test_one_state_is_split_by_county(demo_study):
    table = replace(demo_study.table, tracts=demo_study.tracts.assign(state="Only"))
    assert by_place(altered(demo_study, table=table)).kind == "county"


def test_wilson_agrees_with_scipy():
    expected = stats.binomtest(7, 9).proportion_ci(method="wilson")
    assert wilson_interval(7, 9) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("column", "urban", "rural"),
    [
        (about("rural"), 10, 80),
        (about("urban", ""), 0.9, 0.2),
        (about("rural_code", ""), 3, 4),
        (about("density", "", "People per square km"), 200, 190),
    ],
)
def test_people_are_grouped_by_majority_and_rurality(demo_study, column, urban, rural):
    kind = np.arange(len(demo_study.X)) % 4
    study = with_columns(
        demo_study,
        {
            about("black"): np.array([60, 55, 50, np.nan])[kind],
            about("hispanic"): np.array([10, 70, 20, 20])[kind],
            column: np.array([urban, urban, rural, np.nan])[kind],
        },
    )
    assert {group.name: set(kind[group.rows]) for group in by_people(study).groups} == {
        "Majority Black": {0},
        "Majority Hispanic or Latino": {1},
        "None of these": {2},
        "Urban": {0, 1},
        "Rural": {2},
    }


def test_without_such_columns_the_groups_are_fifths_or_categories(demo_study):
    kind = np.arange(len(demo_study.X)) % 3
    category = Column("kind", "Kind", "Other", levels=("Town", "<i>Farm", "Other"))
    study = with_columns(demo_study, {category: np.array([0, 1, np.nan])[kind]})
    assert "Fifths of" in error_by_group(study.at()).note
    assert error_by_group(study.at(), "Kind").table.group.tolist() == ["Town", "<i>Farm", "Unknown"]
    fifths = by_covariate(study, 0).groups
    expected = pd.qcut(study.X[:, 0], 5).value_counts()
    assert [len(group.rows) for group in fifths] == pytest.approx(list(expected), abs=10)


def test_a_clear_bias_is_named_on_the_chart_and_in_its_tracts_alone(demo_study):
    rows, states = np.arange(len(demo_study.X)), demo_study.tracts["state"]
    is_black, in_state = rows % 10 == 1, states == states[0]
    study = with_columns(demo_study, {about("black"): np.where(is_black, 80, 10)})
    noise = np.random.default_rng(0).normal(0, 1, len(rows))
    predicted = np.where(np.isnan(demo_study.actual), np.nan, demo_study.at().predicted)

    low = with_actual(study, predicted + noise - 2 * is_black).at()
    assert "too high in majority Black tracts" in error_by_group(low).title
    assert "too high in majority Black tracts" in cautions(low, rows[is_black][0])[0]
    assert not any("Black" in sentence for sentence in cautions(low, rows[~is_black][0]))
    high = with_actual(study, predicted + noise + 2 * in_state).at()
    assert f"too low in {states[0]}" in error_by_state(high).title
    assert f"too low in {states[0]}" in cautions(high, 0)[-1]
    assert not any(states[0] in sentence for sentence in cautions(high, rows[-1]))


def test_a_small_group_is_not_cleared_and_its_training_tracts_are_evidence(demo_study):
    known = np.flatnonzero(np.isfinite(demo_study.actual))
    is_training = demo_study.rows("train")[known]
    held, learnt = known[~is_training][::20][:12], known[is_training][::20][:48]
    share = np.full(len(demo_study.X), 10.0)
    share[np.r_[held, learnt]] = 80
    study = with_columns(demo_study, {about("black"): share, about("rural"): np.zeros(len(share))})

    def with_bias(among_held, among_learnt):
        errors = np.zeros(len(share))
        for rows in (known[is_training], known[~is_training]):
            errors[rows] = np.resize([1, 1, -1, -1], len(rows))
        errors[held] = np.resize([1, -1], 12) + among_held
        errors[learnt] = np.resize([1, -1], 48) + among_learnt
        return with_actual(study, study.at().predicted + errors + 0 * study.actual).at()

    assert "cannot be ruled out in majority Black" in error_by_group(with_bias(-0.5, 0)).title
    likely = with_bias(-0.5, -0.2)
    assert "may run 0.50 points too high in majority Black" in error_by_group(likely).title
    assert "−0.20 points in 48 that the model learned from" in error_by_group(likely).note
    assert "may predict too high" in cautions(likely, held[0])[0]
    assert error_by_group(with_bias(-0.5, -0.5)).title.startswith("Predictions run 0.50 points")


def test_chance_alone_is_seldom_called_a_bias(demo_study):
    rng, predicted = np.random.default_rng(0), demo_study.at().predicted
    table = replace(demo_study.table, tracts=demo_study.tracts.assign(state="Only"))
    study = altered(demo_study, table=table, split=np.full(len(predicted), "test"))
    groups, alarms = by_place(study), 0
    for _ in range(40):
        noisy = with_actual(study, predicted + rng.normal(size=len(predicted)))
        alarms += group_table(noisy.at(), groups).clear_bias.any()
    assert len(groups.groups) > 20
    assert alarms <= 5
