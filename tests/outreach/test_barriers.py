from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.data.columns.catalogue import parse_meaning, with_meanings
from elaan.data.tract_table import Column
from elaan.outreach.barriers import barriers, leading_barriers, why
from elaan.outreach.plan import PlanRequest, make_plan
from elaan.outreach.plan_words import blind_spots
from elaan.outreach.tract import tract_report
from elaan.study.fitting import fit_study
from tests.study.helpers import altered

N = 1000
RISING = np.linspace(0, 1, N)


@pytest.fixture
def reasons(demo_study):
    """Each tract's barriers in words, where response falls from the first tract to the last."""

    def find(given=None, **figures):
        frame = pd.DataFrame(figures)
        columns = [Column(n, n, "Other", "%" if n.startswith("pct") else "") for n in figures]
        tracts = demo_study.tracts[:N].assign(
            actual=80 - 40 * RISING, households=900, addresses=900
        )
        decided = with_meanings(columns, frame, given or {})
        table = replace(demo_study.table, tracts=tracts, covariates=frame, columns=decided)
        study = altered(demo_study, table=table, split=np.full(N, "train"))
        return [why(study, row, own) for row, own in enumerate(barriers(study, np.arange(N)))]

    return find


def named(texts, word=":"):
    return [row for row, text in enumerate(texts) if word in text]


def test_the_worst_fifth_is_named_on_either_side(reasons):
    found = reasons(pct_no_internet=30 * RISING)
    assert named(found) == list(range(800, N))
    assert (found[0], found[-1]) == (
        "No barrier stands out; no figures on language, hardship or renting",
        "Homes with no internet: 30% (typically 15%)",
    )
    assert named(reasons(pct_broadband=95 - 35 * RISING)) == list(range(800, N))


def test_a_worst_fifth_that_is_mild_or_near_the_typical_is_not_named(reasons):
    assert named(reasons(pct_no_internet=6 * RISING, pct_renter=70 + 4 * RISING)) == []


def test_a_severe_figure_is_named_outside_the_worst_fifth(reasons):
    offline = 60 * RISING
    assert named(reasons(pct_no_internet=offline)) == np.flatnonzero(offline >= 35).tolist()


def test_only_a_severe_figure_is_named_without_going_with_low_response(reasons):
    unrelated = np.tile([5.0, 10, 15, 20, 30], N // 5)
    assert named(reasons(pct_renter=80 * RISING[::-1], pct_poverty=unrelated)) == []
    assert named(reasons(pct_limited_english=unrelated)) == list(range(4, N, 5))


def test_a_tract_with_no_figures_is_not_said_to_have_no_barrier(reasons):
    found = reasons(pct_no_internet=np.where(RISING == 0, np.nan, 30 * RISING))
    assert found[0] == "No figures on barriers" and found[1].startswith("No barrier stands out")


@pytest.mark.parametrize(
    ("figures", "told"),
    [
        ({"pct_Tot_GQ_CEN_2010": 80}, "Mostly not households: 80% of people"),
        ({"pct_group_quarters": 60, "pct_enrolled_college": 70}, "probably students"),
        ({"pct_group_quarters": 60, "pct_female": 12, "median_age": 37}, "probably a prison"),
        ({"population": 8100, "median_age": 80}, "nursing homes: 9 people a household"),
        ({"population": 5800, "median_age": 14}, "People in poverty"),
        ({"population": 8100, "pct_group_quarters": 1}, "People in poverty"),
        ({"population": 2000, "median_age": 21}, "Median age: 21"),
    ],
)
def test_an_institution_is_recognised_from_whatever_the_table_has(reasons, figures, told):
    usual = {"population": 2300, "median_age": 38, "pct_female": 51}
    columns = {n: np.where(RISING == 1, own, usual.get(n, 1.0)) for n, own in figures.items()}
    *others, last = reasons(pct_poverty=50 * RISING, **columns)
    assert told in last.split("; ")[0]
    assert ("poverty" in last) == ("poverty" in told or "prison" in told)
    assert not named(others, "Mostly")


def fitted_case(name):
    return fit_study([Path(__file__).parent / "cases" / name], structures=["main"])


def test_a_campus_is_no_hardship_and_a_resort_keeps_the_households_that_its_rate_leaves():
    study = fitted_case("campus_and_resort.csv")
    campus, resort = (tract_report(study.at(), study.row_of(f"1000501{n}000")) for n in (2, 0))
    (only,) = campus.explanation.barriers
    assert only.phrase == "Mostly not households, probably students"
    assert resort.to_reach == pytest.approx(2064 - 0.033 * 34_400, rel=0.02)


def test_english_is_no_barrier_in_puerto_rico():
    plan = make_plan(fitted_case("puerto_rico.csv").at(), PlanRequest(("all",), capacity=120))
    assert {b.kind.name for own in plan.reasons.barriers for b in own} == {"Economic hardship"}
    assert "language" not in blind_spots(plan)


def test_hardship_needs_low_income_that_is_not_the_students(reasons):
    poverty = 40 * RISING
    assert named(reasons(pct_poverty=poverty), "poverty")
    assert not named(reasons(pct_no_vehicle=80 * RISING))
    assert not named(reasons(pct_poverty=poverty, median_income=9e4 + 5e4 * RISING))
    assert "poverty" not in reasons(pct_poverty=poverty, pct_enrolled_college=poverty)[-1]


def test_the_newest_figure_speaks_and_another_stands_in_where_it_is_missing(reasons):
    newest = np.where(np.arange(N) == N - 1, np.nan, 40 * RISING)
    found = reasons(pct_poverty_2010=60 * RISING, pct_poverty_2020=newest)
    assert ("poverty: 40%" in found[-2], "poverty: 60%" in found[-1]) == (True, True)


def test_only_a_barrier_is_a_reason_and_the_user_can_make_one(reasons):
    others = dict.fromkeys(
        ["pct_african_american", "pct_hmong", "diesel", "pct_vacant"], 90 * RISING
    )
    assert named(reasons(**others)) == []
    given = {"diesel": parse_meaning("barrier language high")}
    assert reasons(given, **others)[-1] == "diesel: 90 (typically 45)"


@given(st.floats(0.01, 100), st.floats(0.2, 8), st.floats(0, 1))
@settings(max_examples=25)
def test_a_milder_figure_never_reads_like_the_typical(reasons, top, skew, start):
    values = top * (start + (1 - start) * RISING**skew)
    given = {"pct_x": parse_meaning("renting")}
    for text in reasons(given, pct_x=values, pct_crowded=values.clip(max=19)):
        for part in filter(lambda part: ":" in part, text.split("; ")):
            own, typical = part.split(": ")[1].rstrip("%)").split("% (typically ")
            assert float(own) - float(typical) >= 2


def test_no_model_changes_a_tracts_barriers(demo_study):
    row = int(make_plan(demo_study.at(), PlanRequest(("all",))).rows[0])
    models = (demo_study.at("main", 0), demo_study.at("hierarchy", 4), demo_study.at())
    reports = [tract_report(snapshot, row) for snapshot in models]
    told = {
        (r.explanation.barriers, r.explanation.sentences[1], r.profile.columns) for r in reports
    }
    assert len(told) == 1 and reports[0].explanation.barriers


def test_an_areas_leading_barriers_are_weighted(demo_study):
    rows = np.arange(len(demo_study.geoids))
    found = barriers(demo_study, rows)
    one, none = (next(row for row in rows if len(found[row]) == n) for n in (1, 0))
    shares = leading_barriers(demo_study, np.array([one, none]), np.array([3.0, 1.0]))
    assert shares == [(found[one][0].kind.name, 0.75)]


def test_a_study_with_no_barrier_columns_says_which_to_add(small_study):
    columns = tuple(replace(c, meaning=parse_meaning("context")) for c in small_study.table.columns)
    study = altered(small_study, table=replace(small_study.table, columns=columns))
    plan = make_plan(study.at(), PlanRequest(("all",)))
    assert "add the shares of households with no internet" in blind_spots(plan)
    assert [segment.name for segment in plan.reasons.segments] == ["No figures on barriers"]
