"""Effects on coarse grids over the range where most tracts lie, for drawing many at once."""

from dataclasses import dataclass, replace

import numpy as np

from elaan.analysis.axes import TAIL, Axis, covariate_axis
from elaan.analysis.effect_grids import density
from elaan.memo import Memo
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

# The shares of tracts that may be left off each end of an axis, the first that serves.
_TAILS = (0.02, 0.005, TAIL)


@dataclass(frozen=True, eq=False)
class SmallAxis:
    """An axis without its values, the `centres` of its cells, and each training tract's cell."""

    axis: Axis
    centres: np.ndarray
    cells: np.ndarray
    counts: np.ndarray


def small_axis(study: Study, j: int, tail: float = _TAILS[0]) -> SmallAxis:
    def compute() -> SmallAxis:
        values = covariate_axis(study, j).values
        axis = Axis.of(values, len(study.table.columns[j].levels), tail)
        size = int(np.clip(np.sqrt(len(values)) / 3, 8, 28))
        bare = replace(axis, values=np.empty(0))
        return SmallAxis(
            bare, axis.centres(size), axis.cells(size).astype(np.int16), density(axis, size)
        )

    return study.remember("small axes", lambda: Memo(256))((j, tail), compute)


def curve_axis(snapshot: Snapshot, j: int) -> SmallAxis:
    """A wider axis for a curve that does nearly all its work in a tail, like a small group's."""
    study, model = snapshot.study, snapshot.model
    whole = model.importance[model.effects.index((j,))] ** 2 * study.rows("train").sum()
    for tail in _TAILS:
        small = small_axis(study, j, tail)
        if small.counts @ model.curve(j, small.centres) ** 2 >= 0.25 * whole:
            break
    return small


def small_surface(snapshot: Snapshot, j: int, k: int) -> tuple[np.ndarray, float, float]:
    """Heights, NaN where no training tract lies, and the range that holds 98% of those shown."""
    across, up = small_axis(snapshot.study, j), small_axis(snapshot.study, k)
    # A border of cells takes the tracts that are off an axis or have no value.
    shape = len(across.centres) + 2, len(up.centres) + 2
    cells = (across.cells.astype(np.intp) + 1) * shape[1] + up.cells + 1
    tracts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)[1:-1, 1:-1]
    heights, held = snapshot.model.surface(j, k, across.centres, up.centres), tracts > 0
    if not held.any():
        return np.full_like(heights, np.nan), 0.0, 0.0
    low, high = np.quantile(
        heights[held], [0.01, 0.99], weights=tracts[held], method="inverted_cdf"
    )
    return np.where(held, heights, np.nan), float(low), float(high)
