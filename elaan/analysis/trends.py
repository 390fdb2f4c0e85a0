"""The plain trend of the target along a covariate, and why a curve may run against it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from elaan.analysis.axes import covariate_axis
from elaan.analysis.samples import (
    CURVE_SAMPLE,
    has_tracts,
    rank_correlations,
    sampled_curves,
    target_spread,
    training_sample,
)
from elaan.memo import Memo
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

_BINS = 20
_FEWEST_IN_A_BIN = 25
_AGAINST = -0.5  # the correlation of a curve with the plain trend, over tracts
_STEADY = 0.7  # the correlation of a trend with its covariate's rank
_LEAST_CREDIT = 0.07  # a curve's share of a trend


def binned_means(
    x: np.ndarray, y: np.ndarray, most: int, levels: np.ndarray | None = None
) -> pd.DataFrame:
    """The mean `effect` y at each level of x, or in bins of about as many `tracts` each.

    A bin's `value` is its middle x. Rows with no x are left out.
    """
    known = np.flatnonzero(~np.isnan(x))
    order = known[np.argsort(x[known], kind="stable")]
    x, y = x[order], y[order]
    if levels is None:
        n_bins = int(np.clip(len(x) // _FEWEST_IN_A_BIN, 2, most))
        cuts = x[np.arange(n_bins) * len(x) // n_bins] if len(x) else x
        # A value that fills a bin gets one to itself, as zero often does.
        crowded = cuts[1:][np.diff(cuts) == 0]
        starts = np.r_[x.searchsorted(cuts), x.searchsorted(crowded, "right")]
    else:
        starts = x.searchsorted(levels)
    edges = np.unique(np.r_[0, starts, len(x)])
    tracts = np.diff(edges)
    totals = np.diff(np.r_[0, y.cumsum()][edges])
    return pd.DataFrame(
        {"value": x[edges[:-1] + tracts // 2], "effect": totals / tracts, "tracts": tracts}
    )


def plain_trend(study: Study, j: int) -> pd.DataFrame:
    """The actual rate along a covariate, less its average, with nothing else held fixed."""

    def compute() -> pd.DataFrame:
        axis, actual = covariate_axis(study, j), study.actual[study.rows("train")]
        return binned_means(axis.values, actual - actual.mean(), _BINS, axis.levels)

    return study.remember("plain trends", lambda: Memo(256))(j, compute)


@dataclass(frozen=True, eq=False)
class Reversal:
    """A plain trend that its covariate's curve runs against.

    `direction` is 1 or −1 if the trend rises or falls steadily and the curve does the opposite.
    `credited` has the covariates whose curves do most to make the trend, each with its rank
    correlation with this one.
    """

    trend: pd.DataFrame
    direction: int
    credited: tuple[tuple[int, float], ...]


def reversal(snapshot: Snapshot, j: int) -> Reversal | None:
    """None unless the curve matters, the trend is more than noise, and the two are opposed."""
    study, curves = snapshot.study, sampled_curves(snapshot)
    if not has_tracts(study) or j not in curves:
        return None
    trend = plain_trend(study, j)
    value, plain, tracts = trend.to_numpy().T
    if len(trend) < 2:
        return None
    # What chance alone would give is about one for each bin.
    signal = tracts @ (plain - np.average(plain, weights=tracts)) ** 2 / target_spread(study) ** 2
    curve = snapshot.model.curve(j, value)
    if signal < 10 + 3 * len(trend) or _correlation(plain, curve, tracts) > _AGAINST:
        return None
    rank = np.cumsum(tracts) - tracts / 2
    rising, own = (_correlation(line, rank, tracts) for line in (plain, curve))
    is_steady = abs(rising) > _STEADY and own * np.sign(rising) < _AGAINST
    is_steady &= rising * (plain[-1] - plain[0]) > 0 and not study.table.columns[j].levels
    credit = _credit(snapshot, j, trend)
    likeness = rank_correlations(study, [j, *credit.index])[0, 1:].tolist()
    credited = tuple(zip(credit.index.tolist(), likeness, strict=True))
    return Reversal(trend, int(np.sign(rising)) * bool(is_steady), credited)


def _credit(snapshot: Snapshot, j: int, trend: pd.DataFrame) -> pd.Series:
    """The other curves' shares of the trend: the slope of each one's contribution against it."""
    x = training_sample(snapshot.study, CURVE_SAMPLE)[:, j]
    known = ~np.isnan(x)
    plain = np.interp(x[known], trend.value, trend.effect)
    plain -= plain.mean()
    shares = plain @ sampled_curves(snapshot).drop(columns=j)[known] / (plain @ plain or 1.0)
    return shares[shares > _LEAST_CREDIT].nlargest(3)


def _correlation(a: np.ndarray, b: np.ndarray, weights: np.ndarray) -> float:
    (first, both), (_, second) = np.cov(a, b, aweights=weights, ddof=0)
    return float(both / np.sqrt(first * second)) if first * second > 0 else 0.0
