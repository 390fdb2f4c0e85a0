"""Shapefiles, dBase files, GeoPackages and file geodatabases, read by GDAL.

GDAL has formats, and corners of GeoJSON and KML, that follow links to other files and hosts. So it
is shown only checked copies of these four, in a folder that holds nothing else.
"""

import re
import shutil
import sqlite3
import struct
import tempfile
import warnings
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from elaan.data import limits
from elaan.data.files.damage import refusing_damage
from elaan.data.files.formats import SHAPEFILE_COMPANIONS, head_of
from elaan.errors import ElaanError

_GEODATABASE_PART = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")


def read_shapefile(path: Path, name: str) -> gpd.GeoDataFrame:
    beside = _companions(path)
    if lacking := [path.stem + suffix for suffix in (".shx", ".dbf") if suffix not in beside]:
        raise ElaanError(
            f"{name} needs {' and '.join(lacking)} beside it. A shapefile is several files: "
            "give them together, or a zip of them all."
        )
    if 2 * int.from_bytes(head_of(path)[24:28], "big") > path.stat().st_size:
        raise ElaanError(f"{name} was cut short. Download or save it again.")
    with tempfile.TemporaryDirectory() as scratch:
        for suffix, file in (beside | {".shp": path}).items():
            shutil.copyfile(file, Path(scratch, f"shapes{suffix}"))
        return _read_with_gdal(Path(scratch, "shapes.shp"), name)


def read_dbase(path: Path) -> pd.DataFrame:
    """A table on its own, or a shapefile's attributes."""
    n_rows, header_bytes, row_bytes = struct.unpack("<IHH", head_of(path)[4:12])
    if header_bytes + n_rows * row_bytes > path.stat().st_size:
        raise ElaanError(f"{path.name} (dBase) was cut short. Download or save it again.")
    with tempfile.TemporaryDirectory() as scratch, refusing_damage(path.name, "dBase"):
        if code_page := _companions(path).get(".cpg"):
            shutil.copyfile(code_page, Path(scratch, "table.cpg"))
        return _read_with_gdal(shutil.copyfile(path, Path(scratch, "table.dbf")), path.name)


def read_geopackage(path: Path, name: str) -> dict[str, gpd.GeoDataFrame]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copyfile(path, Path(scratch, "shapes.gpkg"))
        return {table: _read_with_gdal(copy, name, table) for table in _feature_tables(copy, name)}


def read_geodatabase(catalogue: Path, name: str) -> dict[str, gpd.GeoDataFrame]:
    """The layers that have shapes, from the folder that the catalogue lies in."""
    folder = catalogue.parent
    parts = [file for file in folder.iterdir() if _GEODATABASE_PART.fullmatch(file.name.lower())]
    limits.check_size(name, sum(file.stat().st_size for file in parts))
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        (copy := Path(scratch, "shapes.gdb")).mkdir()
        for file in parts:
            shutil.copyfile(file, copy / file.name.lower())
        layers = [layer for layer, shapes in pyogrio.list_layers(copy) if shapes]
        return {layer: _read_with_gdal(copy, name, layer) for layer in layers}


def _companions(path: Path) -> dict[str, Path]:
    return {
        file.suffix.lower(): file
        for file in sorted(path.parent.iterdir(), key=lambda file: file.stem == path.stem)
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in SHAPEFILE_COMPANIONS
    }


def _feature_tables(path: Path, name: str) -> list[str]:
    """The plain tables of shapes. A view or a virtual table could compute or fetch its rows."""
    with closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT name, rootpage, sql FROM sqlite_master").fetchall()
        stored = {table for table, page, _ in schema if page}
        if not {"gpkg_contents", "gpkg_geometry_columns"} <= stored:
            raise ElaanError(
                f"{name} is an SQLite database, but no GeoPackage. Export its table as CSV, or "
                "its shapes as a GeoPackage."
            )
        if any(re.search(r"(?i)\bVirtual[A-Z]+\W*\(", sql or "") for _, _, sql in schema):
            raise ElaanError(
                f"{name} links to other files. Export its layer of tracts as a new GeoPackage."
            )
        listed = database.execute("SELECT table_name FROM gpkg_geometry_columns").fetchall()
    return [table for (table,) in listed if table in stored]


def _read_with_gdal(path: Path, name: str, layer: str | None = None) -> gpd.GeoDataFrame:
    with warnings.catch_warnings():
        # GDAL warns of the rings that it mends, and the report covers those.
        warnings.simplefilter("ignore")
        about = pyogrio.read_info(path, layer=layer)
        limits.check_shape(name, about["features"], len(about["fields"]))
        try:
            return pyogrio.read_dataframe(path, layer=layer, on_invalid="fix")
        except UnicodeDecodeError:
            return pyogrio.read_dataframe(path, layer=layer, on_invalid="fix", encoding="latin-1")
