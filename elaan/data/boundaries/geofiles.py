"""Opening a geographic file, whose format is told by its content and not by its name.

GDAL has formats, and corners of GeoJSON and KML, that follow links to other files and hosts. So it
is shown only checked copies of shapefiles and GeoPackages, in a folder that holds nothing else.
"""

import re
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import geopandas as gpd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pyogrio

from elaan.data import limits
from elaan.data.boundaries.geotext import read_geojson, read_kml, text_encoding
from elaan.data.formats.archives import extract, is_zip, member_name, members, open_zip
from elaan.errors import ElaanError

SHAPEFILE_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
# What else comes with a shapefile, and says nothing that a map needs.
SHAPEFILE_EXTRAS = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix", ".shp.xml", ".iso.xml")
_ACCEPTED = "Give a shapefile (zipped or not), GeoJSON, GeoPackage, GeoParquet or KML."
_HEAD_BYTES = 16_384
_SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_UNREAD_FORMATS = {
    "TopoJSON": r'"type"\s*:\s*"Topology"',
    "Esri JSON": r'"esriGeometry',
    "GML": r"opengis\.net/gml",
    "GeoJSON with other text before it": r'"FeatureCollection"',
    "a web page": r"(?i)<html|<!doctype html",
    "a GDAL virtual file, which only points to other files": r"<OGRVRT|gdal_streamed_alg",
}


@dataclass(frozen=True, eq=False)
class FileLayer:
    """One set of shapes with its attributes. `name` says where it is, for messages."""

    name: str
    format: str
    frame: gpd.GeoDataFrame


def is_geofile(path: Path) -> bool:
    """Whether a file, or something in a zip, holds shapes."""
    if not is_zip(path):
        return _format_of(path) is not None
    with open_zip(path) as archive:
        for member in members(archive):
            with archive.open(member) as packed:
                if _format_of_head(packed.read(_HEAD_BYTES)):
                    return True
    return False


def read_geofile(path: Path) -> gpd.GeoDataFrame:
    """The shapes and attributes of a file that holds one layer."""
    layers = read_layers(path)
    if len(layers) > 1:
        raise ElaanError(
            f"{path.name} holds {len(layers)} layers ({'; '.join(x.name for x in layers[:5])}). "
            "Save the one that holds the table as a file of its own."
        )
    return layers[0].frame


def read_layers(path: Path) -> list[FileLayer]:
    """Every layer of a file, or of the files in a zip."""
    limits.check_file(path)
    layers = _read_zip(path) if is_zip(path) else _read_file(path, path.name)
    if not layers:
        raise ElaanError(f"{path.name} holds no shapes. {_ACCEPTED}")
    return layers


def _read_zip(path: Path) -> list[FileLayer]:
    layers = []
    with open_zip(path) as archive, tempfile.TemporaryDirectory() as scratch:
        # Folders stay apart, since each may hold a shapefile of the same name.
        folders: dict[str, Path] = {}
        files = []
        for member in members(archive):
            inside = member.filename.removesuffix(member_name(member))
            folder = folders.setdefault(inside, Path(scratch, str(len(folders))))
            folder.mkdir(exist_ok=True)
            files.append(extract(archive, member, folder))
        holding_shapes = [file for file in files if _format_of(file)]
        for file in holding_shapes:
            name = f"{file.name} in {path.name}" if len(holding_shapes) > 1 else path.name
            layers += _read_file(file, name)
        if not layers and any(is_zip(file) for file in files):
            raise ElaanError(f"{path.name} holds other zips. Unzip it, and give the files inside.")
    return layers


def _read_file(path: Path, name: str) -> list[FileLayer]:
    form = _format_of(path)
    if form is None:
        raise ElaanError(_not_shapes(path, name))
    with _refusing_damage(name, form):
        if form == "GeoPackage":
            return _read_geopackage(path, name)
        readers = {
            "shapefile": _read_shapefile,
            "GeoParquet": _read_geoparquet,
            "GeoJSON": read_geojson,
            "KML": read_kml,
        }
        frame = readers[form](path, name)
    limits.check_shape(name, *frame.shape)
    return [FileLayer(name, form, frame)] if len(frame) else []


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _format_of(path: Path) -> str | None:
    head = _head(path)
    if head.startswith(b"PAR1"):
        try:
            return "GeoParquet" if b"geo" in (pq.read_schema(path).metadata or {}) else None
        except (pa.ArrowException, OSError):
            return None
    # An index begins just as its shapefile does.
    return None if path.suffix.lower() == ".shx" else _format_of_head(head)


def _format_of_head(head: bytes) -> str | None:
    if head.startswith(_SHAPEFILE_MARK):
        return "shapefile"
    if head.startswith(b"SQLite format 3\x00"):
        return "GeoPackage"
    text = head.decode(text_encoding(head), "replace").lstrip("\x1e \t\r\n")
    if text.startswith(("{", "[")):
        is_geojson = re.search(r'"(Feature|FeatureCollection|features|coordinates)"', text)
        return "GeoJSON" if is_geojson and not re.search('"esriGeometry|"Topology"', text) else None
    return "KML" if text.startswith("<") and re.search(r"<(\w+:)?kml[\s>]", text) else None


def _not_shapes(path: Path, name: str) -> str:
    head = _head(path)
    if path.suffix.lower() in SHAPEFILE_COMPANIONS:
        return (
            f"{name} is only a part of a shapefile. Give {path.stem}.shp, with its .shx, .dbf "
            "and .prj files beside it, or a zip of them all."
        )
    if head.startswith(b"PAR1"):
        return f"{name} is Parquet with no shapes in it, or was cut short. {_ACCEPTED}"
    text = head.decode(text_encoding(head), "replace")
    for form, mark in _UNREAD_FORMATS.items():
        if re.search(mark, text):
            return f"{name} is {form}, and cannot be read as boundaries. {_ACCEPTED}"
    return f"{name} is not a boundary file. {_ACCEPTED}"


@contextmanager
def _refusing_damage(name: str, form: str) -> Iterator[None]:
    try:
        yield
    except ElaanError:
        raise
    except Exception as error:  # Five parsers, each with errors of its own for a broken file.
        raise ElaanError(
            f"{name} ({form}) is damaged or was cut short: {str(error)[:200].rstrip('.')}. "
            "Download or save it again."
        ) from error


def _read_geoparquet(path: Path, name: str) -> gpd.GeoDataFrame:
    about = pq.read_metadata(path)
    limits.check_shape(name, about.num_rows, about.num_columns)
    stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    limits.check_unpacked(path, stored)
    with path.open("rb") as file:
        limits.check_unpacked(path, _expanded_bytes(file, about))
        frame = gpd.read_parquet(file)
    return frame.reset_index(drop=not any(frame.index.names))


def _expanded_bytes(file: BinaryIO, about: pq.FileMetaData) -> int:
    """Parquet stores a repeated text or shape once, so its size in memory can be any multiple."""
    columns = [about.schema.column(i).path for i in range(about.num_columns)]
    return sum(
        pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
        for batch in pq.ParquetFile(file, read_dictionary=columns).iter_batches()
        for column in batch.columns
        if pa.types.is_dictionary(column.type)
    )


def _read_shapefile(path: Path, name: str) -> gpd.GeoDataFrame:
    beside = {
        file.suffix.lower(): file
        for file in sorted(path.parent.iterdir(), key=lambda file: file.stem == path.stem)
        if file.stem.lower() == path.stem.lower() and file.suffix.lower() in SHAPEFILE_COMPANIONS
    }
    if lacking := [path.stem + suffix for suffix in (".shx", ".dbf") if suffix not in beside]:
        raise ElaanError(
            f"{name} needs {' and '.join(lacking)} beside it. A shapefile is several files: "
            "give them together, or a zip of them all."
        )
    if 2 * int.from_bytes(_head(path)[24:28], "big") > path.stat().st_size:
        raise ElaanError(f"{name} was cut short. Download or save it again.")
    with tempfile.TemporaryDirectory() as scratch:
        for suffix, file in (beside | {".shp": path}).items():
            shutil.copyfile(file, Path(scratch, f"shapes{suffix}"))
        return _read_with_gdal(Path(scratch, "shapes.shp"), name)


def _read_geopackage(path: Path, name: str) -> list[FileLayer]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copyfile(path, Path(scratch, "shapes.gpkg"))
        tables = _feature_tables(copy, name)
        names = [f"layer {table} of {name}" if len(tables) > 1 else name for table in tables]
        frames = [_read_with_gdal(copy, name, table) for table in tables]
    return [FileLayer(n, "GeoPackage", f) for n, f in zip(names, frames, strict=True) if len(f)]


def _feature_tables(path: Path, name: str) -> list[str]:
    """The plain tables of shapes. A view or a virtual table could compute or fetch its rows."""
    with closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT name, rootpage, sql FROM sqlite_master").fetchall()
        stored = {table for table, page, _ in schema if page}
        if not {"gpkg_contents", "gpkg_geometry_columns"} <= stored:
            raise ElaanError(f"{name} is an SQLite database, but no GeoPackage. {_ACCEPTED}")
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
