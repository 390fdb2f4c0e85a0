"""The shapes of effects on grids of real values: curves, surfaces and slices."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from elaan.analysis.axes import Axis, covariate_axis, round_step
from elaan.analysis.samples import has_tracts, slight_effect
from elaan.memo import Memo
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

CURVE_POINTS = 121
Z_95 = 1.959964
_SLICE_QUANTILES = (0.1, 0.5, 0.9)
_SLICE_NAMES = {1: ("all",), 2: ("low", "high"), 3: ("low", "middle", "high")}
# A slice speaks for this share of tracts: those nearest to it in the partner's rank.
_SLICE_SHARE = 0.2


def curve_axis(snapshot: Snapshot, j: int) -> Axis:
    """The covariate's axis, or one with every tract if the curve moves most beyond its ends."""
    axis, curve = covariate_axis(snapshot.study, j), partial(snapshot.model.curve, j)
    beyond = axis.values[(axis.values < axis.low) | (axis.values > axis.high)]
    if not len(beyond):
        return axis
    unseen = np.abs(curve(beyond) - curve(beyond.clip(axis.low, axis.high))).max()
    seen = max(np.ptp(curve(axis.grid(CURVE_POINTS))), slight_effect(snapshot.study))
    return Axis.of(axis.values, tail=0) if unseen > seen else axis


def curve_table(snapshot: Snapshot, j: int) -> pd.DataFrame:
    """A curve and its pointwise 95% band. A last row with no value is the missing level."""
    axis = curve_axis(snapshot, j)
    x = _with_missing(axis, axis.grid(CURVE_POINTS))
    effect, margin = snapshot.model.curve(j, x), Z_95 * snapshot.model.curve_se(j, x)
    return pd.DataFrame(
        {"value": x, "effect": effect, "lower": effect - margin, "upper": effect + margin}
    )


def density(axis: Axis, size: int) -> np.ndarray:
    """Training tracts in each of the axis's cells."""
    n_cells = len(axis.centres(size))
    return np.bincount(axis.cells(size) + 1, minlength=n_cells + 2)[1:-1]


@dataclass(frozen=True, eq=False)
class Surface:
    """Heights at the centres of cells, x down and y across; NaN where no training tract lies.

    A last NaN in `x` or `y` is the missing level.
    """

    x: np.ndarray
    y: np.ndarray
    heights: np.ndarray
    tracts: np.ndarray

    @property
    def usual(self) -> tuple[float, float]:
        """The range of heights that holds 98% of the tracts."""
        held = self.tracts > 0
        low, high = np.quantile(
            self.heights[held], [0.01, 0.99], weights=self.tracts[held], method="inverted_cdf"
        )
        return float(low), float(high)


@dataclass(frozen=True, eq=False)
class SurfaceSide:
    """An axis without its values, the `centres` of its cells, and each training tract's cell."""

    axis: Axis
    centres: np.ndarray
    cells: np.ndarray


def surface_side(study: Study, j: int) -> SurfaceSide:
    def compute() -> SurfaceSide:
        axis = covariate_axis(study, j)
        # Fewer tracts get larger cells, or the picture would be mostly holes.
        size = int(np.clip(np.sqrt(len(axis.values)) / 2, 8, 36))
        centres, cells = _with_missing(axis, axis.centres(size)), axis.cells(size)
        return SurfaceSide(replace(axis, values=np.empty(0)), centres, cells.astype(np.int16))

    # Small enough to keep for every covariate, as a report of a thousand surfaces needs.
    return study.remember("surface sides", lambda: Memo(256))(j, compute)


def surface_grid(snapshot: Snapshot, j: int, k: int, with_curves: bool = False) -> Surface:
    across, up = surface_side(snapshot.study, j), surface_side(snapshot.study, k)
    x, y, rows, columns = across.centres, up.centres, across.cells.astype(np.intp), up.cells
    shown = (rows >= 0) & (columns >= 0)
    tracts = np.bincount(rows[shown] * len(y) + columns[shown], minlength=len(x) * len(y))
    tracts = tracts.reshape(len(x), len(y))
    if not has_tracts(snapshot.study):
        # Where the rows lie jointly is not known, so no cell can be ruled out.
        tracts = np.ones_like(tracts)
    heights = _heights(snapshot, j, k, x, y, with_curves)
    return Surface(x, y, np.where(tracts > 0, heights, np.nan), tracts)


@dataclass(frozen=True, eq=False)
class Slice:
    """A surface along x with the partner held at `at`, over the range that such tracts have.

    `slope` is that of the least-squares line through the slice at those tracts' values of x,
    per unit of x; NaN if they all have one value.
    """

    name: str
    at: float
    x: np.ndarray
    heights: np.ndarray
    slope: float


def surface_slices(snapshot: Snapshot, j: int, k: int, with_curves: bool = False) -> list[Slice]:
    """Slices along covariate j at low, middle and high values of k; two where ties merge them.

    If k is a category they are at its commonest levels, and if j is one they have no slope.
    """
    along, held_at = (snapshot.study.table.columns[i].levels for i in (j, k))
    across, partner = covariate_axis(snapshot.study, j), covariate_axis(snapshot.study, k)
    usable = (across.values >= across.low) & (across.values <= across.high)
    usable &= ~np.isnan(partner.values)
    if not usable.any():
        return []
    x, others = across.values[usable], partner.values[usable]
    ordered = np.sort(others)
    held = _commonest(others) if held_at else _held_values(ordered)
    names = [held_at[int(at)] for at in held] if held_at else _SLICE_NAMES[len(held)]
    slices = []
    for name, at in zip(names, held, strict=True):
        rank = (ordered.searchsorted(at, "left") + ordered.searchsorted(at, "right")) / 2
        ends = (rank + np.array([-0.5, 0.5]) * _SLICE_SHARE * len(x)).astype(int)
        least, most = ordered[np.clip(ends, 0, len(x) - 1)]
        near = x[others == at if held_at else (others >= least) & (others <= most)]
        cut = np.quantile(near, [0.005, 0.995], method="nearest")
        near = near[(near >= cut[0]) & (near <= cut[1])]
        grid = across.grid(CURVE_POINTS)
        grid = np.unique(near if along else np.r_[cut, grid[(grid > cut[0]) & (grid < cut[1])]])
        heights = _heights(snapshot, j, k, grid, np.array([at]), with_curves)[:, 0]
        slope = np.nan if along else _slope(near, np.interp(near, grid, heights))
        slices.append(Slice(name, at, grid, heights, slope))
    return slices


def slope_step(axis: Axis) -> float:
    """A round change in the covariate, about as large as the middle half of the tracts spans."""
    quartiles = np.nanquantile(axis.values, [0.25, 0.75])
    return round_step(quartiles[1] - quartiles[0] or axis.bend or axis.high - axis.low or 1.0)


def _held_values(ordered: np.ndarray) -> np.ndarray:
    held = np.unique(np.quantile(ordered, _SLICE_QUANTILES, method="nearest"))
    others = ordered[ordered != held[0]]
    if len(held) == 1 and len(others):
        return np.unique([held[0], np.quantile(others, 0.5, method="nearest")])
    return held


def _commonest(positions: np.ndarray) -> np.ndarray:
    levels, counts = np.unique(positions, return_counts=True)
    return np.sort(levels[np.argsort(-counts, kind="stable")[: len(_SLICE_QUANTILES)]])


def _slope(x: np.ndarray, y: np.ndarray) -> float:
    centred = x - x.mean()
    return float(centred @ y / (centred @ centred)) if x.min() < x.max() else np.nan


def _heights(
    snapshot: Snapshot, j: int, k: int, x: np.ndarray, y: np.ndarray, with_curves: bool
) -> np.ndarray:
    model = snapshot.model
    heights = model.surface(j, k, x, y) if j < k else model.surface(k, j, y, x).T
    return heights + model.curve(j, x)[:, None] + model.curve(k, y) if with_curves else heights


def _with_missing(axis: Axis, values: np.ndarray) -> np.ndarray:
    return np.append(values, np.nan) if axis.missing else values
