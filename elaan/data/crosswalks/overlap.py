"""A crosswalk from two sets of shapes."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import shapely

from elaan.data.crosswalks.carrying import Crosswalk
from elaan.progress import Progress, Step, silent

# Two maps' edges never quite agree. A piece under this share of both its tracts is that alone.
_SLIVER = 0.05
_PAIRS_AT_ONCE = 4000


def crosswalk_by_overlap(
    source: np.ndarray,
    source_shapes: np.ndarray,
    target: np.ndarray,
    target_shapes: np.ndarray,
    progress: Progress = silent,
) -> Crosswalk:
    """Shapes go with the IDs, and may be None. A tract with none goes with its own ID."""
    end, start = shapely.STRtree(source_shapes).query(target_shapes)
    source_areas, target_areas = shapely.area(source_shapes), shapely.area(target_shapes)
    least = _SLIVER * np.minimum(source_areas[start], target_areas[end])
    common = np.zeros(len(start))

    def cut(pairs: np.ndarray) -> np.ndarray:
        return shapely.area(
            shapely.intersection(source_shapes[start[pairs]], target_shapes[end[pairs]])
        )

    def cut_all(wanted: np.ndarray, done: float) -> None:
        batches = np.array_split(np.flatnonzero(wanted), wanted.sum() // _PAIRS_AT_ONCE + 1)
        pool = ThreadPoolExecutor(2)
        try:
            for n, (pairs, areas) in enumerate(zip(batches, pool.map(cut, batches), strict=True)):
                progress(Step("Overlaying the two sets of tracts", done + n / len(batches) / 2))
                common[pairs] = areas
        finally:
            pool.shutdown(cancel_futures=True)

    # Cutting is slow, so the likeliest pairs go first: they leave most tracts no room for more.
    boxes = _common_box(shapely.bounds(source_shapes)[start], shapely.bounds(target_shapes)[end])
    waiting = boxes >= least
    middles = shapely.point_on_surface(target_shapes)
    likely = shapely.intersects(source_shapes[start], middles[end])
    for done, wanted in enumerate((likely, waiting)):
        room = np.minimum(
            (source_areas - np.bincount(start, common, len(source)))[start],
            (target_areas - np.bincount(end, common, len(target)))[end],
        )
        cut_all(wanted & waiting & (room >= least), done / 2)
        waiting = waiting & ~wanted
    # Just beyond the edge of one map, a sliver is all that a tract has in common with it.
    is_within = np.bincount(end, common, len(target))[end] > target_areas[end] / 4
    is_within &= np.bincount(start, common, len(source))[start] > source_areas[start] / 4
    is_within |= source[start].astype("U5") == target[end].astype("U5")
    real = common >= np.where(is_within, least, least / _SLIVER / 2)
    start, end, common = start[real], end[real], common[real]
    # Shares are of the ground that both maps have, since they differ over water.
    of_source = common / np.bincount(start, common)[start]
    of_target = common / np.bincount(end, common)[end]
    alone = np.setdiff1d(source, source[start]), np.setdiff1d(target, target[end])
    same = np.intersect1d(*alone)
    return Crosswalk(
        "the boundaries",
        "area",
        np.r_[source[start], same],
        np.r_[target[end], same],
        np.r_[of_source, np.ones(len(same))],
        np.r_[of_target, np.ones(len(same))],
    )


def _common_box(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    sides = np.minimum(first[:, 2:], second[:, 2:]) - np.maximum(first[:, :2], second[:, :2])
    return sides.prod(axis=1)
