"""What a curve does, worked out once for every caption, title and slide."""

from dataclasses import dataclass

import numpy as np

from elaan.analysis.axes import Axis
from elaan.analysis.effect_grids import CURVE_POINTS, curve_axis
from elaan.analysis.families import Family, joint_curve
from elaan.analysis.samples import slight_effect
from elaan.study.snapshot import Snapshot

# Beside a tail this many times as large, what a curve does among most tracts goes unsaid.
_DWARFED = 5


@dataclass(frozen=True)
class CurvePart:
    """How a curve runs from the value `first` to the value `last`.

    `shape` is flat, rises, falls, peaks or dips. `size` is the change, or the swing around `turn`.
    """

    shape: str
    size: float
    first: float
    last: float
    turn: float = np.nan

    @classmethod
    def of(cls, x: np.ndarray, y: np.ndarray, negligible: float) -> "CurvePart":
        change, swing = y[-1] - y[0], np.ptp(y)
        if swing <= negligible:
            return cls("flat", 0.0, x[0], x[-1])
        if abs(change) >= 0.6 * swing:
            return cls("rises" if change > 0 else "falls", abs(change), x[0], x[-1])
        peak = y.max() - max(y[0], y[-1]) > min(y[0], y[-1]) - y.min()
        turn = _printable(x[y.argmax() if peak else y.argmin()], x[-1] - x[0])
        return cls("peaks" if peak else "dips", swing, x[0], x[-1], turn)


def curve_parts(snapshot: Snapshot, j: int) -> list[CurvePart]:
    """The curve from the 5th to the 95th percentile, and each tail in which it moves more."""
    axis, least = curve_axis(snapshot, j), slight_effect(snapshot.study)
    first, last = axis.usual
    if axis.levels is None:
        first, last = (_printable(end, last - first) for end in (first, last))
    below, usual, above = (
        _part(snapshot, j, axis, *ends)
        for ends in ((axis.low, first), (first, last), (last, axis.high))
    )
    tails = [tail for tail in (below, above) if tail.size > max(usual.size, least)]
    is_dwarfed = any(tail.size > _DWARFED * usual.size for tail in tails)
    return sorted(tails if is_dwarfed else [usual, *tails], key=lambda part: part.first)


def family_parts(snapshot: Snapshot, family: Family) -> list[CurvePart]:
    """Twins are read as their sum, along the one that leads them."""
    if not family.has_twins:
        return curve_parts(snapshot, *family.lead)
    x, total, _ = joint_curve(snapshot, family, *family.lead).to_numpy().T
    x[[0, -1]] = [_printable(end, np.ptp(x)) for end in x[[0, -1]]]
    return [CurvePart.of(x, total, 1e-9 * family.importance)]


def _part(snapshot: Snapshot, j: int, axis: Axis, first: float, last: float) -> CurvePart:
    if axis.levels is None:
        first, last = (_printable(end, last - first) for end in (first, max(first, last)))
    grid = axis.grid(CURVE_POINTS)
    x = np.r_[first, grid[(grid > first) & (grid < last)], last]
    return CurvePart.of(x, snapshot.model.curve(j, x), 1e-9 * snapshot.model.importance.max())


def _printable(value: float, span: float) -> float:
    """The value to two figures, unless that would move it by a twentieth of the span."""
    rounded = float(f"{value:.2g}")
    return rounded if abs(rounded - value) < 0.05 * span else value
