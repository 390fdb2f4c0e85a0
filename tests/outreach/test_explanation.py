import re
from dataclasses import replace

import numpy as np
import pytest

from elaan.outreach.columns import EMPTY_HOMES, column_facts
from elaan.outreach.explanation import explain
from elaan.outreach.peers import similar_and_better
from elaan.outreach.tract import tract_report
from elaan.outreach.what_if import dials, unused_note, what_if
from elaan.places.tracts import tract_name
from elaan.study import wording
from elaan.study.fitting import build_study
from tests.analysis.themes import theme_contributions
from tests.outreach.helpers import spread_of_rows, with_columns


@pytest.mark.parametrize("structure", ["main", "interactions", "hierarchy"])
@pytest.mark.parametrize("point", [0, 1, None, -1])
def test_both_waterfalls_sum_to_the_prediction(demo_study, structure, point):
    snapshot = demo_study.at(structure, point)
    for row in spread_of_rows(demo_study, 6):
        explanation = explain(snapshot, row)
        expected = snapshot.model.predict(demo_study.X[[row]])[0]
        for bars in (explanation.by_theme, explanation.by_effect):
            total = explanation.average + sum(bar.points for bar in bars)
            assert total == pytest.approx(expected, abs=1e-6)
            assert len(bars) <= 9
        assert explanation.predicted == pytest.approx(expected, abs=1e-3)


def test_themes_agree_with_the_maps_once_empty_homes_rejoin_housing(demo_study):
    snapshot = demo_study.at()
    bars = {bar.label: bar.points for bar in explain(snapshot, 7, n_bars=99).by_theme}
    bars["Housing"] += bars.pop(EMPTY_HOMES)
    assert bars == pytest.approx(theme_contributions(snapshot).iloc[7].to_dict(), abs=1e-5)


def test_the_adjustment_for_place_is_a_bar_of_its_own(small_table):
    lifted = small_table.tracts["actual"] + 8 * (small_table.tracts["GEOID"] < "92")
    table = replace(small_table, tracts=small_table.tracts.assign(actual=lifted))
    snapshot = build_study(table, name="Place", structures=["main"], adjust_for_place=True).at()
    row = int(np.abs(snapshot.place_offset).argmax())
    explanation = explain(snapshot, row)
    for bars in (explanation.by_theme, explanation.by_effect):
        assert (bars[-1].kind, bars[-1].points) == ("place", snapshot.place_offset[row])
        total = explanation.average + sum(bar.points for bar in bars)
        assert total == pytest.approx(snapshot.predicted[row], abs=1e-3)
    assert abs(snapshot.place_offset[row]) > 0.5


def test_the_sentences_are_whole_and_agree_with_the_numbers(demo_study):
    snapshot = demo_study.at()
    for row in spread_of_rows(demo_study, 150):
        explanation = explain(snapshot, row)
        outlook, reason = explanation.sentences
        assert all(each.kind.name.lower() in reason.lower() for each in explanation.barriers)
        for sentence in explanation.sentences:
            assert re.fullmatch(r"[A-Z].*[^ ]\.", sentence)
            assert not re.search(r"\bnan\b|_|  |because|cause|fail|refus", sentence)
        if parts := re.search(
            r"about (−?\d+)%, (\d+) points? (\w+) the average of (\d+)%", outlook
        ):
            sign = -1 if parts[3] == "below" else 1
            said = int(parts[1].replace("−", "-"))
            assert said == int(parts[4]) + sign * int(parts[2])
            assert said == round(snapshot.predicted[row])
            assert explanation.direction == ("high" if sign > 0 else "low")
        else:
            assert abs(explanation.predicted - explanation.average) < 2


def test_the_empty_model_says_that_it_tells_no_tracts_apart(demo_study):
    snapshot = demo_study.at(point=0)
    report = tract_report(snapshot, 3)
    assert "same prediction" in report.explanation.sentences[0]
    assert report.profile.columns
    assert similar_and_better(snapshot, 3) == dials(snapshot, 3) == []


def test_covariates_with_no_theme_stand_for_themselves(small_study):
    study = with_columns(small_study, lambda column: replace(column, theme="Other"))
    labels = {wording.short_label(column) for column in study.table.columns} | {EMPTY_HOMES}
    bars = explain(study.at(), 0, n_bars=99).by_theme
    assert len(bars) > 1
    assert {bar.label for bar in bars} <= labels


def test_ranks_and_profile_match_pandas(demo_study):
    snapshot = demo_study.at()
    frame = demo_study.table.covariates.assign(predicted=snapshot.predicted)
    ids = demo_study.tracts["GEOID"]
    for row in spread_of_rows(demo_study, 5):
        report = tract_report(snapshot, row)
        areas = [frame[ids.str[:n] == ids[row][:n]] for n in (5, 2, 0)]
        expected = [(area["predicted"].rank(method="min")[row], len(area)) for area in areas]
        assert [(rank.position, rank.among) for rank in report.ranks] == expected
        columns = list(report.profile.columns)
        medians = [area.iloc[:, columns].median() for area in (areas[0], areas[2])]
        assert report.profile.medians == pytest.approx(np.transpose(medians))


def test_similar_tracts_respond_better_and_are_alike(demo_study):
    snapshot = demo_study.at()
    standard = (demo_study.X - np.nanmean(demo_study.X, 0)) / np.nanstd(demo_study.X, 0)
    for row in np.argsort(demo_study.actual)[[50, 200, 500]]:
        found = similar_and_better(snapshot, row)
        assert len(found) == 3
        assert (demo_study.actual[found] > demo_study.actual[row] + 1).all()
        distance = np.nanmean((standard - standard[row]) ** 2, axis=1)
        assert distance[found].mean() < np.median(distance)
    assert similar_and_better(snapshot, int(np.nanargmax(demo_study.actual))) == []


def test_what_if_with_another_tracts_figures_gives_that_tracts_prediction(demo_study):
    snapshot = demo_study.at()
    outcome = what_if(snapshot, 10, dict(enumerate(demo_study.X[900])))
    assert outcome.predicted == pytest.approx(snapshot.predicted[900], abs=1e-3)


def test_the_what_if_offers_each_own_barrier_or_says_that_the_model_lacks_it(demo_study):
    snapshot, columns = demo_study.at("main", 4), demo_study.table.columns
    used = {columns[j].meaning.kind for j in snapshot.path_point.covariates}
    seen = set()
    for row in spread_of_rows(demo_study, 100):
        offered = {columns[dial.column].meaning.kind for dial in dials(snapshot, row)}
        for barrier in explain(snapshot, row).barriers:
            if kind := columns[barrier.column].meaning.kind:
                is_excused = barrier.kind.name.lower() in unused_note(snapshot, row)
                assert (kind in offered, is_excused) == (kind in used, kind not in used)
                seen.add(is_excused)
    assert seen == {True, False}


def test_what_if_warns_only_when_it_leaves_the_data(demo_study):
    snapshot = demo_study.at()
    dial = dials(snapshot, 10)[0]
    assert dial.low <= dial.value <= dial.high
    unchanged = what_if(snapshot, 10, {dial.column: dial.value})
    assert (unchanged.change, unchanged.warnings) == (0, ())
    typical = column_facts(demo_study).typical[dial.column]
    assert what_if(snapshot, 10, {dial.column: typical}).warnings == ()
    beyond = np.nanmax(demo_study.X[:, dial.column]) + 1
    assert "outside the range" in what_if(snapshot, 10, {dial.column: beyond}).warnings[0]


@pytest.mark.parametrize(
    ("geoid", "name"),
    [
        ("08069001709", "Tract 17.09"),
        ("08031980000", "Tract 9800"),
        ("110010001002", "Tract 1, block group 2"),
    ],
)
def test_tracts_are_named_as_the_bureau_names_them(geoid, name):
    assert tract_name(geoid) == name
