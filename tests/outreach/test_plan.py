from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.data.tract_table import Column
from elaan.outreach.columns import EMPTY_HOMES
from elaan.outreach.drivers import main_drivers, why
from elaan.outreach.id_lists import pack, read_pasted, unpack
from elaan.outreach.plan import RANKINGS, PlanRequest, make_plan
from elaan.outreach.segments import MOST_NAMED, find_reasons
from elaan.study.households import formula
from tests.outreach.helpers import largest_counties, with_columns, with_tracts


def by_hand(study, counties):
    """The counties' inhabited tracts, with the stated formula worked in pandas."""
    frame = study.tracts.assign(predicted=study.at().predicted).query("households > 0")
    frame = frame[frame["GEOID"].str[:5].isin(counties)]
    responses = frame["predicted"] / 100 * frame[["households", "addresses"]].max(axis=1)
    return frame.assign(left=(frame["households"] - responses).clip(lower=0))


def test_forty_tracts_in_two_counties_are_the_forty_with_most_to_reach(demo_study):
    counties = largest_counties(demo_study)
    frame = by_hand(demo_study, counties)
    expected = frame.nlargest(40, "left")
    plan = make_plan(demo_study.at(), PlanRequest(places=counties))
    assert plan.rows.tolist() == expected.index.tolist()
    assert plan.reach.households == pytest.approx(expected["left"].sum())
    assert plan.reach.share == pytest.approx(expected["left"].sum() / frame["left"].sum())
    random = np.random.default_rng(0)
    draws = [random.choice(frame["left"], 40, replace=False).sum() for _ in range(2000)]
    assert plan.reach.at_random == pytest.approx(np.mean(draws) / frame["left"].sum(), rel=0.01)


def test_with_no_empty_homes_the_rankings_are_the_plain_ones(demo_study):
    study = with_tracts(demo_study, addresses=demo_study.tracts["households"])
    counties = largest_counties(study)
    frame = by_hand(study, counties).query("households >= 50")
    expected = {
        "rate": frame["predicted"].nsmallest(15),
        "shortfall": (frame["predicted"] - frame["actual"]).nlargest(15),
    }
    for ranking, top in expected.items():
        plan = make_plan(study.at(), PlanRequest(counties, capacity=15, ranking=ranking))
        assert plan.rows.tolist() == top.index.tolist()


@pytest.mark.parametrize("ranking", RANKINGS)
def test_a_tract_of_holiday_homes_drops_off_the_top(demo_study, ranking):
    request = PlanRequest(places=("all",), capacity=200, ranking=ranking)
    rows = make_plan(demo_study.at(), request).rows
    lowest = np.fmin(demo_study.actual, demo_study.at().predicted)
    top = rows[lowest[rows] > 5][0]
    addresses = demo_study.tracts["addresses"].copy()
    addresses[top] = demo_study.tracts["households"][top] * 95 / lowest[top]
    resort = with_tracts(demo_study, addresses=addresses)
    assert top not in make_plan(resort.at(), request).rows


def test_a_resort_that_the_model_underrates_is_ranked_by_its_actual_rate(demo_study):
    row, tracts = 0, demo_study.tracts.copy()
    tracts.loc[row, ["households", "addresses", "actual"]] = 30_000, 100_000, 30.0
    study = replace(demo_study, table=replace(demo_study.table, tracts=tracts))
    snapshot = study.at()
    snapshot.predicted[row] = 20.0
    assert snapshot.nonresponding_households().argmax() == row
    assert row not in make_plan(snapshot, PlanRequest(("all",))).rows


@given(
    capacity=st.integers(1, 60),
    unit=st.sampled_from(["tracts", "households"]),
    ranking=st.sampled_from(list(RANKINGS)),
    added=st.sets(st.integers(0, 1400), max_size=4),
    struck_ranks=st.sets(st.integers(0, 30), max_size=6),
)
@settings(max_examples=40)
def test_a_plan_keeps_its_promises(demo_study, capacity, unit, ranking, added, struck_ranks):
    snapshot, ids = demo_study.at(), demo_study.geoids
    homes = demo_study.tracts["households"].to_numpy()
    cost = homes if unit == "households" else np.ones(len(ids))
    capacity *= 1000 if unit == "households" else 1
    request = PlanRequest(largest_counties(demo_study), (), capacity, unit, ranking)
    struck = set(make_plan(snapshot, request).order[list(struck_ranks)])
    plan = make_plan(
        snapshot, replace(request, added=tuple(ids[list(added)]), struck=tuple(ids[list(struck)]))
    )
    chosen = set(plan.rows)
    assert len(chosen) == plan.size
    assert added - struck <= chosen and not chosen & struck
    if cost[plan.rows].sum() > capacity:
        assert chosen == added - struck and plan.notices
    else:
        assert cost[plan.order[: plan.size + 1]].sum() > capacity
    effort, share = plan.reach_curve
    assert (np.diff(share) >= 0).all() and share[-1] == pytest.approx(1)
    assert effort[plan.size] == cost[plan.rows].sum()


def test_a_study_with_no_households_ranks_by_rate_and_says_so(small_study):
    plan = make_plan(small_study.at(), PlanRequest(("all",), capacity=5000, unit="households"))
    assert plan.rows.tolist() == np.argsort(small_study.at().predicted, kind="stable")[:40].tolist()
    assert plan.reach is None
    assert "cannot count households" in plan.notices[0]
    assert "no household counts" in formula(small_study)


def test_unknown_places_and_ids_are_left_out_with_a_notice(demo_study):
    plan = make_plan(demo_study.at(), PlanRequest(("77777",), picked=("99999999999",)))
    assert (plan.size, plan.reach, len(plan.notices)) == (0, None, 2)


def test_a_picked_tract_with_no_households_is_left_out_with_a_notice(demo_study):
    homes = demo_study.tracts["households"].fillna(1).clip(lower=1)
    study = with_tracts(demo_study, households=homes.mask(homes.index == 1, 0))
    plan = make_plan(study.at(), PlanRequest(picked=tuple(study.geoids[:3])))
    assert (sorted(plan.rows), plan.notices) == ([0, 2], ("Left out 1 tract with no households.",))


@pytest.mark.parametrize("size", [0, 1, 40, 600])
def test_segments_share_out_the_plan_and_are_true_of_every_member(demo_study, size):
    plan = make_plan(demo_study.at(), PlanRequest(("all",), capacity=size))
    reasons = find_reasons(plan.snapshot, plan.rows)
    assert sorted(row for s in reasons.segments for row in s.rows) == sorted(plan.rows)
    assert (
        len({frozenset(s.topics) for s in reasons.segments})
        == len(reasons.segments)
        <= MOST_NAMED + 1
    )
    for own, position in zip(reasons.barriers, reasons.segment_of, strict=True):
        topics = reasons.segments[position].topics
        assert {driver.topic for driver in own[: len(topics)]} == set(topics)
        assert all(driver.points < 0 and driver.theme != EMPTY_HOMES for driver in own)


@pytest.mark.parametrize(
    ("name", "label", "side", "title"),
    [
        ("pct_ENG_VW_ACS_13_17", "Limited English", 1, "Language support"),
        ("pct_no_internet", "Households with no internet access", 1, "Ways to respond offline"),
        ("pct_broadband", "Households with broadband", -1, "Ways to respond offline"),
        ("pct_broadband", "Households with broadband", 1, None),
        ("pct_Renter_Occp_HU_ACS_13_17", "Renters", 1, "Reach renters"),
        ("pct_white_nh", "White, not Hispanic", 1, None),
        ("gini", "Income inequality", -1, None),
    ],
)
def test_a_suggestion_fits_the_driver_and_its_direction(demo_study, name, label, side, title):
    first = demo_study.table.columns[0]
    study = with_columns(demo_study, lambda c: Column(name, label, "T") if c is first else c)
    parts = np.zeros((1, study.X.shape[1]))
    parts[0, 0] = -5
    rows = np.array([np.nanargmax(side * study.X[:, 0])])
    suggestion = main_drivers(study, rows, parts)[0][0].suggestion
    assert (suggestion and suggestion.title) == title


def test_the_share_of_a_race_is_never_given_as_a_reason(demo_study):
    relabelled = Column("pct_black", "Black residents (%)", "Race and origin", "%")
    study = with_columns(demo_study, lambda c: relabelled if "Renter" in c.name else c)
    plan = make_plan(study.at(), PlanRequest(("all",), capacity=200))
    found = plan.reasons.barriers
    assert any(driver.about == relabelled for own in found for driver in own)
    texts = [why(plan.why_listed(position)) for position in range(plan.size)]
    texts += [segment.description for segment in plan.reasons.segments]
    assert not any(word in text for text in texts for word in ("Hispanic", "Black", "White"))


def test_no_colorado_resort_leads_a_plan(shared_data):
    from elaan.data.reading import ReadOptions
    from elaan.study.fitting import fit_study

    folder = shared_data / "national"
    options = ReadOptions(labels=folder / "labels.csv", states=("08",))
    study = fit_study([folder / "table.parquet"], options=options, structures=["main"])
    vacant = study.table.covariates["pct_vacant"].to_numpy()
    assert np.nanmedian(vacant[np.argsort(study.at().predicted)[:10]]) > 60
    for ranking in RANKINGS:
        plan = make_plan(study.at(), PlanRequest(("08",), capacity=10, ranking=ranking))
        assert vacant[plan.rows].max() < 55
        assert not any("vacant" in why(plan.why_listed(position)) for position in range(10))


@given(st.sets(st.from_regex(r"[0-9]{11,12}", fullmatch=True), max_size=40))
@settings(max_examples=50)
def test_packed_ids_come_back_and_a_cut_link_is_noticed(geoids):
    text = pack(geoids)
    assert set(unpack(text)) == geoids
    if len(geoids) > 3:
        assert unpack(text[:-3]) is None


def test_a_whole_study_packs_into_a_short_link(demo_study):
    assert len(pack(demo_study.geoids.tolist())) < 1.5 * len(demo_study.geoids)


def test_pasted_ids_are_read_however_they_were_copied(demo_study):
    a, b, c, d = demo_study.geoids[[0, 5, 9, 12]].tolist()
    text = f'GEOID\n{a}, "{b}";1400000US{c}\t{d}.0\n{a} {a[:5]} 99999999999 9.1E+10'
    assert read_pasted(demo_study, text) == ([a, b, c, d], [a[:5]], ["99999999999", "9.1E+10"])
    assert read_pasted(demo_study, "") == ([], [], [])
