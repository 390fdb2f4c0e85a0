"""Polygons as a layer of a Mapbox vector tile (specification 2.1), with no loop over features.

Snapping to the tile's grid is also what simplifies. Neighbours share vertices, so they snap alike
and no crack opens between them; a tract smaller than a cell leaves its room to its neighbours.
"""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_MOVE_TO, _LINE_TO, _CLOSE_PATH = 1 | 1 << 3, 2, 7 | 1 << 3
# Protocol buffer keys: of a tile, of a layer, and of a feature.
_LAYER = 0x1A
_NAME, _FEATURE, _EXTENT, _VERSION = 0x0A, 0x12, 0x28, 0x78
_ID, _TYPE, _GEOMETRY = 0x08, 0x18, 0x22
_POLYGON = 3


def encode_layer(
    name: str,
    extent: int,
    points: NDArray[np.float64],
    ring_of_point: Integers,
    polygon_of_ring: Integers,
    id_of_polygon: Integers,
) -> bytes:
    """One layer; a tile is its layers end to end. Empty if no polygon survives the snapping.

    `points` are in tile units. A polygon's first ring is its exterior, either way round, and
    polygons with the same ID follow one another.
    """
    x, y = np.rint(points).astype(np.int64).T
    x, y, ring = _without_idle_points(x, y, ring_of_point)
    is_exterior = _changes(polygon_of_ring)
    following = _neighbours(ring)[1]
    area = np.bincount(ring, x * y[following] - x[following] * y, len(polygon_of_ring))
    has_exterior = (area[is_exterior] != 0)[np.cumsum(is_exterior) - 1]
    kept = ((area != 0) & has_exterior)[ring]
    if not kept.any():
        return b""
    x, y, ring = x[kept], y[kept], ring[kept]
    order = _reversing(ring, (area > 0) != is_exterior)
    body = _varints([_VERSION, 2, _NAME, len(name)]) + name.encode() + _varints([_EXTENT, extent])
    body += _features(x[order], y[order], ring, id_of_polygon[polygon_of_ring])
    return _varints([_LAYER, len(body)]) + body


def _without_idle_points(x: Integers, y: Integers, ring: Integers) -> tuple[Integers, ...]:
    """Drop repeats, points along a straight line, and spikes. None of them changes an area."""
    for _ in range(2):
        before = _neighbours(ring)[0]
        moves = (x != x[before]) | (y != y[before])
        x, y, ring = x[moves], y[moves], ring[moves]
        before, after = _neighbours(ring)
        turns = (x - x[before]) * (y[after] - y) != (y - y[before]) * (x[after] - x)
        x, y, ring = x[turns], y[turns], ring[turns]
    before = _neighbours(ring)[0]
    moves = (x != x[before]) | (y != y[before])
    return x[moves], y[moves], ring[moves]


def _features(x: Integers, y: Integers, ring: Integers, id_of_ring: Integers) -> bytes:
    starts, lengths = _runs(ring)
    ids = id_of_ring[ring[starts]]
    opens_feature = _changes(ids)
    steps = np.diff(np.column_stack([x, y]), axis=0, prepend=0).astype(np.int64)
    origins = starts[opens_feature]
    steps[origins] = np.column_stack([x[origins], y[origins]])
    steps = (steps << 1) ^ (steps >> 63)

    # Each ring is: move to, a point, line to, the other points, close.
    places = np.column_stack([2 * starts, 2 * starts + 2, 2 * (starts + lengths)])
    commands = _columns(_MOVE_TO, _LINE_TO | (lengths - 1) << 3, _CLOSE_PATH)
    geometry = np.insert(steps.ravel(), places.ravel(), commands.ravel())

    first = (2 * starts + 3 * np.arange(len(starts)))[opens_feature]
    ids, sizes = ids[opens_feature], np.add.reduceat(_widths(geometry), first)
    total = 4 + _widths(ids) + _widths(sizes) + sizes
    heads = _columns(_FEATURE, total, _ID, ids, _TYPE, _POLYGON, _GEOMETRY, sizes)
    return _varints(np.insert(geometry, first.repeat(heads.shape[1]), heads.ravel()))


def _columns(*columns: int | Integers) -> Integers:
    return np.column_stack(np.broadcast_arrays(*columns))


def _changes(labels: Integers) -> NDArray[np.bool_]:
    changes = np.ones(len(labels), dtype=bool)
    changes[1:] = labels[1:] != labels[:-1]
    return changes


def _runs(labels: Integers) -> tuple[Integers, Integers]:
    starts = np.flatnonzero(_changes(labels))
    return starts, np.diff(starts, append=len(labels))


def _neighbours(ring: Integers) -> tuple[Integers, Integers]:
    """Each point's predecessor and successor around its own ring."""
    starts, lengths = _runs(ring)
    ends = starts + lengths - 1
    before, after = np.arange(-1, len(ring) - 1), np.arange(1, len(ring) + 1)
    before[starts], after[ends] = ends, starts
    return before, after


def _reversing(ring: Integers, is_reversed: NDArray[np.bool_]) -> Integers:
    starts, lengths = _runs(ring)
    positions = np.arange(len(ring))
    mirrored = (2 * starts + lengths - 1).repeat(lengths) - positions
    return np.where(is_reversed[ring], mirrored, positions)


def _widths(values: Integers) -> Integers:
    return 1 + np.searchsorted(1 << 7 * np.arange(1, 5), values, side="right")


def _varints(numbers: Integers | list[int]) -> bytes:
    values = np.asarray(numbers)
    widths = _widths(values)
    place = np.arange(widths.sum()) - (np.cumsum(widths) - widths).repeat(widths)
    rest = values.repeat(widths) >> 7 * place
    return np.where(rest > 0x7F, rest & 0x7F | 0x80, rest).astype(np.uint8).tobytes()
