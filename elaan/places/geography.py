"""Where a study's tracts lie, and the counties and states that they make up."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from numpy.typing import ArrayLike, NDArray
from pyarrow import parquet

from elaan.packing import pack_rows, pack_small, unpack_rows, unpack_small

if TYPE_CHECKING:
    from elaan.data.boundaries.matching import Boundaries

# West, south, east, north. West is below -180 where the box crosses the antimeridian.
Bounds = tuple[float, float, float, float]

OUTLYING_STATES = {
    "02": "Alaska",
    "15": "Hawaii",
    "72": "Puerto Rico",
    "60": "American Samoa",
    "66": "Guam",
    "69": "Northern Mariana Islands",
    "78": "US Virgin Islands",
}
# Hawaii's uninhabited north-western islands stretch 2,000 km beyond the rest.
_FAR_HAWAII: Bounds = (-180.0, 22.5, -161.0, 30.0)
# A hole this many times longer than it is wide is a gap between two editions' edges.
_SLIVER_ELONGATION = 60.0
_SCHEMA = pa.schema({"id": pa.string(), "wkb": pa.binary()})
_ROWS_AT_ONCE = 5000
_MILLION = 1e6


@dataclass(frozen=True, eq=False)
class Outlines:
    """IDs and their shapes, in longitude and latitude. A shape is None where there is none."""

    ids: NDArray[np.str_]
    shapes: NDArray[np.object_]

    def to_members(self, name: str) -> dict[str, bytes]:
        """The shapes with every corner at zero, and apart from them the corners, which pack well.

        Corners are in millionths of a degree, as the Bureau draws them, with whatever is left over.
        """
        file, grid, rest = io.BytesIO(), [np.empty((0, 2), np.int32)], [np.empty((0, 2), np.int64)]
        # In parts, since all the nation's shapes at once would take 300 MB.
        with parquet.ParquetWriter(file, _SCHEMA, compression="zstd") as writer:
            for start in range(0, len(self.ids), _ROWS_AT_ONCE):
                ids, shapes = (
                    each[start : start + _ROWS_AT_ONCE] for each in (self.ids, self.shapes)
                )
                corners = shapely.get_coordinates(shapes)
                grid.append(np.round(corners * _MILLION).astype(np.int32))
                rest.append(corners.view(np.int64) - (grid[-1] / _MILLION).view(np.int64))
                blank = shapely.to_wkb(shapely.transform(shapes, np.zeros_like))
                writer.write_table(pa.table([ids.tolist(), blank], schema=_SCHEMA))
        return {
            f"{name}.parquet": file.getvalue(),
            f"{name}.grid.parquet": pack_rows(np.concatenate(grid)),
            f"{name}.rest.parquet": pack_small(np.concatenate(rest)),
        }

    @classmethod
    def from_members(cls, members: Mapping[str, bytes], name: str) -> Self:
        ids, shapes = [np.empty(0, dtype=str)], [np.empty(0, dtype=object)]
        corners, done = None, 0
        if f"{name}.grid.parquet" in members:  # Before format 3, the shapes had their corners.
            corners = unpack_rows(members[f"{name}.grid.parquet"], 2) / _MILLION
            corners.view(np.int64)[:] += unpack_small(members[f"{name}.rest.parquet"]).reshape(
                -1, 2
            )
        for part in parquet.ParquetFile(io.BytesIO(members[f"{name}.parquet"])).iter_batches(
            _ROWS_AT_ONCE
        ):
            ids.append(np.array(part["id"].to_pylist(), dtype=str))
            shapes.append(shapely.from_wkb(part["wkb"].to_numpy(zero_copy_only=False)))
            if corners is not None:
                start, done = done, done + shapely.get_num_coordinates(shapes[-1]).sum()
                shapely.set_coordinates(shapes[-1], corners[start:done])
        return cls(np.concatenate(ids), np.concatenate(shapes))


@dataclass(frozen=True, eq=False)
class Geography:
    """`tracts` holds the table's `n_rows` rows in order, then the shapes that have no row."""

    n_rows: int
    tracts: Outlines
    counties: Outlines
    states: Outlines

    @classmethod
    def build(cls, geoids: Iterable[str], boundaries: "Boundaries") -> Self:
        """Line the shapes up with the table's rows, and dissolve them into counties and states."""
        rows = [str(geoid) for geoid in geoids]
        shape_of = dict(zip(map(str, boundaries.geoids), boundaries.shapes, strict=True))
        ids = rows + sorted(shape_of.keys() - set(rows))
        shapes = np.array([shape_of.get(geoid) for geoid in ids], dtype=object)
        shapes[shapely.is_empty(shapes)] = None
        tracts = Outlines(np.array(ids, dtype=str), shapes)
        counties = _dissolve(tracts, 5)
        return cls(len(rows), tracts, counties, _dissolve(counties, 2))

    def to_members(self) -> dict[str, bytes]:
        """The files that stand for this geography in a saved study."""
        tracts, n = self.tracts, self.n_rows
        return {
            **Outlines(tracts.ids[:n], tracts.shapes[:n]).to_members("tracts"),
            **Outlines(tracts.ids[n:], tracts.shapes[n:]).to_members("unmatched"),
            **self.counties.to_members("counties"),
            **self.states.to_members("states"),
        }

    @classmethod
    def from_members(cls, members: Mapping[str, bytes]) -> Self:
        rows, unmatched, counties, states = (
            Outlines.from_members(members, name)
            for name in ("tracts", "unmatched", "counties", "states")
        )
        tracts = Outlines(np.r_[rows.ids, unmatched.ids], np.r_[rows.shapes, unmatched.shapes])
        return cls(len(rows.ids), tracts, counties, states)

    @property
    def shapes(self) -> NDArray[np.object_]:
        """Each row's true shape, or None."""
        return self.tracts.shapes[: self.n_rows]

    @cached_property
    def centres(self) -> NDArray[np.float64]:
        """A longitude and latitude inside each row's shape, or NaN."""
        points = shapely.point_on_surface(self.shapes)
        return np.column_stack([shapely.get_x(points), shapely.get_y(points)])

    @cached_property
    def county_positions(self) -> NDArray[np.intp]:
        """Each row's position in `counties`, or -1."""
        return pd.Index(self.counties.ids).get_indexer(self.tracts.ids[: self.n_rows].astype("U5"))

    @cached_property
    def views(self) -> dict[str, Bounds]:
        """The places that one click shows. The first is where a map opens."""
        states = self.tracts.ids.astype("U2")
        is_row = np.arange(len(states)) < self.n_rows
        mainland = is_row & ~np.isin(states, list(OUTLYING_STATES))
        name = "Mainland" if (is_row & ~mainland).any() else "Whole map"
        boxes = {name: bounds_of_shapes(self.tracts.shapes[mainland])} | {
            name: bounds_of_shapes(self.tracts.shapes[states == code])
            for code, name in OUTLYING_STATES.items()
        }
        return {name: box for name, box in boxes.items() if box is not None}

    def bounds_of(self, rows: ArrayLike) -> Bounds | None:
        """The box that shows these rows (positions or a mask), or None if none has a shape."""
        chosen = np.atleast_1d(rows)
        return bounds_of_shapes(self.shapes[chosen]) if chosen.size else None

    def locate(self, lon: float, lat: float) -> int | None:
        """The row whose shape holds this point."""
        point = shapely.Point((lon + 180) % 360 - 180, lat)
        rows = self.index.query(point, predicate="intersects")
        return int(rows.min()) if len(rows) else None

    def rows_within(self, ring: ArrayLike) -> NDArray[np.intp]:
        """The rows whose centres lie inside a drawn ring of (longitude, latitude)."""
        corners = np.asarray(ring, dtype=float)
        if len(corners) < 3:
            return np.empty(0, dtype=np.intp)
        area = shapely.make_valid(shapely.Polygon(corners))
        west = corners[:, 0].min()
        lon, lat = self.centres.T
        return np.flatnonzero(shapely.contains_xy(area, (lon - west) % 360 + west, lat))

    @cached_property
    def index(self) -> shapely.STRtree:
        """A spatial index of the rows' shapes."""
        return shapely.STRtree(self.shapes)


def polygons_of(shapes: NDArray[np.object_]) -> tuple[NDArray[np.object_], NDArray[np.intp]]:
    """The shapes' parts and each one's owner. Unlike `get_parts`, it copies no plain polygon."""
    is_plain = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
    plain, others = np.flatnonzero(is_plain), np.flatnonzero(~is_plain)
    parts, owners = shapely.get_parts(shapes[others], return_index=True)
    return np.r_[shapes[plain], parts], np.r_[plain, others[owners]]


def bounds_of_shapes(shapes: NDArray[np.object_]) -> Bounds | None:
    """The box that shows these shapes, or None if all are missing."""
    boxes = shapely.bounds(polygons_of(shapes)[0])
    boxes = boxes[np.isfinite(boxes[:, 0])]
    if not len(boxes):
        return None
    far = ((boxes[:, :2] >= _FAR_HAWAII[:2]) & (boxes[:, 2:] <= _FAR_HAWAII[2:])).all(axis=1)
    if not far.all():
        boxes = boxes[~far]
    if np.ptp(boxes[:, ::2]) > 180:
        boxes[boxes[:, 0] > 0, ::2] -= 360
    (west, south), (east, north) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    return float(west), float(south), float(east), float(north)


def _dissolve(areas: Outlines, digits: int) -> Outlines:
    """Merge the areas whose IDs begin with the same digits."""
    present = ~shapely.is_missing(areas.shapes)
    shapes = areas.shapes[present]
    groups = pd.Series(shapes).groupby(areas.ids[present].astype(f"U{digits}")).indices
    merged = np.empty(len(groups), dtype=object)
    for position, members in enumerate(groups.values()):
        merged[position] = _without_slivers(_union(shapes[members]))
    return Outlines(np.array(list(groups), dtype=str), merged)


def _union(shapes: NDArray[np.object_]) -> shapely.Geometry:
    """Union by shared edges where they match exactly, which is many times faster."""
    try:
        merged = shapely.coverage_union_all(shapes)
    except shapely.errors.GEOSException:
        return shapely.union_all(shapes)
    return merged if merged.is_valid else shapely.union_all(shapes)


def _without_slivers(shape: shapely.Geometry) -> shapely.Geometry:
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, shapely.Polygon)]
    filled = [shapely.Polygon(p.exterior, [*filter(_is_wide, p.interiors)]) for p in parts]
    return filled[0] if len(filled) == 1 else shapely.MultiPolygon(filled)


def _is_wide(ring: shapely.LinearRing) -> bool:
    return (ring.length / 2) ** 2 < _SLIVER_ELONGATION * shapely.Polygon(ring).area
