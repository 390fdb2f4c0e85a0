from dataclasses import replace

import numpy as np
import pytest

from elaan.analysis.cautions import cautions
from elaan.outreach.explanation import explain
from elaan.outreach.what_if import what_if
from elaan.study.fitting import build_study
from elaan.study.scoring import score_table
from tests.study.helpers import altered, table_of


def test_intervals_hold_in_states_that_had_no_rates(tmp_path):
    """Covariates name the state, so the model learns each state's level and looks too sure."""
    rng = np.random.default_rng(0)
    state = np.arange(3000) // 50
    geoids = [f"{1 + s:02d}001{100 * (i + 1):06d}" for i, s in enumerate(state)]
    X = np.column_stack([rng.normal(size=3000), *rng.normal(size=(5, 60))[:, state]])
    truth = 60 + 3 * X[:, 0] + 2 * rng.normal(size=60)[state] + rng.normal(size=3000)
    unseen = state >= 20
    table = table_of(geoids, X, np.where(unseen, np.nan, truth))
    study = build_study(table, structures=["main"])
    best, intervals = study.at(), study.fits["main"].intervals
    usual = intervals.half_width(intervals.spread(X), best.point)

    assert np.mean(np.abs(truth - best.predicted)[unseen] <= usual[unseen]) < 0.6
    assert 0.8 < np.mean(((best.lower <= truth) & (truth <= best.upper))[unseen]) < 0.99
    np.testing.assert_allclose((best.upper - best.predicted)[~unseen], usual[~unseen])
    assert "no actual rates from Kentucky" in cautions(best, 1000)[0]
    assert not any("no actual rates" in sentence for sentence in cautions(best, 999))

    table.covariates.assign(GEOID=geoids)[990:1010].to_csv(tmp_path / "new.csv", index=False)
    scores, notes = score_table(best, tmp_path / "new.csv")
    np.testing.assert_allclose(scores.lower, best.lower[990:1010], atol=1e-4)
    assert scores.caution.str.contains("Kentucky").tolist() == unseen[990:1010].tolist()
    assert "Kentucky" in notes[-1].text


def test_a_study_of_few_states_widens_more_and_doubts_even_that(small_study):
    last = np.char.startswith(small_study.geoids, small_study.geoids[-1][:2])
    tracts = small_study.tracts.assign(actual=np.where(last, np.nan, small_study.actual))
    blind = altered(
        small_study,
        table=replace(small_study.table, tracts=tracts),
        split=np.where(last, "unobserved", small_study.split),
    ).at()
    ratio = (blind.predicted - blind.lower) / (blind.predicted - small_study.at().lower)
    assert ratio[~last] == pytest.approx(1)
    assert np.median(ratio[last]) > 1.5
    assert "may still be too narrow" in cautions(blind, 199)[0]


@pytest.mark.parametrize(
    ("rate_kind", "strays", "is_cut"),
    [("response", 1, True), ("response", 20, True), ("other", 1, True), ("other", 20, False)],
)
def test_a_few_rates_over_100_leave_intervals_cut_there(small_study, rate_kind, strays, is_cut):
    actual = np.where(np.arange(200) < strays, 100.4, small_study.actual)
    table = replace(
        small_study.table, tracts=small_study.tracts.assign(actual=actual), rate_kind=rate_kind
    )
    snapshot = altered(small_study, table=table).at()
    _, upper = snapshot.bounds_around(np.array([99.9]), np.ones(1), np.array([False]))
    assert (upper[0] == 100) == is_cut


def test_no_rate_lies_under_0_or_over_100_and_its_explanation_still_adds_up(tmp_path):
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (400, 2))
    truth = 50 + 45 * X.sum(axis=1)
    geoids = [f"01001{100 * (i + 1):06d}" for i in range(400)]
    table = table_of(geoids, X, np.where(np.abs(truth - 50) < 45, truth, np.nan))
    best = build_study(table, structures=["main"]).at()
    table.covariates.assign(GEOID=geoids).to_csv(tmp_path / "new.csv", index=False)
    scored = score_table(best, tmp_path / "new.csv")[0].predicted
    for rates in (best.predicted, best.lower, scored, best.study.baselines["Ridge"].predicted):
        assert rates.min() == 0 and rates.max() <= 100

    row = int(truth.argmin())
    why = explain(best, row)
    assert (why.predicted, why.by_theme[-1].label) == (0, "A rate stops at 0%")
    assert why.average + sum(bar.points for bar in why.by_theme) == pytest.approx(0, abs=1e-3)
    assert what_if(best, row, {0: 0.9, 1: 0.9}).predicted == 100
