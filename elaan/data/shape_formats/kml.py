"""KML, read here so that no link inside it is ever followed."""

import re
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from elaan.data import limits
from elaan.data.shape_formats.geojson import frame_of, polygon_of

_DESCRIBED_FIELD = re.compile(r"<t[hd][^>]*>([^<]{1,64})</t[hd]>\s*<td[^>]*>([^<]*)</td>")


def read_kml(path: Path, name: str) -> gpd.GeoDataFrame:
    """Each placemark's polygons or points, with its name and its data fields."""
    rows, shapes = [], []
    with path.open("rb") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.rpartition("}")[2] == "Placemark":
                rows.append(_fields(element))
                shapes.append(_shape(element))
                limits.check_shape(name, len(rows), 1)
                element.clear()
    return frame_of(pd.DataFrame(rows), shapes, CRS(4326))


def _fields(placemark: ElementTree.Element) -> dict[str | None, str | None]:
    fields: dict[str | None, str | None] = {"name": placemark.findtext("{*}name")}
    fields.update(_DESCRIBED_FIELD.findall(placemark.findtext("{*}description") or ""))
    fields |= {x.get("name"): x.text for x in placemark.iterfind(".//{*}SimpleData")}
    return fields | {
        x.get("name"): x.findtext("{*}value") for x in placemark.iterfind(".//{*}Data")
    }


def _shape(placemark: ElementTree.Element) -> shapely.Geometry:
    """A point beside a polygon only says where its label goes."""
    polygons = []
    for polygon in placemark.iterfind(".//{*}Polygon"):
        rings = [
            _corners(ring)
            for side in ("outer", "inner")
            for ring in polygon.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
        ]
        polygons.append(polygon_of(rings))
    points = [xy for at in placemark.iterfind(".//{*}Point/{*}coordinates") for xy in _corners(at)]
    if points and not polygons:
        return shapely.Point(np.array(points[0], dtype=float))
    return shapely.MultiPolygon(polygons)


def _corners(coordinates: ElementTree.Element) -> list[list[str]]:
    text = re.sub(r",\s+", ",", coordinates.text or "")
    return [corner.split(",")[:2] for corner in text.split()]
