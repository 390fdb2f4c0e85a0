import numpy as np
import pytest
from scipy.integrate import quad
from scipy.sparse import csc_array

from elaan.count.course import Course, Outset
from elaan.count.following import Count
from elaan.count.goals import Goal, parse_goal
from elaan.count.remaining import usual_gain
from elaan.count.series import clean_series
from elaan.count.similar import Similar
from elaan.count.tally import Tallier

N = 600
DATES = np.datetime64("2030-03-20") + 7 * np.arange(9)
DONE = np.array([0.3, 0.5, 0.63, 0.7, 0.75, 0.8, 0.84, 0.87, 0.89])
STATES = np.arange(N) // 200
FIGURES = ("so_far", "rate", "week_gain", "behind", "finish", "lower", "upper", "barely_started")


def invented(seed=0):
    """The expected rates, the final ones, and the rates on each date."""
    rng = np.random.default_rng(seed)
    expected = rng.uniform(45, 85, N)
    final = np.clip(expected + rng.normal(0, 5, N), 5, 98)
    return expected, final, (DONE[:, None] * final).round(1)


def course_of(expected, rates):
    series = clean_series(DATES[: len(rates)], rates.astype("f4"), 0.8 * rates.astype("f4"))
    sizes = np.linspace(500, 2500, N)
    return Course(series, Outset(expected, sizes, np.full(N, 100.0), STATES, np.arange(N) // 40))


def by_state(course):
    count = Count(course, "forecast", course.outset.expected, course.outset.sizes)
    return Tallier(count, csc_array((np.ones(N), (np.arange(N), STATES))))


@pytest.mark.parametrize("seed", range(5))
def test_a_date_is_the_same_when_the_series_is_cut_there_however_faulty(seed):
    expected, _, rates = invented(seed)
    rng = np.random.default_rng(seed)
    rates[rng.random(rates.shape) < 0.1] = np.nan
    spoilt = rng.random(rates.shape) < 0.05
    rates[spoilt] = rng.uniform(0, 100, spoilt.sum()).round(1)
    rates[seed, STATES == 1] = np.nan
    whole = course_of(expected, rates)
    for at in range(len(DATES)):
        cut, standing = course_of(expected, rates[: at + 1]), whole.on(at)
        for name in FIGURES:
            np.testing.assert_array_equal(getattr(cut.on(at), name), getattr(standing, name))
        curves = by_state(whole).curves(at)
        np.testing.assert_array_equal(by_state(cut).curves(at), curves)
        assert not (np.diff(curves, axis=0) < 0).any()
        known = np.isfinite(standing.so_far)
        steps = np.diff([standing.so_far, standing.lower, standing.finish, standing.upper], axis=0)
        assert (steps[:, known] >= -1e-9).all()
        assert standing.upper[known].max() <= 100


def test_a_day_that_lacks_a_state_bends_nothing():
    expected, _, rates = invented()
    lacking = rates.copy()
    lacking[2, STATES == 1] = np.nan
    whole, gapped = course_of(expected, rates), course_of(expected, lacking)
    standing = gapped.on(2)
    assert (standing.is_stale == (STATES == 1)).all()
    np.testing.assert_allclose(standing.so_far[STATES == 1], rates[1, STATES == 1])
    tallies = [by_state(course).on(2, Goal()) for course in (whole, gapped)]
    for name in ("so_far", "behind", "finish"):
        np.testing.assert_allclose(*(getattr(tally, name) for tally in tallies), atol=0.5)
    curves = by_state(gapped).curves(5)
    assert np.argwhere(np.isnan(curves)).tolist() == [[2, 1]]
    assert np.nanmax(np.abs(curves - by_state(whole).curves(5))) < 1e-6


def test_tracts_that_join_late_do_not_bend_their_areas_curve():
    expected, final, rates = invented()
    late = rates.copy()
    late[:3, final < 55] = np.nan
    curves = [by_state(course_of(expected, each)).curves(5) for each in (rates, late)]
    assert np.abs(np.nanmean(late[2]) - rates[2].mean()) > 3
    assert np.abs(curves[0] - curves[1])[2].max() < 0.5


@pytest.mark.parametrize(
    ("given", "trusted"),
    [
        ([20, 30, 0, 40], [20, 30, 30, 40]),
        ([20, 30, 25, 26], [20, 30, 30, 26]),
        ([20, 99, 35, 40], [20, 99, 35, 40]),
        ([np.nan, 30, np.nan, 40], [np.nan, 30, 30, 40]),
    ],
    ids=["a slip", "a correction", "a spike", "gaps"],
)
def test_a_rate_that_falls_is_held_until_the_next_bears_it_out(given, trusted):
    rates = np.array(given, "f4")[:, None]
    series = clean_series(DATES[:4], rates, rates * np.nan)
    np.testing.assert_array_equal([series.last_reported(at)[0][0] for at in range(4)], trusted)


def test_the_weeks_gain_is_scaled_to_seven_days_and_waits_for_five():
    dates = np.datetime64("2030-04-01") + np.array([0, 2, 7, 21])
    rates = np.array([[10], [14], [24], [30]], "f4")
    series = clean_series(dates, rates, rates * np.nan)
    gains = [series.weekly_gain(at)[0] for at in range(4)]
    np.testing.assert_allclose(gains, [np.nan, np.nan, 14, 3])


def test_similar_tracts_are_a_least_squares_broken_line():
    expected, _, rates = invented()
    knots = np.quantile(expected, np.linspace(0, 1, N // 150))
    tents = np.array([np.interp(expected, knots, one) for one in np.eye(len(knots))]).T
    usable = np.arange(N) % 5 > 0
    line = tents @ np.linalg.lstsq(tents[usable], rates[3, usable])[0]
    found = Similar(expected, np.ones(N, bool)).rates(rates[3], usable)
    np.testing.assert_allclose(found, line, atol=1e-5)


def test_behind_is_not_low_and_a_late_start_is_not_behind():
    expected, _, rates = invented()
    high, low, by_hand = expected.argmax(), expected.argmin(), np.argsort(expected)[300]
    rates[:, high], rates[:, low], rates[:, by_hand] = DONE * 62, DONE * 46, DONE * 8
    standing = course_of(expected, rates).on(5)
    assert np.nanargmax(standing.behind) == high
    assert standing.so_far[low] < standing.so_far[high]
    assert abs(standing.behind[low]) < 2
    assert np.flatnonzero(standing.barely_started).tolist() == [by_hand]
    assert np.isnan(standing.behind[by_hand])


def test_the_finish_beats_the_usual_gain_on_a_count_unlike_2020():
    expected, final, rates = invented()
    finish, usual = course_of(expected, rates).on(1).finish, rates[1] + (expected - rates[1]).mean()
    assert np.std(finish - final) < np.std(usual - final)
    assert abs(np.mean(finish - final)) < 1


def test_the_usual_gain_is_the_posterior_mean():
    def odds(gain):
        prior = np.exp(-0.5 * np.log(gain / (6 * np.sqrt(0.7 + 0.3))) ** 2) / gain
        return prior * np.exp(-0.5 * ((gain + 1) / 3) ** 2)

    mean = quad(lambda gain: gain * odds(gain), 0, 30)[0] / quad(odds, 0, 30)[0]
    assert usual_gain(-1, 3, 0.7, 8, 30).points == pytest.approx(mean, rel=0.01)
    # A count that has stopped has nothing to come, whatever was expected of it.
    assert usual_gain(8, 1, 0, 12, 40).points <= 0.05
    assert usual_gain(60, 1, 0, 0, 99).points == pytest.approx(60, abs=0.5)


def test_an_areas_rate_is_weighted_by_homes_and_its_rank_is_by_its_goal():
    expected, _, rates = invented()
    rates[:, STATES == 2] *= 0.9
    course = course_of(expected, rates.round(1))
    tally, sizes = by_state(course).on(4, Goal(points_more=2)), course.outset.sizes
    own = STATES == 2
    assert tally.so_far[2] == pytest.approx(np.average(rates[4, own].round(1), weights=sizes[own]))
    assert tally.goal[2] == pytest.approx(np.average(expected[own], weights=sizes[own]) + 2)
    assert tally.to_respond[2] == pytest.approx(
        sizes[own].sum() * (1 - tally.so_far[2] / 100), 1e-4
    )
    assert tally.ranks[2] == 3


def test_goals_as_people_type_them():
    assert [parse_goal(text) for text in ("70", " 72,5 % ", "+3 points", "−2")] == [
        Goal(70),
        Goal(72.5),
        Goal(points_more=3),
        Goal(points_more=-2),
    ]
    for text in ("0.7", "700", "high", "+"):
        with pytest.raises(ValueError, match="is no goal"):
            parse_goal(text)


def test_before_anyone_has_responded_the_finish_is_what_was_expected():
    expected, _, rates = invented()
    np.testing.assert_allclose(course_of(expected, 0 * rates[:1]).on(0).finish, expected, atol=0.3)
