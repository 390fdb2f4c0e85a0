"""What orients a map with no basemap: state borders, and names at the zooms where they fit."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from elaan.data.ids import fips
from elaan.maps.insets import COVERS, insets
from elaan.maps.tiles import TILE_PIXELS
from elaan.places.geography import Geography, Outlines, polygons_of
from elaan.places.regions import regions
from elaan.study.study import Study

_LAST_ZOOM = 24
_BORDER_TOLERANCE = 0.006  # degrees
# Sizes on screen, in pixels.
_PER_LETTER, _SMALLEST_STATE, _LARGEST_STATE, _SMALLEST_COUNTY = 8, 10, 620, 80


def place_labels(study: Study, geography: Geography) -> dict[str, Any]:
    """GeoJSON: the borders, the insets' covers, and points with a name, a kind and their zooms."""
    labels = []
    names = {code: place.name for code, place in regions(study.places).items()}
    for code, at, zoom in _label_spots(geography.states) if len(geography.states.ids) > 1 else ():
        name = names.get(code) or fips.state_name(code)
        sizes = [_SMALLEST_STATE, _PER_LETTER * max(len(name), 4), _LARGEST_STATE]
        seen, fits, outgrown = zoom + np.log2(sizes)
        if code in fips.POSTAL_CODES:
            labels.append(_label(fips.POSTAL_CODES[code], "state", at, seen, fits))
        labels.append(_label(name, "state", at, fits, outgrown))
    for code, at, zoom in _label_spots(geography.counties):
        name = names.get(code) or fips.county_name(code)
        labels.append(_label(name, "county", at, max(zoom + np.log2(_SMALLEST_COUNTY), 7)))
    for inset in (every := insets(geography)):
        west, south, east, _ = inset.frame
        labels.append(_label(inset.name, "inset", ((west + east) / 2, south), 0))
    covers = shapely.multipolygons([shapely.box(*box) for box in COVERS])
    shapes = {"borders": state_borders(geography.states)}
    shapes |= {"cover": shapely.geometry.mapping(covers)} if every else {}
    others = [
        {"type": "Feature", "geometry": shape, "properties": {"kind": kind}}
        for kind, shape in shapes.items()
    ]
    return {"type": "FeatureCollection", "features": [*others, *labels]}


def state_borders(states: Outlines) -> dict[str, Any]:
    """Where two states meet, as GeoJSON for distant views. The coast is no part of it."""
    shapes = shapely.simplify(states.shapes, _BORDER_TOLERANCE, preserve_topology=False)
    rings = shapely.boundary(shapes)
    lines = []
    surroundings = shapely.buffer(shapely.envelope(shapes), 0.1)
    for one, other in shapely.STRtree(shapes).query(surroundings).T:
        if one < other:
            # Edges from different editions, or simplified apart, do not meet exactly.
            near = shapely.clip_by_rect(rings[other], *surroundings[one].bounds)
            lines.append(rings[one].intersection(near.buffer(3 * _BORDER_TOLERANCE, quad_segs=1)))
    parts = [part for part in shapely.get_parts(np.array(lines, dtype=object)) if part.length]
    coordinates = [shapely.get_coordinates(part).round(3).tolist() for part in parts]
    return {"type": "MultiLineString", "coordinates": coordinates}


def one_pixel_zooms(shapes: NDArray[np.object_]) -> NDArray[np.float64]:
    """The zoom at which each shape covers about one pixel; NaN if it is missing."""
    south, north = shapely.bounds(shapes)[:, 1::2].T
    stretch = 1 / np.cos(np.radians((south + north) / 2))
    side = np.sqrt(np.maximum(shapely.area(shapes), 1e-12) * stretch) / 360
    return -np.log2(side * TILE_PIXELS)


def label_points(shapes: NDArray[np.object_]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each shape's position, a point well inside its largest part, and its one-pixel zoom."""
    parts, owner = polygons_of(shapes)
    by_size = np.argsort(-shapely.area(parts))
    owners, first = np.unique(owner[by_size], return_index=True)
    largest = parts[by_size[first]]
    points = shapely.centroid(largest)
    astray = ~shapely.contains(largest, points)
    points[astray] = shapely.point_on_surface(largest[astray])
    return owners, shapely.get_coordinates(points), one_pixel_zooms(shapes[owners])


def _label_spots(areas: Outlines) -> list[tuple[str, tuple[float, float], float]]:
    owners, points, zooms = label_points(areas.shapes)
    return list(zip(areas.ids[owners].tolist(), points.tolist(), zooms.tolist(), strict=True))


def _label(
    name: str, kind: str, at: tuple[float, float], first: float, last: float = _LAST_ZOOM
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [round(degrees, 3) for degrees in at]},
        "properties": {"name": name, "kind": kind, "from": round(first), "to": round(last)},
    }
