"""How a map's values fall into the classes that its colours and its legend show."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from elaan.analysis.axes import Axis, round_step

Colours = Literal["rates", "amounts", "diverging", "categories"]
Say = Callable[[float], str]

MUTED, NO_DATA = 254, 255
_CLASSES = 20
_LEGEND_LETTERS = 42
# The share of tracts at each end that is left to the end's colour, so that outliers set no scale.
_TAIL = 0.004


@dataclass(frozen=True, eq=False)
class Scale:
    """`names` has one entry a class. With `edges`, the classes are the ranges between them, open
    at both ends, and `ticks` are places from 0 to 1 with labels. Without, values are class numbers,
    and the last class takes all that are higher.
    """

    colours: Colours
    names: tuple[str, ...]
    edges: NDArray[np.float64] | None = None
    ticks: tuple[tuple[float, str], ...] = ()

    def classes(self, values: NDArray[np.float64]) -> NDArray[np.uint8]:
        if self.edges is None:
            classes = np.where(values < 0, MUTED, np.minimum(values, len(self.names) - 1))
        else:
            classes = np.searchsorted(self.edges, values, side="right")
        return np.where(np.isnan(values), NO_DATA, classes).astype(np.uint8)


def even_scale(values: NDArray[np.float64], colours: Colours, say: Say) -> Scale:
    """Round, equal steps over most of the values; around zero if the colours diverge."""
    known = values[np.isfinite(values)]
    low, high = np.quantile(known, [_TAIL, 1 - _TAIL]) if len(known) else (0.0, 0.0)
    if low == high and len(known):
        low, high = known.min(), known.max()
    if colours == "diverging":
        low, high = -max(-low, high), max(-low, high)
    if high - low < 1e-9:
        low, high = low - 1, high + 1
    step = round_step((high - low) / _CLASSES)
    multiples = np.arange(np.floor(low / step), np.ceil(high / step) + 1)
    bounds = np.round(multiples * step, 12) + 0.0
    letters = max(len(say(bound)) for bound in bounds) + 2
    every = next((n for n in (1, 2, 5, 10) if letters * len(bounds) / n <= _LEGEND_LETTERS), 10)
    labelled = np.flatnonzero(multiples % every == 0)
    ticks = tuple((float(i / (len(bounds) - 1)), say(bounds[i])) for i in labelled)
    return Scale(colours, _ranges(bounds[1:-1], say), bounds[1:-1], ticks)


def axis_scale(axis: Axis, say: Say) -> Scale:
    """Classes along a covariate's own axis, which stretches where its values crowd."""
    if axis.levels is None:
        edges = axis.value(np.arange(1, _CLASSES) / _CLASSES)
        names = _ranges(edges, say)
    else:
        edges = (axis.levels[1:] + axis.levels[:-1]) / 2
        names = tuple(map(say, axis.levels))
    values = axis.ticks()
    values = values[:: len(values) // 7 + 1]
    ticks = tuple(zip(axis.position(values).tolist(), map(say, values), strict=True))
    return Scale("amounts", names, edges, ticks)


def _ranges(edges: NDArray[np.float64], say: Say) -> tuple[str, ...]:
    said = [say(edge) for edge in edges]
    between = (f"{low} to {high}" for low, high in pairwise(said))
    return (f"Under {said[0]}", *between, f"{said[-1]} or more")
