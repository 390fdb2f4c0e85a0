"""Map tiles, cut when they are asked for."""

import gzip
from collections.abc import Sequence
from itertools import product
from typing import Protocol

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from elaan.maps.vector_tile import encode_points, encode_polygons
from elaan.memo import Memo
from elaan.places.geography import Bounds, polygons_of

# At this zoom a grid cell is under a metre, so closer views enlarge its tiles.
MAX_ZOOM = 13
TILE_PIXELS = 512
_MARGIN = 4 / TILE_PIXELS
_TILES_KEPT = 768
# Further out than this zoom a backdrop may stray by about half a pixel.
_FIRST_NEAR_ZOOM, _BACKDROP_CELLS = 5, 0.8


class TileLayer(Protocol):
    def cut(self, z: int, x: int, y: int) -> bytes: ...


class Polygons:
    """A layer of shapes, any of which may be None. A feature's ID is its position.

    A `backdrop` lies under another layer, so from afar it is simplified, though that opens cracks.
    """

    def __init__(
        self,
        name: str,
        shapes: NDArray[np.object_],
        zooms: tuple[int, int] = (0, MAX_ZOOM),
        backdrop: bool = False,
    ) -> None:
        self._name, self._index, self._zooms = name, shapely.STRtree(shapes), zooms
        self._is_backdrop = backdrop

    def cut(self, z: int, x: int, y: int) -> bytes:
        if not self._zooms[0] <= z <= self._zooms[1]:
            return b""
        corners = np.array([[x - _MARGIN, y + 1 + _MARGIN], [x + 1 + _MARGIN, y - _MARGIN]])
        west, south, east, north = degrees(corners / 2**z).ravel().tolist()
        ids = np.sort(self._index.query(shapely.box(west, south, east, north)))
        shapes = _clipped(self._index.geometries[ids], (west, south, east, north))
        if self._is_backdrop and z < _FIRST_NEAR_ZOOM:
            cell = 360 / 2**z / grid_size(z)
            shapes = shapely.simplify(shapes, _BACKDROP_CELLS * cell, preserve_topology=False)
        polygons, shape_of_polygon = polygons_of(shapes)
        rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
        places, ring_of_point = shapely.get_coordinates(rings, return_index=True)
        points = (mercator(places) * 2**z - (x, y)) * grid_size(z)
        return encode_polygons(
            self._name, grid_size(z), points, ring_of_point, polygon_of_ring, ids[shape_of_polygon]
        )


class Points:
    """A layer of named points, thinned to the first in each of a tile's `cells`.

    `table` has lon, lat, the zoom `from` which each shows, and text columns for the tile to carry.
    A feature's ID is its position, so a lower one is the more important.
    """

    def __init__(self, name: str, table: pd.DataFrame, cells: tuple[int, int]) -> None:
        self._name, self._cells = name, cells
        self._places = mercator(table[["lon", "lat"]].to_numpy(dtype=float))
        self._first_zooms = np.minimum(table["from"].to_numpy(), MAX_ZOOM)
        texts = table.drop(columns=["lon", "lat", "from"])
        self._texts = {str(key): column.to_numpy(dtype=object) for key, column in texts.items()}

    def cut(self, z: int, x: int, y: int) -> bytes:
        places = self._places * 2**z - (x, y)
        ids = np.flatnonzero(((places >= 0) & (places < 1)).all(axis=1) & (self._first_zooms <= z))
        if z < MAX_ZOOM:
            cells = (places[ids] * self._cells).astype(int) @ [self._cells[1], 1]
            ids = np.sort(ids[np.unique(cells, return_index=True)[1]])
        texts = {key: column[ids] for key, column in self._texts.items()}
        points = (places[ids] * grid_size(z)).astype(int)
        return encode_points(self._name, grid_size(z), points, ids, texts)


class Tiles:
    def __init__(self, layers: Sequence[TileLayer]) -> None:
        self._layers = layers
        self._tiles = Memo(_TILES_KEPT)

    def gzipped(self, z: int, x: int, y: int) -> bytes:
        if not (0 <= z <= MAX_ZOOM and 0 <= x < 2**z and 0 <= y < 2**z):
            raise IndexError(f"There is no tile {z}/{x}/{y}")
        cuts = (layer.cut(z, x, y) for layer in self._layers)
        return self._tiles((z, x, y), lambda: gzip.compress(b"".join(cuts), 3))

    def prepare(self, box: Bounds) -> None:
        """Cut the tiles that show this box in a window of a laptop's width."""
        corners = mercator(np.array([[box[0], box[3]], [box[2], box[1]]])).clip(0, 1 - 1e-9)
        z = int(np.clip(np.log2(2 / max(np.ptp(corners, axis=0).max(), 1e-9)), 0, MAX_ZOOM))
        (left, top), (right, bottom) = (corners * 2**z).astype(int).tolist()
        for x, y in product(range(left, right + 1), range(top, bottom + 1)):
            self.gzipped(z, x, y)


def grid_size(z: int) -> int:
    """CellGrid across a tile: two to a pixel where there are most vertices, and finer closer in."""
    return 1024 if z < 6 else 2048 if z < 9 else 8192


def mercator(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Longitudes and latitudes as places in the web map's unit square."""
    northing = np.arcsinh(np.tan(np.radians(points[:, 1])))
    return np.column_stack([points[:, 0] / 360 + 0.5, 0.5 - northing / (2 * np.pi)])


def degrees(places: NDArray[np.float64]) -> NDArray[np.float64]:
    """The inverse of `mercator`."""
    latitudes = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * places[:, 1]))))
    return np.column_stack([360 * places[:, 0] - 180, latitudes])


def _clipped(shapes: NDArray[np.object_], box: Bounds) -> NDArray[np.object_]:
    bounds = shapely.bounds(shapes)
    crosses = ((bounds[:, :2] < box[:2]) | (bounds[:, 2:] > box[2:])).any(axis=1)
    try:
        shapes[crosses] = shapely.clip_by_rect(shapes[crosses], *box)
    except shapely.errors.GEOSException:
        # The quick clip gives up on a ring that only grazes the box.
        shapes[crosses] = shapely.intersection(shapes[crosses], shapely.box(*box))
    return shapes
