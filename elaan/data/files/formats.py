"""Naming a file's format, by its content and not by its name."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from elaan.data.files.archives import open_zip
from elaan.data.files.json_text import without_assignment
from elaan.data.files.unread_formats import UNREAD_ZIPS, unread_format


@dataclass(frozen=True)
class Format:
    """A kind of file. One that is not read has a `remedy`, the way to get a table out of it."""

    name: str
    has_shapes: bool = False
    remedy: str = ""


ZIP = Format("a zip")
GZIP, BZIP2, XZ = Format("gzip"), Format("bzip2"), Format("xz")

TEXT = Format("delimited text")
EXCEL = Format("Excel")
JSON = Format("JSON")
PARQUET = Format("Parquet")
FEATHER = Format("Feather")
R_DATA = Format("R data")
STATA = Format("Stata")
DBASE = Format("dBase")

SHAPEFILE = Format("shapefile", has_shapes=True)
GEOPACKAGE = Format("GeoPackage", has_shapes=True)
GEODATABASE = Format("file geodatabase", has_shapes=True)
GEOPARQUET = Format("GeoParquet", has_shapes=True)
GEOJSON = Format("GeoJSON", has_shapes=True)
ESRI_JSON = Format("Esri JSON", has_shapes=True)
TOPOJSON = Format("TopoJSON", has_shapes=True)
KML = Format("KML", has_shapes=True)
TEXT_WITH_SHAPES = Format("shapes in a table's cells", has_shapes=True)

HEAD_BYTES = 16_384
SHAPEFILE_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
# What else comes with a shapefile, and says nothing that a map needs.
SHAPEFILE_EXTRAS = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix", ".shp.xml", ".iso.xml")
# The table that lists a geodatabase's other tables, and stands for its whole folder.
GEODATABASE_CATALOGUE = "a00000001.gdbtable"

# By their first bytes. The first that fits is taken.
_SIGNATURES = {
    rb"PK\x03\x04|PK\x05\x06": ZIP,
    rb"\x1f\x8b": GZIP,
    rb"BZh[1-9]1AY": BZIP2,
    rb"\xfd7zXZ": XZ,
    rb"RD[XAB][23]\r?\n|[XB]\n\0*[\x02\x03]\0|A\r?\n[23]\r?\n\d+\r?\n": R_DATA,
    rb"PAR1": PARQUET,
    rb"ARROW1\0": FEATHER,
    rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00": STATA,
    # A version, a date, the sizes, and the name and type of the first field.
    rb"[\x03-\x05\x30-\x32\x43\x83\x8b\xcb\xf5].[\0-\x0c][\0-\x1f]...\0.{35}[A-Z]": DBASE,
    rb"\0\0\x27\x0a": SHAPEFILE,
    rb"SQLite format 3\0": GEOPACKAGE,
}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SHAPEFILE_INDEX = Format(
    "only a part of a shapefile",
    remedy="Give the .shp, with its .shx, .dbf and .prj files beside it, or a zip of them all.",
)
# A title in brackets is no JSON.
_JSON_START = re.compile(r'\{\s*["}]|\[\s*(?:[\[{\]]|"[^"\n]*"\s*,[^\n]*\]\s*\n\s*\[)')
_WKT = r"(?i:(?:MULTI)?POLYGON ?(?:ZM?|M)? ?\(\s*\()"
# As hexadecimal, in either byte order: a polygon or several, with any of PostGIS's flags.
_WKB = r"(?:010[36]0000[0-9A-Fa-f]0|00[0-9A-Fa-f]000000[36])[0-9A-Fa-f]{100}"
_GEOJSON = r'''"type"+\s*:\s*"+(?:Multi)?Polygon"'''
POLYGON_IN_TEXT = re.compile(rf"\b{_WKT}|\b{_WKB}|{_GEOJSON}")


def format_of(path: Path) -> Format:
    """A file's format. What is nothing else is taken for delimited text."""
    form = format_of_head(head_of(path), path.name)
    if form == ZIP:
        return _format_of_zip(path)
    return GEOPARQUET if form == PARQUET and _declares_shapes(path) else form


def format_of_head(head: bytes, name: str) -> Format:
    """As far as the first bytes show: a workbook looks like any zip, and GeoParquet is Parquet."""
    if name.lower() == GEODATABASE_CATALOGUE:
        return GEODATABASE
    for signature, form in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            # An index begins just as its shapefile does.
            return _SHAPEFILE_INDEX if form == SHAPEFILE and name.lower().endswith(".shx") else form
    text = without_assignment(as_text(head))
    if text.startswith("<") and re.search(r"<(\w+:)?kml[\s>]", text):
        return KML
    if unread := unread_format(head, text, name):
        return Format(unread[0], remedy=unread[1])
    if head.startswith(_OLD_EXCEL):
        return EXCEL
    if _JSON_START.match(text):
        return _format_of_json(text)
    return TEXT_WITH_SHAPES if "\0" not in text and POLYGON_IN_TEXT.search(text) else TEXT


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def as_text(head: bytes) -> str:
    """A file's first characters that are not blank, in whichever form of Unicode it has."""
    return head.decode(json.detect_encoding(head[:4]), "replace").lstrip("\ufeff\x1e \t\r\n")


def _format_of_zip(path: Path) -> Format:
    with open_zip(path) as archive:
        names = archive.namelist()
    if unread := next((UNREAD_ZIPS[name] for name in names if name in UNREAD_ZIPS), None):
        return Format(unread[0], remedy=unread[1])
    return EXCEL if "xl/workbook.xml" in names else ZIP


def _format_of_json(text: str) -> Format:
    if re.search(r'"type"\s*:\s*"Topology"|"arcs"\s*:\s*\[', text):
        return TOPOJSON
    if re.search(r'"esriGeometry|"attributes"\s*:\s*\{', text) and '"Feature' not in text:
        # A long list of fields may fill the head before any feature comes.
        has_shapes = re.search(r'"geometry"\s*:\s*\{', text) or '"attributes"' not in text
        return ESRI_JSON if has_shapes else JSON
    # Records with a point in each are a table.
    is_geojson = re.search(r'"Feature(?:Collection)?"|"coordinates"\s*:\s*\[\s*\[', text)
    return GEOJSON if is_geojson else JSON


def _declares_shapes(path: Path) -> bool:
    try:
        return b"geo" in (pq.read_schema(path).metadata or {})
    except (pa.ArrowException, OSError, UnicodeError):
        return False
