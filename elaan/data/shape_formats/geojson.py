"""GeoJSON, read here so that no link inside it is ever followed."""

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from elaan.data import limits
from elaan.data.files.json_text import is_cut_off, json_values
from elaan.errors import ElaanError

# Among a frame's attrs: the server has more features than it sent.
CUT_OFF = "cut off"


def read_geojson(path: Path, name: str) -> gpd.GeoDataFrame:
    """A feature collection, a list of features, or one feature a line."""
    features: list[dict[str, Any]] = []
    crs, cut_off = None, False
    for value in json_values(path, name, to_shape):
        cut_off = is_cut_off(value)
        if isinstance(value, dict):
            crs = value.get("crs") or crs
            value = value.get("features", [value])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            raise ElaanError(
                f"{name} holds bare shapes with no IDs. Save it as a GeoJSON feature collection "
                "with a GEOID property."
            )
        features += value
        limits.check_shape(name, len(features), 1)
    frame = frame_of_features([_as_feature(feature) for feature in features], crs, name)
    frame.attrs[CUT_OFF] = cut_off
    return frame


def frame_of_features(features: list[dict[str, Any]], crs: Any, name: str) -> gpd.GeoDataFrame:
    """Features whose geometry is already a shape. `crs` is as the file gives it."""
    fields = pd.DataFrame([feature.get("properties") or {} for feature in features])
    if "id" not in fields and any("id" in feature for feature in features):
        fields["id"] = [feature.get("id") for feature in features]
    shapes = [feature.get("geometry") for feature in features]
    shapes = [shape if isinstance(shape, shapely.Geometry) else None for shape in shapes]
    return frame_of(fields, shapes, named_crs(crs, name))


def frame_of(fields: pd.DataFrame, shapes: list[Any], crs: CRS | None) -> gpd.GeoDataFrame:
    fields = fields.reindex(range(len(shapes))).drop(columns="geometry", errors="ignore")
    return gpd.GeoDataFrame(fields, geometry=gpd.GeoSeries(shapes, crs=crs))


def _as_feature(record: dict[str, Any]) -> dict[str, Any]:
    """A city's portal gives plain records, with the shape as one of the fields."""
    if "properties" in record or record.get("type") == "Feature":
        return record
    shapes = {name: cell for name, cell in record.items() if isinstance(cell, shapely.Geometry)}
    return {
        "properties": {name: cell for name, cell in record.items() if name not in shapes},
        "geometry": max(shapes.values(), key=shapely.get_dimensions, default=None),
    }


def to_shape(value: dict[str, Any]) -> Any:
    """Turn each geometry into a shape as it is parsed: as lists, a nation would not fit."""
    kind = value.get("type")
    if kind == "GeometryCollection":
        return collection_of(value["geometries"])
    if kind == "Polygon" and "coordinates" in value:
        return polygon_of(value["coordinates"])
    if kind == "MultiPolygon" and "coordinates" in value:
        return shapely.MultiPolygon([polygon_of(rings) for rings in value["coordinates"]])
    return shapely.geometry.shape(value) if kind and "coordinates" in value else value


def collection_of(members: list[Any]) -> shapely.GeometryCollection:
    """Collections within it are flattened, so that no depth of them ever reaches GEOS."""
    parts = (m.geoms if isinstance(m, shapely.GeometryCollection) else [m] for m in members)
    return shapely.GeometryCollection([part for each in parts for part in each])


def polygon_of(rings: list[Any]) -> shapely.Polygon:
    if not rings or len(rings[0]) < 3:
        return shapely.Polygon()
    shell, *holes = (np.array(ring, dtype=float)[:, :2] for ring in rings if len(ring) >= 3)
    if not all(np.isfinite(ring).all() for ring in (shell, *holes)):
        raise ValueError("a coordinate is not a number")
    return shapely.Polygon(shell, holes)


def named_crs(crs: Any, name: str) -> CRS | None:
    """Older GeoJSON may name its system. Without one it is in degrees, which is checked later."""
    if not crs:
        return None
    said = str(crs.get("properties", crs) if isinstance(crs, dict) else crs)
    if re.search("CRS:?8[34]", said):
        return CRS(4326)
    code = re.search(r"(?i)(epsg|esri|code)\W+(?:[\d.]+[:/])?(\d{4,6})\b", said)
    try:
        return (
            CRS.from_authority(code[1].upper().replace("CODE", "EPSG"), code[2]) if code else None
        )
    except CRSError as error:
        raise ElaanError(
            f"{name} names a coordinate system that is not known: {said[:100]}. "
            "Save it again in longitude and latitude (EPSG:4326)."
        ) from error
