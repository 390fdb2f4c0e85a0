"""TopoJSON, in which shapes are put together from the arcs that they share."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from elaan.data import limits
from elaan.data.files.json_text import json_values
from elaan.data.shape_formats.geojson import collection_of, frame_of_features, to_shape

_BYTES_A_CORNER = 24


def read_topojson(path: Path, name: str) -> dict[str, gpd.GeoDataFrame]:
    """Each of the topology's objects, as a layer."""
    (topology,) = json_values(path, name)
    shapes = _Shapes(path, topology)
    objects = topology["objects"]
    layers = {title: each["geometries"] for title, each in objects.items() if "geometries" in each}
    # Some programs make each feature an object of its own.
    if loose := [{"id": title} | each for title, each in objects.items() if title not in layers]:
        layers["other objects"] = loose
    frames = {}
    for title, members in layers.items():
        limits.check_shape(name, len(members), 1)
        features = [member | {"geometry": shapes.of(member)} for member in members]
        frames[title] = frame_of_features(features, topology.get("crs"), name)
    return frames


class _Shapes:
    def __init__(self, path: Path, topology: dict[str, Any]) -> None:
        transform = topology.get("transform") or {}
        self._scale = np.array(transform.get("scale", (1, 1)), float)[:2]
        self._shift = np.array(transform.get("translate", (0, 0)), float)[:2]
        # With a transform, each position after an arc's first is a step from the one before.
        self._arcs = [self._placed(arc, as_steps=bool(transform)) for arc in topology.pop("arcs")]
        self._path, self._limit, self._bytes = path, limits.unpacked_limit(path), 0

    def of(self, member: dict[str, Any]) -> shapely.Geometry | None:
        """A member's polygons or points. Lines are of no use to a map of areas."""
        kind = member.get("type")
        if kind == "GeometryCollection":
            return collection_of([s for m in member["geometries"] if (s := self.of(m))])
        if kind == "Point":
            return shapely.Point(self._placed([member["coordinates"]])[0])
        if kind == "MultiPoint":
            return shapely.MultiPoint(self._placed(member["coordinates"]))
        if kind == "Polygon":
            return to_shape({"type": kind, "coordinates": self._rings(member["arcs"])})
        if kind == "MultiPolygon":
            return to_shape({"type": kind, "coordinates": list(map(self._rings, member["arcs"]))})
        if kind not in (None, "LineString", "MultiLineString"):
            raise ValueError(f"“{kind}” is no type of shape")
        return None

    def _placed(self, positions: list[Any], as_steps: bool = False) -> np.ndarray:
        corners = np.array([position[:2] for position in positions], float).reshape(-1, 2)
        return (corners.cumsum(axis=0) if as_steps else corners) * self._scale + self._shift

    def _rings(self, rings: list[list[int]]) -> list[np.ndarray]:
        return [self._ring(ring) for ring in rings if ring]

    def _ring(self, numbers: list[int]) -> np.ndarray:
        """Arc ~i is arc i backwards. Each starts where the one before it ends."""
        arcs = [self._arcs[i] if i >= 0 else self._arcs[~i][::-1] for i in map(int, numbers)]
        # An arc may be used any number of times, so a small file can spell vast shapes.
        self._bytes += _BYTES_A_CORNER * sum(map(len, arcs))
        if self._bytes > self._limit:
            limits.check_unpacked(self._path, self._bytes)
        return np.concatenate([arcs[0], *(arc[1:] for arc in arcs[1:])])
