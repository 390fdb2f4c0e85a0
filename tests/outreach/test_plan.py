from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.export.tables import plan_frame
from elaan.outreach import plan_words
from elaan.outreach.barriers import NO_BARRIER
from elaan.outreach.listing import list_plan
from elaan.outreach.plan import PlanRequest, make_plan
from elaan.outreach.segments import MOST_NAMED, find_reasons
from elaan.outreach.tract import tract_report
from elaan.places.districts import district_shares
from elaan.places.id_lists import pack, read_pasted, unpack
from elaan.places.locations import short_places
from elaan.study.households import formula
from elaan.text import roughly
from layouts.state.plan_keys import edits_within
from tests.outreach.helpers import largest_counties, with_columns, with_tracts

RANKINGS = ("rate", "households", "shortfall")


def by_hand(study, counties, snapshot=None):
    """The counties' inhabited tracts, with the stated formulas worked in pandas."""
    frame = study.tracts.assign(predicted=(snapshot or study.at()).predicted)
    frame = frame[frame["GEOID"].str[:5].isin(counties)].query("households > 0")
    homes, doors = frame["households"], frame[["households", "addresses"]].max(axis=1)
    say = homes / (homes + (2 * homes / doors).clip(upper=1) ** 4 * (homes + 100))
    expected = (say * frame["actual"] + (1 - say) * frame["predicted"]).fillna(frame["predicted"])
    return frame.assign(
        left=(homes - expected / 100 * doors).clip(lower=0),
        expected=(expected * doors / homes).clip(upper=100),
    )


def lowest_expected(frame, n=40):
    return frame.query("households >= 100 and households > addresses / 2").nsmallest(n, "expected")


def test_the_default_plan_has_the_lowest_expected_response(demo_study):
    counties = largest_counties(demo_study)
    frame = by_hand(demo_study, counties)
    top, plan = lowest_expected(frame), make_plan(demo_study.at(), PlanRequest(counties))
    assert plan.rows.tolist() == top.index.tolist()
    own, every = (100 - np.average(f["expected"], weights=f["households"]) for f in (top, frame))
    assert f"where {own:.0f}% of households" in plan_words.headline(plan)
    assert plan_words.lead(plan).endswith(f"it is {every:.0f}%.")
    assert plan.reach.at_random == pytest.approx(top.households.sum() / frame.households.sum())
    assert list_plan(plan).figures[0].values == pytest.approx(top["expected"], rel=1e-5)


def test_the_plans_of_all_districts_add_up_to_the_study(demo_study):
    shares, homes = district_shares(demo_study.atlas), demo_study.tracts["households"].fillna(0)
    plans = [
        make_plan(demo_study.at(), PlanRequest((f"d{n}",), capacity=10_000))
        for n in range(shares.shape[1])
    ]
    assert [plan.doors.sum() for plan in plans] == pytest.approx(
        homes.to_numpy() @ shares, rel=1e-5
    )
    cut = next(plan for plan in plans if (plan.inside < 0.9).any())
    assert any(line.remark.endswith("% inside") for line in list_plan(cut).lines)
    assert any("border cuts" in note for note in plan_words.method(cut))
    assert all(" mi to " in line.site for line in list_plan(cut).lines)
    assert "most households to reach close by" in plan_words.site_advice(cut).title


def test_a_town_is_no_boundary_and_a_plan_over_two_states_names_them(demo_study):
    plan = make_plan(demo_study.at(), PlanRequest(("t1",), capacity=5))
    assert plan.where == "the Port Averill area"
    assert any("only as a point" in note for note in plan_words.method(plan))
    ends, states = np.array([0, -1]), demo_study.tracts["state"]
    assert [name.split(", ")[-1] for name in short_places(demo_study.places, ends)] == [
        *states.iloc[ends]
    ]
    assert ", " not in short_places(demo_study.places, ends[:1])[0]


def test_forty_tracts_in_two_counties_are_the_forty_with_most_to_reach(demo_study):
    counties = largest_counties(demo_study)
    frame = by_hand(demo_study, counties)
    expected = frame.nlargest(40, "left")
    plan = make_plan(demo_study.at(), PlanRequest(places=counties, ranking="households"))
    assert plan.rows.tolist() == expected.index.tolist()
    assert plan.reach.households == pytest.approx(expected["left"].sum())
    assert plan.reach.share == pytest.approx(expected["left"].sum() / frame["left"].sum())
    random = np.random.default_rng(0)
    draws = [random.choice(frame["left"], 40, replace=False).sum() for _ in range(2000)]
    assert plan.reach.at_random == pytest.approx(np.mean(draws) / frame["left"].sum(), rel=0.01)


def test_with_no_empty_homes_the_rankings_are_the_plain_ones(demo_study):
    study = with_tracts(demo_study, addresses=demo_study.tracts["households"])
    counties = largest_counties(study)
    frame = by_hand(study, counties).query("households >= 100")
    expected = {
        "rate": frame["expected"].nsmallest(15),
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


@pytest.mark.parametrize("ranking", RANKINGS)
@pytest.mark.parametrize("place", ["all", "d1"])
def test_the_headline_the_file_and_the_fact_sheets_give_one_figure(demo_study, ranking, place):
    plan = make_plan(demo_study.at(), PlanRequest((place,), capacity=25, ranking=ranking))
    frame = plan_frame(plan)
    column = frame.get("households_to_reach_inside", frame["households_to_reach"])
    sheets = [tract_report(plan.snapshot, row).within(plan) for row in plan.rows]
    assert f"bout {roughly(column.sum())} of" in plan_words.lead(plan)
    assert [s.to_reach * s.inside for s in sheets] == pytest.approx(column.tolist(), abs=0.06)


def test_a_plan_says_what_lies_elsewhere_and_what_did_not_fit(demo_study):
    (county,), far = largest_counties(demo_study, 1), str(demo_study.geoids[0])
    plan = make_plan(demo_study.at(), PlanRequest((county,), capacity=5, added=(far,)))
    assert plan_words.headline(plan).startswith(f"4 tracts in {plan.where} (and 1 added elsewhere)")
    near = str(demo_study.geoids[plan.order[-1]])
    request = replace(plan.request, added=(far, near))
    assert edits_within(demo_study, request, [county], []) == {"added": near}

    first, second = make_plan(demo_study.at(), PlanRequest((county,))).doors[:2]
    room = int(first + second - 1)
    short = make_plan(demo_study.at(), PlanRequest((county,), capacity=room, unit="households"))
    assert f"The next tract has {second:,.0f} households" in plan_words.lead(short)


def test_a_long_plan_says_where_the_hard_tracts_end(demo_study):
    counties = demo_study.tracts["GEOID"].str[:5].unique()
    frame = by_hand(demo_study, counties)
    plan = make_plan(demo_study.at(), PlanRequest(("all",), capacity=1000))
    hard = (frame["expected"][plan.rows] <= frame["expected"].median()).sum()
    assert f"The hard ones end at number {hard}. The other {1000 - hard}" in plan_words.lead(plan)
    assert [line.responds_well for line in list_plan(plan).lines].index(True) == hard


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
    cost = homes if plan.effort_unit == "households" else cost
    assert effort[plan.size] == cost[plan.rows].sum()


def test_a_study_with_no_households_ranks_by_rate_and_says_so(small_study):
    plan = make_plan(small_study.at(), PlanRequest(("all",), capacity=5000, unit="households"))
    halfway = np.nanmean([small_study.at().predicted, small_study.actual], axis=0)
    assert plan.rows.tolist() == np.argsort(halfway, kind="stable")[:40].tolist()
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


@pytest.mark.parametrize("size", [0, 1, 40, 1200])
def test_segments_share_out_the_plan_and_are_true_of_every_member(demo_study, size):
    plan = make_plan(demo_study.at(), PlanRequest(("all",), capacity=size))
    reasons = find_reasons(demo_study, plan.rows)
    assert sorted(row for s in reasons.segments for row in s.rows) == sorted(plan.rows)
    assert len({s.name for s in reasons.segments}) == len(reasons.segments) <= MOST_NAMED + 2
    for own, position in zip(reasons.barriers, reasons.segment_of, strict=True):
        segment = reasons.segments[position]
        assert {barrier.kind for barrier in own[: len(segment.kinds)]} == set(segment.kinds)
        assert (segment.name == NO_BARRIER) == (not own)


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
        assert "vacant" not in str(plan.reasons.barriers)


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
    assert read_pasted(demo_study.places, text) == (
        [a, b, c, d],
        [a[:5]],
        ["99999999999", "9.1E+10"],
    )
    assert read_pasted(demo_study.places, "") == ([], [], [])


def test_very_long_labels_are_cut_short(demo_study):
    study = with_columns(demo_study, lambda c: replace(c, label="x" * 5000, theme=c.theme * 500))
    report = tract_report(study.at(), 3)
    bars = (*report.explanation.by_theme, *report.explanation.by_effect)
    assert max(len(bar.label) for bar in bars) < 200
