"""Where every tract stands on each date of a count, from that date and earlier ones alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from elaan.count.finish import Evidence, Gains, bounds, gains
from elaan.count.remaining import usual_gain
from elaan.count.series import Series
from elaan.count.similar import Similar
from elaan.memo import Memo

# A tract has barely started under these parts of the study's rate and of its own due, once the
# study's rate is high enough to tell.
_BARELY_OF_ALL, _BARELY_OF_DUE, _UNDER_WAY = 0.25, 0.5, 10.0
_PACE_DAYS, _LEAST_PACE_DAYS = 28, 5
# By how many points the expected level of the nation misses, and what a state, a county and a
# tract each add to that.
_LEVEL_DOUBTS = (1.0, 2.3, 2.8, 5.5)
_UNKNOWN_LEVEL_DOUBT = 10.0


@dataclass(frozen=True, eq=False)
class Outset:
    """What was known of each tract before the count began.

    `sizes` are the homes that its rate is taken over. `ceiling` is its rate if every household
    responded. States and counties are numbered from 0.
    """

    expected: np.ndarray
    sizes: np.ndarray
    ceiling: np.ndarray
    states: np.ndarray
    counties: np.ndarray
    knows_level: bool = True

    def concentration(self, weights: csc_array) -> np.ndarray:
        """For weights that are tracts by areas, and add up to 1 in each: by state, county and
        tract, 1 if an area's weight lies in one of them, and 1/n if it lies evenly in n.
        """
        parts = (*(membership @ weights for membership in self._memberships), weights)
        return np.array([each.power(2).sum(axis=0) for each in parts])

    @cached_property
    def _memberships(self) -> list[csc_array]:
        rows = np.arange(len(self.sizes))
        return [csc_array((rows * 0 + 1.0, (of, rows))) for of in (self.states, self.counties)]


@dataclass(frozen=True, eq=False)
class Standing:
    """Every tract on one date; NaN for a tract with no rate yet.

    `so_far` is the last rate reported, on `reported_on`. `rate` is the same, but moved on over a
    gap, and is what the other figures start from. `behind` is `similar` less `rate`, and NaN for a
    tract that has barely started.
    """

    date: np.datetime64
    so_far: np.ndarray
    reported_on: np.ndarray
    rate: np.ndarray
    week_gain: np.ndarray
    similar: np.ndarray
    barely_started: np.ndarray
    behind: np.ndarray
    gains: Gains
    finish: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @property
    def is_stale(self) -> np.ndarray:
        """The tracts that have an earlier rate, but none for this date."""
        return np.isfinite(self.so_far) & (self.reported_on < self.date)


class Course:
    """Dates go by their positions in `dates`."""

    def __init__(self, series: Series, outset: Outset) -> None:
        self.series, self.outset, self.dates = series, outset, series.dates
        self._counts = (outset.sizes > 0) & np.isfinite(outset.expected)
        self._similar = Similar(outset.expected, self._counts)
        self._standings = Memo(6)

    def on(self, at: int) -> Standing:
        return self._standings(at, lambda: self._standing(at))

    @cached_property
    def behind_by_date(self) -> np.ndarray:
        """Dates by tracts, as exact as a drawing needs; zero where a tract has barely started."""
        behind = np.empty(self.series.rates.shape, np.float16)
        for at, rates in enumerate(self.series.rates):
            similar, barely = self.similar(at)
            behind[at] = np.where(barely | ~self._counts, 0, similar - rates)
        return behind

    def similar(self, at: int) -> tuple[np.ndarray, np.ndarray]:
        """The rate of tracts similar to each one, and the tracts that have barely started."""
        rate, (level, due) = self.series.rates[at], self._levels[at]
        barely = (level >= _UNDER_WAY) & (rate < _BARELY_OF_ALL * level)
        barely &= rate < _BARELY_OF_DUE * self.outset.expected * level / max(due, 1)
        # Tracts in a gap stay in, so that the line is of the same tracts from day to day.
        return self._similar.rates(rate, ~barely), barely

    def evidence(self, at: int) -> tuple[np.ndarray, Evidence | None]:
        """The rows that have a rate, and what says where they will finish, if anything can."""
        series, outset = self.series, self.outset
        rows = np.flatnonzero(np.isfinite(series.rates[at]) & np.isfinite(outset.expected))
        sizes = outset.sizes[rows]
        if not sizes.sum():
            return rows, None
        weights = sizes / sizes.sum()
        so_far, online = (m[at, rows].astype(float).round(2) for m in (series.rates, series.online))
        has_online = weights @ (online > 0) > 0.5
        start = series.earlier(at, _PACE_DAYS)
        channel = series.online if has_online else series.rates
        if has_online and weights @ np.isfinite(channel[start, rows]) < 0.5:
            channel = series.rates
        recent = np.maximum(channel[at, rows] - channel[start, rows], 0).astype(float)
        if series.days_between(start, at) < _LEAST_PACE_DAYS:
            recent[:] = np.nan
        level, due = self._levels[at]
        whole = csc_array((weights, rows, [0, len(rows)]), shape=(len(outset.sizes), 1))
        doubts = np.square(_LEVEL_DOUBTS) @ [1, *outset.concentration(whole)[:, 0]]
        doubt = float(np.sqrt(doubts)) if outset.knows_level else _UNKNOWN_LEVEL_DOUBT
        pace = _mean(series.weekly_gain(at)[rows], weights)
        return rows, Evidence(
            so_far=so_far,
            online=online if has_online else None,
            recent_gain=recent,
            expected=outset.expected[rows],
            ceiling=outset.ceiling[rows],
            counties=outset.counties[rows],
            weights=weights,
            usual=usual_gain(due - level, doubt, pace, self._age(at), 100 - level),
        )

    def _standing(self, at: int) -> Standing:
        series = self.series
        rate = series.rates[at].astype(float).round(2)
        so_far, when = series.last_reported(at)
        similar, barely = self.similar(at)
        rows, evidence = self.evidence(at)
        parts = np.full((4, len(rate)), np.nan)
        if evidence:
            found = gains(evidence)
            parts[:, rows] = found.points, found.down, found.up, found.shared
        lower, upper = bounds(rate, *parts)
        return Standing(
            date=self.dates[at],
            so_far=so_far,
            reported_on=self.dates[when],
            rate=rate,
            week_gain=series.weekly_gain(at),
            similar=similar,
            barely_started=barely,
            behind=np.where(barely | ~self._counts, np.nan, similar - rate),
            gains=Gains(*parts),
            finish=rate + parts[0],
            lower=lower,
            upper=upper,
        )

    @cached_property
    def _levels(self) -> np.ndarray:
        """For each date, the mean rate and the mean expected rate of the tracts that have both."""
        sizes, expected = self.outset.sizes * self._counts, np.nan_to_num(self.outset.expected)
        levels = np.full((len(self.dates), 2), np.nan)
        for at, rates in enumerate(self.series.rates):
            weights = sizes * np.isfinite(rates)
            if total := weights.sum():
                levels[at] = weights @ np.nan_to_num(rates) / total, weights @ expected / total
        return levels

    def _age(self, at: int) -> float:
        """Weeks since the count was halfway, or since its first date if it was further by then."""
        level, due = self._levels[: at + 1].T
        passed = np.flatnonzero(level >= due / 2)
        if not len(passed):
            return 0.0
        first = int(passed[0])
        days = float(self.series.days_between(first, at))
        if first and (rise := level[first] - level[first - 1]) > 0:
            part = min((level[first] - due[first] / 2) / rise, 1)
            days += part * self.series.days_between(first - 1, first)
        return days / 7


def _mean(values: np.ndarray, weights: np.ndarray) -> float:
    known = np.isfinite(values) & (weights > 0)
    return float(np.average(values[known], weights=weights[known])) if known.any() else np.nan
