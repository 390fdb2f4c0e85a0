"""A geography's vector tiles, cut when they are asked for."""

import gzip
import math
from itertools import product

import numpy as np
import shapely
from numpy.typing import NDArray

from elaan.maps.vector_tile import encode_layer
from elaan.memo import Memo
from elaan.study.geography import Bounds, Geography, polygons_of

# At this zoom a grid cell is under a metre, so closer views enlarge its tiles.
MAX_ZOOM = 13
TILE_PIXELS = 512
_MARGIN = 4 / TILE_PIXELS
_TILES_KEPT = 768


class Tiles:
    """A tile has the layers tracts, counties and states. A feature's ID is its position there."""

    def __init__(self, geography: Geography) -> None:
        self._layers = {
            name: shapely.STRtree(getattr(geography, name).shapes)
            for name in ("tracts", "counties", "states")
        }
        self._tiles = Memo(_TILES_KEPT)

    def gzipped(self, z: int, x: int, y: int) -> bytes:
        if not (0 <= z <= MAX_ZOOM and 0 <= x < 2**z and 0 <= y < 2**z):
            raise IndexError(f"There is no tile {z}/{x}/{y}")
        return self._tiles((z, x, y), lambda: gzip.compress(self._cut(z, x, y), 3))

    def prepare(self, box: Bounds) -> None:
        """Cut the tiles that show this box in a window of a laptop's width."""
        corners = mercator(np.array([[box[0], box[3]], [box[2], box[1]]])).clip(0, 1 - 1e-9)
        z = int(np.clip(np.log2(2 / max(np.ptp(corners, axis=0).max(), 1e-9)), 0, MAX_ZOOM))
        (left, top), (right, bottom) = (corners * 2**z).astype(int).tolist()
        for x, y in product(range(left, right + 1), range(top, bottom + 1)):
            self.gzipped(z, x, y)

    def _cut(self, z: int, x: int, y: int) -> bytes:
        west, north = _degrees((x - _MARGIN) / 2**z, (y - _MARGIN) / 2**z)
        east, south = _degrees((x + 1 + _MARGIN) / 2**z, (y + 1 + _MARGIN) / 2**z)
        extent = grid_size(z)
        tile = b""
        for name, index in self._layers.items():
            ids = np.sort(index.query(shapely.box(west, south, east, north)))
            shapes = _clipped(index.geometries[ids], (west, south, east, north))
            polygons, shape_of_polygon = polygons_of(shapes)
            rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
            degrees, ring_of_point = shapely.get_coordinates(rings, return_index=True)
            points = (mercator(degrees) * 2**z - (x, y)) * extent
            features = ids[shape_of_polygon]
            tile += encode_layer(name, extent, points, ring_of_point, polygon_of_ring, features)
        return tile


def grid_size(z: int) -> int:
    """Cells across a tile: two to a pixel where there are most vertices, and finer closer in."""
    return 1024 if z < 6 else 2048 if z < 9 else 8192


def mercator(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Longitudes and latitudes as places in the web map's unit square."""
    northing = np.arcsinh(np.tan(np.radians(degrees[:, 1])))
    return np.column_stack([degrees[:, 0] / 360 + 0.5, 0.5 - northing / (2 * np.pi)])


def _degrees(x: float, y: float) -> tuple[float, float]:
    return 360 * x - 180, math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y))))


def _clipped(shapes: NDArray[np.object_], box: Bounds) -> NDArray[np.object_]:
    bounds = shapely.bounds(shapes)
    crosses = ((bounds[:, :2] < box[:2]) | (bounds[:, 2:] > box[2:])).any(axis=1)
    try:
        shapes[crosses] = shapely.clip_by_rect(shapes[crosses], *box)
    except shapely.errors.GEOSException:
        # The quick clip gives up on a ring that only grazes the box.
        shapes[crosses] = shapely.intersection(shapes[crosses], shapely.box(*box))
    return shapes
