"""Names for a map with no basemap: states, then counties, each at the zooms where it fits."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from elaan.data import demo, places
from elaan.study.geography import Areas
from elaan.study.study import Study
from elaan.study.tiles import TILE_PIXELS

_LAST_ZOOM = 24
# Sizes on screen, in pixels.
_PER_LETTER, _SMALLEST_STATE, _LARGEST_STATE, _SMALLEST_COUNTY = 7.5, 10, 620, 80


def place_labels(study: Study) -> dict[str, Any]:
    """GeoJSON points with a name, a kind, and the zooms `from` and `to` at which they show."""
    geography, tracts = study.geography, study.tracts
    assert geography is not None
    labels = []
    states = dict(zip(study.geoids.astype("U2"), tracts["state"], strict=True))
    for code, at, zoom in _anchors(geography.states):
        name = states.get(code) or places.state_name(code)
        fits, outgrown = zoom + np.log2([_PER_LETTER * max(len(name), 4), _LARGEST_STATE])
        if code in places.POSTAL_CODES:
            labels.append(
                _label(
                    places.POSTAL_CODES[code], "state", at, zoom + np.log2(_SMALLEST_STATE), fits
                )
            )
        labels.append(_label(name, "state", at, fits, outgrown))
    counties = dict(zip(study.geoids.astype("U5"), tracts["county"], strict=True))
    for code, at, zoom in _anchors(geography.counties):
        name = counties.get(code) or places.county_name(code)
        labels.append(_label(name, "county", at, zoom + np.log2(_SMALLEST_COUNTY)))
    if study.fictional:
        labels += [_label(name, "city", (lon, lat), 4) for name, lon, lat in demo.city_points()]
    return {"type": "FeatureCollection", "features": labels}


def one_pixel_zooms(shapes: NDArray[np.object_]) -> NDArray[np.float64]:
    """The zoom at which each shape covers about one pixel; NaN if it is missing."""
    south, north = shapely.bounds(shapes)[:, 1::2].T
    stretch = 1 / np.cos(np.radians((south + north) / 2))
    side = np.sqrt(np.maximum(shapely.area(shapes), 1e-12) * stretch) / 360
    return -np.log2(side * TILE_PIXELS)


def _anchors(areas: Areas) -> list[tuple[str, tuple[float, float], float]]:
    """Each area's ID, a point well inside its largest part, and its one-pixel zoom."""
    parts, owner = shapely.get_parts(areas.shapes, return_index=True)
    by_size = np.argsort(-shapely.area(parts))
    owners, first = np.unique(owner[by_size], return_index=True)
    largest = parts[by_size[first]]
    points = shapely.centroid(largest)
    astray = ~shapely.contains(largest, points)
    points[astray] = shapely.point_on_surface(largest[astray])
    at = map(tuple, shapely.get_coordinates(points).tolist())
    zooms = one_pixel_zooms(areas.shapes[owners])
    return list(zip(areas.ids[owners].tolist(), at, zooms.tolist(), strict=True))


def _label(
    name: str, kind: str, at: tuple[float, float], first: float, last: float = _LAST_ZOOM
) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [round(degrees, 3) for degrees in at]},
        "properties": {"name": name, "kind": kind, "from": round(first), "to": round(last)},
    }
