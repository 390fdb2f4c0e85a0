"""Opening a geographic file, whose format is told by its content and not by its name."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import geopandas as gpd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from elaan.data import limits
from elaan.data.boundaries.gdal_files import (
    GEODATABASE_CATALOGUE,
    SHAPEFILE_COMPANIONS,
    read_geodatabase,
    read_geopackage,
    read_shapefile,
)
from elaan.data.boundaries.geotext import read_geojson, read_kml
from elaan.data.boundaries.shape_cells import has_shape_cells, read_shape_cells
from elaan.data.boundaries.topology import read_topojson
from elaan.data.formats.archives import extract, is_zip, member_name, members, open_zip
from elaan.data.formats.compressed import is_compressed, unpacked, unpacked_head
from elaan.data.formats.json_text import shapes_in_json
from elaan.data.formats.refusals import HEAD_BYTES, as_text, head_of, refusing_damage, unread_format
from elaan.data.formats.workbooks import is_workbook
from elaan.errors import ElaanError

# What else comes with a shapefile, and says nothing that a map needs.
SHAPEFILE_EXTRAS = (".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".fix", ".shp.xml", ".iso.xml")
_ACCEPTED = (
    "Give a shapefile, GeoJSON, TopoJSON, GeoPackage, GeoParquet, KML, a file geodatabase, or a "
    "table with a column of WKT; zipped or not."
)
_SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_IN_CELLS = "shapes in a table's cells"
_GEODATABASE = "file geodatabase"
_UNREAD_FORMATS = {
    "Esri JSON (ask the server for f=geojson)": r'"esriGeometry',
    "GeoJSON with other text before it": r'"FeatureCollection"',
}


@dataclass(frozen=True, eq=False)
class FileLayer:
    """One set of shapes with its attributes. `name` says where it is, for messages.

    `title` is what tells it from the other layers of its file or zip.
    """

    name: str
    format: str
    frame: gpd.GeoDataFrame
    title: str = ""


def is_geofile(path: Path) -> bool:
    """Whether a file, or something in a zip, holds shapes. A table must have polygons."""
    if path.is_dir():
        return (path / GEODATABASE_CATALOGUE).is_file()
    if not is_zip(path):
        return _format_of(path) is not None
    with open_zip(path) as archive:
        for member in members(archive):
            with archive.open(member) as packed:
                if _format_of_head(packed.read(HEAD_BYTES), member_name(member)):
                    return True
    return False


def read_layers(path: Path) -> list[FileLayer]:
    """Every layer of a file, of the files in a zip, or of a geodatabase's folder."""
    if path.is_dir() and is_geofile(path):
        layers = _read_file(path / GEODATABASE_CATALOGUE, path.name)
    else:
        limits.check_file(path)
        is_archive = is_zip(path) and not is_workbook(path)
        layers = _read_zip(path) if is_archive else _read_file(path, path.name)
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
    if is_compressed(path):
        with unpacked(path) as inner:
            return _read_file(inner, name)
    # A workbook or a Parquet file shows whether its cells hold shapes only once it is read.
    is_typed = is_workbook(path) or head_of(path).startswith(b"PAR1")
    form = _format_of(path) or (_IN_CELLS if is_typed and not unread_format(path) else None)
    if form is None:
        raise ElaanError(_not_shapes(path, name))
    with refusing_damage(name, form):
        frames = _frames(path, name, form)
    layers = []
    for title, frame in frames.items():
        limits.check_shape(name, *frame.shape)
        if len(frame):
            own = f"layer {title} of {name}" if len(frames) > 1 else name
            layers.append(FileLayer(own, form, frame, title if len(frames) > 1 else name))
    return layers


def _frames(path: Path, name: str, form: str) -> dict[str, gpd.GeoDataFrame]:
    if form == _GEODATABASE:
        return read_geodatabase(path.parent, name)
    layered = {"GeoPackage": read_geopackage, "TopoJSON": read_topojson}
    if form in layered:
        return layered[form](path, name)
    single = {
        "shapefile": read_shapefile,
        "GeoParquet": _read_geoparquet,
        "GeoJSON": read_geojson,
        "KML": read_kml,
        _IN_CELLS: read_shape_cells,
    }
    return {"": single[form](path, name)}


def _format_of(path: Path) -> str | None:
    head = unpacked_head(path)
    if head.startswith(b"PAR1") and not is_compressed(path):
        try:
            return "GeoParquet" if b"geo" in (pq.read_schema(path).metadata or {}) else None
        except (pa.ArrowException, OSError):
            return None
    return _format_of_head(head, path.name)


def _format_of_head(head: bytes, name: str) -> str | None:
    if name.lower() == GEODATABASE_CATALOGUE:
        return _GEODATABASE
    if head.startswith(_SHAPEFILE_MARK):
        # An index begins just as its shapefile does.
        return None if name.lower().endswith(".shx") else "shapefile"
    if head.startswith(b"SQLite format 3\x00"):
        return "GeoPackage"
    text = as_text(head)
    if text.startswith("<"):
        return "KML" if re.search(r"<(\w+:)?kml[\s>]", text) else None
    return shapes_in_json(text) or (_IN_CELLS if has_shape_cells(text) else None)


def _not_shapes(path: Path, name: str) -> str:
    if path.suffix.lower() in SHAPEFILE_COMPANIONS:
        return (
            f"{name} is only a part of a shapefile. Give {path.stem}.shp, with its .shx, .dbf "
            "and .prj files beside it, or a zip of them all."
        )
    text = as_text(head_of(path))
    forms = [form for form, mark in _UNREAD_FORMATS.items() if re.search(mark, text)]
    if known := unread_format(path) or forms:
        return f"{name} is {known[0]}, and cannot be read as boundaries. {_ACCEPTED}"
    return f"{name} is not a boundary file. {_ACCEPTED}"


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
