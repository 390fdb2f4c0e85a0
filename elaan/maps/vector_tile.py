"""Layers of a Mapbox vector tile (specification 2.1). Polygons need no loop over features.

Snapping to the tile's grid is also what simplifies. Neighbours share vertices, so they snap alike
and no crack opens between them; a tract smaller than a cell leaves its room to its neighbours.
"""

from collections.abc import Mapping

import numpy as np
import shapely
from numpy.typing import NDArray

Integers = NDArray[np.int64]

_MOVE_TO, _LINE_TO, _CLOSE_PATH = 1 | 1 << 3, 2, 7 | 1 << 3
# Protocol buffer keys: of a tile, of a layer, and of a feature.
_LAYER = 0x1A
_NAME, _FEATURE, _KEY, _VALUE, _EXTENT, _VERSION = 0x0A, 0x12, 0x1A, 0x22, 0x28, 0x78
_ID, _TAGS, _TYPE, _GEOMETRY = 0x08, 0x12, 0x18, 0x22
_TEXT = 0x0A
_POINT, _POLYGON = 1, 3


def encode_points(
    name: str,
    extent: int,
    points: Integers,
    ids: Integers,
    texts: Mapping[str, NDArray[np.object_]],
) -> bytes:
    """One layer of points inside the tile, each with its cell of every column of `texts`."""
    if not len(ids):
        return b""
    parts = [_field(_KEY, key.encode()) for key in texts]
    values: dict[str, int] = {}
    for at, (feature, (x, y)) in enumerate(zip(ids.tolist(), points.tolist(), strict=True)):
        tags = b""
        for key, column in enumerate(texts.values()):
            tags += _few_varints(key, values.setdefault(column[at], len(values)))
        geometry = _field(_GEOMETRY, _few_varints(_MOVE_TO, x << 1, y << 1))
        head = _few_varints(_ID, feature, _TYPE, _POINT)
        parts.append(_field(_FEATURE, head + _field(_TAGS, tags) + geometry))
    parts += [_field(_VALUE, _field(_TEXT, value.encode())) for value in values]
    return _layer(name, extent, b"".join(parts))


def encode_polygons(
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
    has_area = np.bincount(ring, minlength=len(polygon_of_ring)) >= 3
    kept = (has_area & has_area[is_exterior][np.cumsum(is_exterior) - 1])[ring]
    if not kept.any():
        return b""
    x, y, ring, polygon_of_ring, ids = _untangled(
        x[kept], y[kept], ring[kept], polygon_of_ring, id_of_polygon
    )
    if not len(ring):
        return b""
    following = _neighbours(ring)[1]
    area = np.bincount(ring, x * y[following] - x[following] * y)
    order = _reversing(ring, (area > 0) != _changes(polygon_of_ring))
    return _layer(name, extent, _features(x[order], y[order], ring, ids[polygon_of_ring]))


def _layer(name: str, extent: int, contents: bytes) -> bytes:
    head = _few_varints(_VERSION, 2) + _field(_NAME, name.encode()) + _few_varints(_EXTENT, extent)
    return _field(_LAYER, head + contents)


def _field(key: int, contents: bytes) -> bytes:
    return _few_varints(key, len(contents)) + contents


def _untangled(
    x: Integers, y: Integers, ring: Integers, polygon_of_ring: Integers, id_of_polygon: Integers
) -> tuple[Integers, ...]:
    """The same five, numbered afresh, with each polygon that snapping has knotted made valid."""
    starts = _changes(ring)
    rings = shapely.linearrings(np.column_stack([x, y]), indices=np.cumsum(starts) - 1)
    owners = polygon_of_ring[ring[starts]]
    polygons = shapely.polygons(rings, indices=np.cumsum(_changes(owners)) - 1)
    ids = id_of_polygon[owners[_changes(owners)]]
    knotted = ~shapely.is_valid(polygons)
    mended = shapely.make_valid(polygons[knotted], method="structure", keep_collapsed=False)
    # A crossing lies between the grid's points, and must be moved onto one without a new crossing.
    corners, whose = shapely.get_coordinates(mended, return_index=True)
    crossed = np.unique(whose[(corners % 1).any(axis=1)])
    mended[crossed] = shapely.set_precision(mended[crossed], 1)
    polygons[knotted] = mended
    polygons, source = shapely.get_parts(polygons, return_index=True)
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    is_open = ~np.roll(_changes(ring), -1)
    x, y = points[is_open].astype(np.int64).T
    return x, y, ring[is_open], polygon_of_ring, ids[source]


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


def _few_varints(*numbers: int) -> bytes:
    """As `_varints`, where NumPy would cost more than it saves."""
    encoded = bytearray()
    for number in numbers:
        while number > 0x7F:
            encoded.append(number & 0x7F | 0x80)
            number >>= 7
        encoded.append(number)
    return bytes(encoded)


def _varints(values: Integers) -> bytes:
    widths = _widths(values)
    place = np.arange(widths.sum()) - (np.cumsum(widths) - widths).repeat(widths)
    rest = values.repeat(widths) >> 7 * place
    return np.where(rest > 0x7F, rest & 0x7F | 0x80, rest).astype(np.uint8).tobytes()
