"""Tracts added up into areas: where each stands on a date, and its curve so far."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, diags_array

from elaan.count.finish import bounds
from elaan.count.following import Count
from elaan.count.goals import Goal

# The parts of a tract's own error that it shares with its state, its county and its neighbours,
# and how many tracts those neighbours are.
_OF_STATE, _OF_COUNTY, _OF_NEIGHBOURS, _NEIGHBOURS = 0.08, 0.12, 0.25, 15
_LAST_POINT = 1.0
# A date on which most of an area has no rate is left out of its curve.
_MOSTLY = 0.5


@dataclass(frozen=True, eq=False)
class Tally:
    """One value an area in each array, or NaN.

    The last three are parts of its homes: in tracts that have barely started, that have only an
    earlier rate, and that have none.
    """

    so_far: np.ndarray
    week_gain: np.ndarray
    behind: np.ndarray
    finish: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    goal: np.ndarray
    to_respond: np.ndarray
    barely_started: np.ndarray
    stale: np.ndarray
    lacking: np.ndarray

    @property
    def is_barely_started(self) -> np.ndarray:
        return self.barely_started > _MOSTLY

    @property
    def of_goal(self) -> np.ndarray:
        """The percentage of its goal that each area has reached."""
        return 100 * self.so_far / np.where(self.goal > 0, self.goal, np.nan)

    @cached_property
    def ranks(self) -> np.ndarray:
        """1 for the area nearest to its goal, or furthest past it; 0 for one with no rate."""
        reached = self.of_goal
        known = np.sort(-reached[np.isfinite(reached)])
        return np.where(np.isfinite(reached), np.searchsorted(known, -reached) + 1, 0)


class Tallier:
    """Some areas of a count. `shares` is tracts by areas: the part of each that lies in each."""

    def __init__(self, count: Count, shares: csc_array) -> None:
        self.count, self.shares = count, shares
        sizes = count.course.outset.sizes
        # An area of tracts with no households, or one such tract, still has a rate.
        weights = diags_array(np.maximum(sizes, 1e-9)) @ shares
        self._weights = csc_array(
            weights @ diags_array(1 / np.maximum(weights.sum(axis=0), 1e-300))
        )
        self._rows = np.unique(self._weights.indices)
        self._own = self._weights[self._rows].T.tocsr()
        self._is_filled = bool(np.diff(self._own.indptr).all())

    def on(self, at: int, goal: Goal) -> Tally:
        count, standing = self.count, self.count.course.on(at)
        gains, has_rate = standing.gains, np.isfinite(standing.rate)
        so_far, gain, shared = map(self._mean, (standing.rate, gains.points, gains.shared))
        down, up = (self._narrowing * self._mean(width) for width in (gains.down, gains.up))
        # What cancels among tracts does not make an area's last point sure: a count can just stop.
        down = np.hypot(down, (1 - self._narrowing**2) * np.minimum(gain, _LAST_POINT))
        # A tract that has barely started adds nothing to how far its area is behind.
        excused = np.where(standing.barely_started, 0, standing.behind)
        barely = self._mean(np.where(has_rate, standing.barely_started, np.nan))
        left = count.yet_to_respond(standing.so_far).round(1)
        is_counted = np.isfinite(left) @ self.shares > 0
        lower, upper = bounds(so_far, gain, down, up, shared)
        return Tally(
            so_far=so_far,
            week_gain=self._mean(standing.week_gain),
            behind=np.where(barely > _MOSTLY, np.nan, self._mean(excused)),
            finish=so_far + gain,
            lower=lower,
            upper=upper,
            goal=goal.of(self._mean(np.where(has_rate, count.goals, np.nan))),
            to_respond=np.where(is_counted, np.nan_to_num(left) @ self.shares, np.nan),
            barely_started=barely,
            stale=self._mean(np.where(has_rate, standing.is_stale, np.nan)),
            lacking=self._mean(~has_rate),
        )

    def curves(self, at: int) -> np.ndarray:
        """Dates by areas, up to a date; NaN where an area has no point.

        A curve is traced back from that date by the steps of the tracts that had a rate at both
        ends of each, so that a tract that joins late does not bend it. It never falls.
        """
        levels, steps, reported = (each[: at + 1] for each in self._history)
        later = np.cumsum(steps[::-1], axis=0)[::-1] - steps
        curves = np.maximum(np.minimum.accumulate((levels[-1] - later)[::-1])[::-1], 0)
        curves[:-1][reported[:-1] < _MOSTLY] = np.nan
        return curves

    def similar_curves(self, at: int) -> np.ndarray:
        """As `curves`, for tracts similar to each area's."""
        return self.curves(at) + self._behind[: at + 1]

    @cached_property
    def _history(self) -> np.ndarray:
        """Each as dates by areas: the rate, the step to it, and the part of homes that reported."""
        series, history = self.count.course.series, []
        before = np.full(len(self._rows), np.nan)
        for rates, is_reported in zip(series.rates, series.is_reported, strict=True):
            now = rates[self._rows].astype(float).round(2)
            step = np.nan_to_num(self._mean_of_own(now - before))
            history.append([self._mean_of_own(now), step, self._own @ is_reported[self._rows]])
            before = now
        return np.array(history).swapaxes(0, 1)

    @cached_property
    def _behind(self) -> np.ndarray:
        return np.array([self._mean(behind) for behind in self.count.course.behind_by_date])

    @cached_property
    def _narrowing(self) -> np.ndarray:
        """An area's range over its tracts': their errors cancel, but only in part."""
        states, counties, tracts = self.count.course.outset.concentration(self._weights)
        nearby = tracts * _NEIGHBOURS / (1 + tracts * (_NEIGHBOURS - 1))
        shared = _OF_STATE * states + _OF_COUNTY * counties + _OF_NEIGHBOURS * nearby
        return np.sqrt(shared + (1 - _OF_STATE - _OF_COUNTY - _OF_NEIGHBOURS) * tracts)

    def _mean(self, values: np.ndarray) -> np.ndarray:
        own = values if len(values) == len(self._rows) else values[self._rows]
        return self._mean_of_own(np.asarray(own, dtype=float))

    def _mean_of_own(self, values: np.ndarray) -> np.ndarray:
        known = np.isfinite(values)
        if known.all() and self._is_filled:
            return self._own @ values
        whole = self._own @ known
        return self._own @ np.where(known, values, 0) / np.where(whole > 0, whole, np.nan)


def tallier_of(count: Count, shares: np.ndarray) -> Tallier:
    """For one place, given the part of each tract that lies in it."""
    rows = np.flatnonzero(shares)
    column = csc_array((shares[rows], rows, [0, len(rows)]), shape=(len(shares), 1))
    return Tallier(count, column)
