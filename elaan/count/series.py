"""Dated rates made fit to draw: gaps bridged and falls held back, each from earlier dates alone."""

from dataclasses import dataclass

import numpy as np

# Rates are stored in hundredths, and a smaller step down is rounding.
ROUNDING = 0.015
# A rise this far over that of other tracts, and gone by the next date, was the error.
_SPIKE = 10.0
_ENOUGH_FOR_A_PACE = 10


@dataclass(frozen=True, eq=False)
class Series:
    """Each matrix is dates by tracts, and NaN before a tract's first rate.

    Where a rate `is_reported`, it is as given. Elsewhere it is the tract's last rate, moved on at
    the pace of the tracts that did report. `online` is the part of each rate that came online.
    """

    dates: np.ndarray
    rates: np.ndarray
    online: np.ndarray
    is_reported: np.ndarray

    def last_reported(self, at: int) -> tuple[np.ndarray, np.ndarray]:
        """Each tract's latest trusted rate up to a date, and the position of its date."""
        when = np.full(self.rates.shape[1], at)
        stale = np.flatnonzero(~self.is_reported[at])
        when[stale] = at - self.is_reported[at::-1, stale].argmax(axis=0)
        return self.rates[when, np.arange(len(when))].astype(float).round(2), when

    def earlier(self, at: int, days: int) -> int:
        """The position of the latest date so many days back, or else of the first date."""
        return max(int(np.searchsorted(self.dates, self.dates[at] - days, side="right")) - 1, 0)

    def days_between(self, first: int, last: int) -> int:
        return int((self.dates[last] - self.dates[first]).astype(int))

    def weekly_gain(self, at: int) -> np.ndarray:
        """Points gained in the past week; NaN until there is a date to measure from.

        It runs from the date nearest to a week back, scaled to seven days. Under five days is no
        week, and the first days of a count are too steep to scale up.
        """
        back = (self.dates[at] - self.dates[:at]).astype(int)
        usable = np.flatnonzero(back >= 5)
        if not len(usable):
            return np.full(self.rates.shape[1], np.nan)
        start = usable[np.abs(back[usable] - 7).argmin()]
        gained = self.rates[at].astype(float).round(2) - self.rates[start].astype(float).round(2)
        return np.maximum(gained, 0) * 7 / back[start]


def clean_series(dates: np.ndarray, given: np.ndarray, given_online: np.ndarray) -> Series:
    """`given` and `given_online` are dates by tracts, with NaN for a gap. Both are overwritten.

    A rate so far cannot fall. One that does is passed over, unless the next is as low: then it was
    a correction.
    """
    is_reported = np.zeros(given.shape, dtype=bool)
    n = given.shape[1]
    trusted, before_spike = np.full(n, np.nan), np.full(n, np.nan)
    was_doubted = np.zeros(n, dtype=bool)
    last, last_online = np.full(n, np.nan), np.full(n, np.nan)
    for at, (rates, online) in enumerate(zip(given, given_online, strict=True)):
        is_given = np.isfinite(rates)
        falls = (rates < trusted - ROUNDING) & ~was_doubted & ~(rates >= before_spike)
        is_reported[at] = reported = is_given & ~falls
        was_doubted = np.where(is_given, falls, was_doubted)
        steps = rates - last
        steady = reported & is_reported[at - 1] & (steps >= 0)
        usual = float(np.median(steps[steady])) if steady.sum() >= _ENOUGH_FOR_A_PACE else 0.0
        spiked = np.where(steps > usual + _SPIKE, trusted, np.nan)
        before_spike = np.where(reported, spiked, before_spike)
        trusted = np.where(reported, rates, trusted)
        rates[~reported] = _moved_on(last, usual, steady)[~reported]
        with np.errstate(invalid="ignore", divide="ignore"):
            in_proportion = np.where(last > 0, last_online * rates / last, last_online)
        online[:] = np.minimum(np.where(reported & (online >= 0), online, in_proportion), rates)
        last, last_online = rates, online
    return Series(dates, given, given_online, is_reported)


def _moved_on(last: np.ndarray, usual: float, steady: np.ndarray) -> np.ndarray:
    """Tracts far under the usual rate get less of the usual step, so that none starts by guess."""
    if not usual or steady.all():
        return last
    share = np.minimum(2 * last / max(float(np.median(last[steady])), 1.0), 1)
    return np.minimum(last + usual * share, 100)
