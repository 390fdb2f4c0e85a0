"""Tracts from afar, as a grid that says which one lies under each cell.

Most are then smaller than a pixel, and a browser colours a grid far sooner than so many polygons.
"""

import numpy as np
import shapely
from numpy.typing import NDArray

from elaan.maps.tiles import mercator
from elaan.places.geography import polygons_of

LAST_FAR_ZOOM = 5
# Across a tile: two to a pixel. assets/js/lib/far-tile.mjs has the same.
CELLS = 1024
# Corners are rounded to a quarter of the smallest cell.
_WORLD = 4 * CELLS * 2**LAST_FAR_ZOOM
_SHAPES_AT_ONCE = 4000


class CellGrid:
    """A layer of shapes, any of which may be None. A cell holds its shape's mark, or 0."""

    def __init__(self, shapes: NDArray[np.object_], marks: NDArray[np.uint32]) -> None:
        starts = range(0, len(shapes), _SHAPES_AT_ONCE)
        parts = [_edges(shapes[start : start + _SHAPES_AT_ONCE], start) for start in starts]
        self._edges, self._marks = np.concatenate(parts, axis=1), marks
        self._sides = (shapely.bounds(shapes)[:, ::2].T / 360 + 0.5) * _WORLD

    def cut(self, z: int, x: int, y: int) -> bytes:
        """Runs of like cells, row after row: all their marks, then all their lengths."""
        if z > LAST_FAR_ZOOM:
            return b""
        starts, stops, owners = self._spans(z, x, y)
        if not len(owners):
            return b""
        lengths = stops - starts
        cells = np.zeros(CELLS * CELLS, np.uint32)
        cells[_ranges(starts, lengths)] = self._marks[owners].repeat(lengths)
        firsts = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
        runs = np.concatenate([cells[firsts], np.diff(firsts, append=len(cells))])
        return runs.astype("<u4").tobytes()

    def _spans(self, z: int, x: int, y: int) -> tuple[NDArray[np.intp], ...]:
        """Where each row of cells enters a shape and leaves it, and which shape that is."""
        size = _WORLD >> z
        step = size // CELLS
        # The first row of cells whose centres lie at or below each end of an edge.
        first, last = (
            ((end + (step // 2 - 1 - y * size)) // step).clip(0, CELLS) for end in self._edges[1::2]
        )
        is_near = (self._sides[1] >= x * size) & (self._sides[0] <= (x + 1) * size)
        kept = np.flatnonzero((first < last) & is_near[self._edges[4]])
        first, last = first[kept].astype(np.intp), last[kept].astype(np.intp)
        # From here on, the centres of cells lie at whole numbers.
        corner = np.array([[x], [y], [x], [y]]) * CELLS + 0.5
        x0, y0, x1, y1 = self._edges[:4, kept] / step - corner
        edge, rows = np.arange(len(first)).repeat(last - first), _ranges(first, last - first)
        across = x0[edge] + (rows - y0[edge]) * ((x1 - x0) / (y1 - y0))[edge]
        crossings = rows * CELLS + np.ceil(across).clip(0, CELLS).astype(np.intp)
        owners = self._edges[4, kept][edge]
        order = np.lexsort([crossings, owners])
        return crossings[order[::2]], crossings[order[1::2]], owners[order[::2]]


def _edges(shapes: NDArray[np.object_], first_owner: int) -> NDArray[np.int32]:
    """The edges that are not level, as five rows: x and y at the top, at the bottom, and owner."""
    polygons, shape_of_polygon = polygons_of(shapes)
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    places, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = np.rint(mercator(places) * _WORLD).T
    at = np.flatnonzero((ring[1:] == ring[:-1]) & (y[1:] != y[:-1]))
    falls = y[at] < y[at + 1]
    top, bottom = at + ~falls, at + falls
    owners = first_owner + shape_of_polygon[polygon_of_ring[ring[at]]]
    return np.array([x[top], y[top], x[bottom], y[bottom], owners], np.int32)


def _ranges(starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each range's numbers, one range after another."""
    return np.arange(lengths.sum()) + (starts - lengths.cumsum() + lengths).repeat(lengths)
