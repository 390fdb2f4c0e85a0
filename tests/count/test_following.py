from dataclasses import replace

import numpy as np
import pytest

from elaan.areas.progress import finding, place_progress
from elaan.count.adding import add_rates
from elaan.count.dated import on_date
from elaan.count.following import count_of
from elaan.data.dated_rates.reading import RatesRead
from elaan.progress import silent
from elaan.study.households import expected_rate
from elaan.study.storage import change_rates, load_study, save_study
from elaan.study.study import Study
from elaan.workspace.demo import forecast_demo


def remade(study, name, actual=None, **table):
    """The same fit and rates, with another name for its target and perhaps other measured rates."""
    target = replace(study.table.target, name=name, label=name)
    tracts = study.tracts if actual is None else study.tracts.assign(actual=actual)
    fit = replace(study.fit, table=replace(study.table, target=target, tracts=tracts, **table))
    fit = replace(fit, provenance=fit.provenance | {"created": "2031-02-01"})
    return Study.of("Remade", fit, study.geography).attach(rates=study.attachments.rates)


@pytest.mark.parametrize(
    ("name", "uses_it"), [("Rate_2030", False), ("CRRALL", False), ("Rate_CEN_2020", True)]
)
def test_a_measured_rate_counts_only_if_it_is_surely_older(counted_study, name, uses_it):
    figures = []
    for actual in (counted_study.actual, counted_study.actual[::-1]):
        snapshot = on_date(remade(counted_study, name, actual).opening(), None)
        standing, planned = snapshot.standing, expected_rate(snapshot)
        figures.append([standing.behind, standing.finish, snapshot.count.goals, planned])
    same = [np.array_equal(*pair, equal_nan=True) for pair in zip(*figures, strict=True)]
    assert same == [not uses_it] * 4


def test_a_measure_that_is_no_rate_still_tells_which_tracts_are_alike(counted_study):
    usual, other = (remade(counted_study, "Score", rate_kind=k) for k in ("response", "other"))
    assert count_of(other).basis == "no rate"
    first, second = (count_of(study).course.on(8) for study in (usual, other))
    np.testing.assert_allclose(first.behind, second.behind)
    assert np.mean(second.upper - second.lower) > 1.5 * np.mean(first.upper - first.lower)


def test_the_demos_stalled_district_is_the_headline_once_it_has_stalled(counted_study):
    snapshot, dates = counted_study.opening(), counted_study.attachments.rates.dates
    latest = place_progress(on_date(snapshot, None))
    worst, areas = latest.straggler, latest.peers.areas
    assert f"{areas.names[worst]} is furthest behind" in finding(latest)[0]
    early = place_progress(on_date(snapshot, dates[3])).peers.tally
    assert early.behind[worst] < 2 < 7 < latest.peers.tally.behind[worst]
    own = place_progress(latest.snapshot, [str(areas.codes[worst])])
    assert "points short of its goal" in finding(own)[0]
    assert own.rank == f"{len(areas)}th of {len(areas)}"


def test_a_list_of_tracts_is_a_place_like_any_other(counted_study):
    snapshot, county = on_date(counted_study.opening(), None), counted_study.geoids[0][:5]
    geoids = [geoid for geoid in counted_study.geoids.tolist() if geoid.startswith(county)]
    whole, listed = place_progress(snapshot, [county]), place_progress(snapshot, geoids=geoids)
    assert listed.tally.finish == pytest.approx(whole.tally.finish)
    one, standing = place_progress(snapshot, geoids=geoids[:1]).tally, snapshot.standing
    assert [one.lower[0], one.upper[0]] == pytest.approx([standing.lower[0], standing.upper[0]])


def test_with_rates_for_one_state_that_state_is_the_whole(counted_study):
    rates, rows = counted_study.attachments.rates, counted_study.tracts["state"] == "Corvessa"
    days = {when: rates.on(when)[:, rows] for when in rates.dates[-3:]}
    read = RatesRead("one state", counted_study.geoids[rows], days, ())
    study = counted_study.attach(rates=add_rates(None, read, counted_study.places).rates)
    progress = place_progress(on_date(study.opening(), None))
    assert (progress.name, progress.is_whole, progress.tally.lacking[0]) == ("Corvessa", True, 0)


def test_a_forecast_is_what_is_expected_and_its_last_count_the_goal(counted_study, tmp_path):
    forecast = forecast_demo(counted_study, silent)
    save_study(forecast, tmp_path / "next.elaan")
    rates = counted_study.attachments.rates
    read = RatesRead("all", counted_study.geoids, {rates.dates[5]: rates.on(rates.dates[5])}, ())
    change_rates(tmp_path / "next.elaan", lambda had, tracts: add_rates(had, read, tracts).rates)
    count, known = count_of(load_study(tmp_path / "next.elaan")), np.isfinite(forecast.previous)
    assert count.basis == "forecast"
    np.testing.assert_allclose(count.course.outset.expected, forecast.opening().predicted)
    np.testing.assert_allclose(count.goals[known], counted_study.actual[known])
