"""The JSON that an ArcGIS server answers with, unless it is asked for GeoJSON."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from elaan.data import limits
from elaan.data.files.json_text import is_cut_off, json_values
from elaan.data.shape_formats.geojson import CUT_OFF, frame_of_features, polygon_of

# Esri's own number for the web's projection.
_WEB_MERCATOR = {102100: 3857, 102113: 3857}


def read_esri_json(path: Path, name: str) -> gpd.GeoDataFrame:
    """One answer, or several pages saved one after another."""
    pages = list(json_values(path, name, _to_shape))
    pages = [page if isinstance(page, dict) else {"features": page} for page in pages]
    features = [
        {"properties": feature.get("attributes"), "geometry": feature.get("geometry")}
        for page in pages
        for feature in page.get("features", [page])
    ]
    limits.check_shape(name, len(features), 1)
    system = pages[0].get("spatialReference") or {}
    code = system.get("latestWkid") or _WEB_MERCATOR.get(system.get("wkid", 0), system.get("wkid"))
    crs = code and f"{'ESRI' if int(code) > 100_000 else 'EPSG'}:{code}"
    frame = frame_of_features(features, crs, name)
    frame.attrs[CUT_OFF] = is_cut_off(pages[-1])
    return frame


def _to_shape(value: dict[str, Any]) -> Any:
    shape = value.get("geometry")
    if isinstance(shape, dict) and "rings" in shape:
        rings = [polygon_of([ring]) for ring in shape["rings"]]
        # Outlines and holes come in one list, and a ring within another is its hole.
        lines = shapely.union_all(shapely.get_exterior_ring(rings)) if rings[1:] else None
        value["geometry"] = shapely.build_area(lines) if rings[1:] else next(iter(rings), None)
    elif isinstance(shape, dict) and isinstance(shape.get("x"), int | float):
        value["geometry"] = shapely.Point(shape["x"], shape["y"])
    elif isinstance(shape, dict) and shape.get("points"):
        value["geometry"] = shapely.MultiPoint([point[:2] for point in shape["points"]])
    return value
