"""Where a covariate's values go along an axis, so that the tracts fill the picture."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elaan.memo import Memo
from elaan.study.study import Study

# A covariate with no more distinct values than this is drawn value by value.
FEW_VALUES = 8
# The share of tracts at each end that may lie beyond the axis.
TAIL = 0.001
# An axis is stretched if three quarters of the tracts would crowd into this much of it.
_CROWDED = 0.12


@dataclass(frozen=True, eq=False)
class Axis:
    """A map from values to positions between 0 and 1.

    With `levels`, the values are spaced evenly. With `bend`, the axis is linear for about that
    distance from its low end and logarithmic beyond, which unlike a log axis has room for zero.
    """

    values: np.ndarray
    low: float
    high: float
    levels: np.ndarray | None = None
    bend: float | None = None

    @classmethod
    def of(cls, values: np.ndarray, n_levels: int = 0, tail: float = TAIL) -> "Axis":
        """A category has `n_levels`, and every one gets a place, even if no tract has it."""
        if n_levels:
            return cls(values, 0.0, n_levels - 1.0, levels=np.arange(n_levels, dtype=float))
        known = np.sort(values[~np.isnan(values)])
        if len(known) == 0:
            return cls(values, 0.0, 0.0, levels=np.zeros(1))
        distinct = known[np.r_[True, np.diff(known) > 0]]
        if len(distinct) <= FEW_VALUES:
            return cls(values, known[0], known[-1], levels=distinct)
        cut = int(tail * len(known))
        low, high = known[cut], known[-1 - cut]
        if low == high:
            low, high = known[0], known[-1]
        if known[3 * len(known) // 4] - low >= _CROWDED * (high - low):
            return cls(values, low, high)
        above = known[known > low] - low
        bend = float(np.median(above)) / 2 if len(above) else high - low
        return cls(values, low, high, bend=bend if bend < _CROWDED * (high - low) else None)

    @cached_property
    def missing(self) -> int:
        return int(np.isnan(self.values).sum())

    @cached_property
    def usual(self) -> tuple[float, float]:
        """The 5th and 95th percentiles, or the ends if those are equal."""
        if self.low == self.high:
            return self.low, self.high
        first, last = np.nanquantile(self.values, [0.05, 0.95], method="nearest")
        return (first, last) if first < last else (self.low, self.high)

    def position(self, x: np.ndarray) -> np.ndarray:
        if self.levels is not None:
            return np.where(np.isnan(x), np.nan, np.interp(x, self.levels, self._middles(0)))
        if self.bend is None:
            return (x - self.low) / (self.high - self.low)
        stretch = np.arcsinh((self.high - self.low) / self.bend)
        return np.arcsinh((x - self.low) / self.bend) / stretch

    def value(self, position: np.ndarray) -> np.ndarray:
        if self.levels is not None:
            return np.interp(position, self._middles(0), self.levels)
        if self.bend is None:
            return self.low + position * (self.high - self.low)
        stretch = np.arcsinh((self.high - self.low) / self.bend)
        return self.low + self.bend * np.sinh(position * stretch)

    def grid(self, size: int) -> np.ndarray:
        """Values from end to end, or every level."""
        return self.value(np.linspace(0, 1, size)) if self.levels is None else self.levels

    def centres(self, size: int) -> np.ndarray:
        """The values in the middle of `size` equal cells, or every level."""
        return self.value(self._middles(size)) if self.levels is None else self.levels

    def cells(self, size: int) -> np.ndarray:
        """Each tract's cell among `centres`; one past the last if missing, -1 if off the axis."""
        size = len(self.centres(size))
        cells = np.clip(np.nan_to_num(self.position(self.values)) * size, 0, size - 1).astype(int)
        cells[(self.values < self.low) | (self.values > self.high)] = -1
        cells[np.isnan(self.values)] = size
        return cells

    def ticks(self) -> np.ndarray:
        """Round values, about evenly spaced in position."""
        if self.levels is not None:
            return self.levels
        if self.bend is None:
            step = round_step((self.high - self.low) / 4)
            return step * np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1) + 0.0
        return np.unique([self._round_near(place) for place in np.linspace(0, 0.94, 5)])

    def _round_near(self, place: float) -> float:
        exact = float(self.value(np.array(place)))
        if exact == 0:
            return 0.0
        rounder = [0.0, np.sign(exact) * round_step(abs(exact))]
        for near in [*rounder, *(float(f"{exact:.{digits}g}") for digits in range(1, 16))]:
            at = float(self.position(np.array(near)))
            if abs(at - place) < 0.05 and -0.01 <= at <= 1:
                return near
        return exact

    def _middles(self, size: int) -> np.ndarray:
        size = size if self.levels is None else len(self.levels)
        return (np.arange(size) + 0.5) / size


def round_step(size: float) -> float:
    """The 1, 2 or 5 times a power of ten that is nearest to a positive `size`."""
    steps = np.array([1.0, 2.0, 5.0, 10.0]) * 10.0 ** np.floor(np.log10(size))
    return float(steps[np.abs(np.log(steps / size)).argmin()])


def covariate_axis(study: Study, j: int) -> Axis:
    """The axis for a covariate's training values."""
    # A cache of their own, so that browsing the covariates evicts nothing dearer.
    axes = study.remember("axes", lambda: Memo(48))
    n_levels = len(study.table.columns[j].levels)
    return axes(
        j,
        lambda: Axis.of(
            study.X[:, j][study.rows("unobserved" if study.forecast else "train")], n_levels
        ),
    )
