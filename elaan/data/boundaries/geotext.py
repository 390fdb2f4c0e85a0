"""GeoJSON and KML, read here so that no link inside them is ever followed."""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from elaan.data import limits
from elaan.data.formats.json_text import json_values
from elaan.errors import ElaanError

_DESCRIBED_FIELD = re.compile(r"<t[hd][^>]*>([^<]{1,64})</t[hd]>\s*<td[^>]*>([^<]*)</td>")


def read_geojson(path: Path, name: str) -> gpd.GeoDataFrame:
    """A feature collection, a list of features, or one feature a line."""
    features: list[dict[str, Any]] = []
    crs = None
    for value in json_values(path, name, to_shape):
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
    return frame_of_features([_as_feature(feature) for feature in features], crs, name)


def frame_of_features(features: list[dict[str, Any]], crs: Any, name: str) -> gpd.GeoDataFrame:
    """Features whose geometry is already a shape. `crs` is as the file gives it."""
    fields = pd.DataFrame([feature.get("properties") or {} for feature in features])
    if "id" not in fields and any("id" in feature for feature in features):
        fields["id"] = [feature.get("id") for feature in features]
    shapes = [feature.get("geometry") for feature in features]
    shapes = [shape if isinstance(shape, shapely.Geometry) else None for shape in shapes]
    return frame_of(fields, shapes, named_crs(crs, name))


def read_kml(path: Path, name: str) -> gpd.GeoDataFrame:
    """Each placemark's polygons or points, with its name and its data fields."""
    rows, shapes = [], []
    with path.open("rb") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.rpartition("}")[2] == "Placemark":
                rows.append(_kml_fields(element))
                shapes.append(_kml_shape(element))
                limits.check_shape(name, len(rows), 1)
                element.clear()
    return frame_of(pd.DataFrame(rows), shapes, CRS(4326))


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
        return shapely.GeometryCollection(value["geometries"])
    if kind == "Polygon" and "coordinates" in value:
        return _polygon(value["coordinates"])
    if kind == "MultiPolygon" and "coordinates" in value:
        return shapely.MultiPolygon([_polygon(rings) for rings in value["coordinates"]])
    return shapely.geometry.shape(value) if kind and "coordinates" in value else value


def _polygon(rings: list[Any]) -> shapely.Polygon:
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


def _kml_fields(placemark: ElementTree.Element) -> dict[str | None, str | None]:
    fields: dict[str | None, str | None] = {"name": placemark.findtext("{*}name")}
    fields.update(_DESCRIBED_FIELD.findall(placemark.findtext("{*}description") or ""))
    fields |= {x.get("name"): x.text for x in placemark.iterfind(".//{*}SimpleData")}
    return fields | {
        x.get("name"): x.findtext("{*}value") for x in placemark.iterfind(".//{*}Data")
    }


def _kml_shape(placemark: ElementTree.Element) -> shapely.Geometry:
    """A point beside a polygon only says where its label goes."""
    polygons = []
    for polygon in placemark.iterfind(".//{*}Polygon"):
        rings = [
            _kml_corners(ring)
            for side in ("outer", "inner")
            for ring in polygon.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
        ]
        polygons.append(_polygon(rings))
    points = [
        xy for at in placemark.iterfind(".//{*}Point/{*}coordinates") for xy in _kml_corners(at)
    ]
    if points and not polygons:
        return shapely.Point(np.array(points[0], dtype=float))
    return shapely.MultiPolygon(polygons)


def _kml_corners(coordinates: ElementTree.Element) -> list[list[str]]:
    text = re.sub(r",\s+", ",", coordinates.text or "")
    return [corner.split(",")[:2] for corner in text.split()]
