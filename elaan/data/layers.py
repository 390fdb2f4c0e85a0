"""A path as layers of shapes, whatever its format."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd

from elaan.data.files import formats
from elaan.data.files.damage import refusing_damage
from elaan.data.files.opening import File, open_files
from elaan.data.raw_tables import read_file
from elaan.data.report import Note
from elaan.data.shape_formats.readers import notes_on, read_frames
from elaan.data.shape_formats.shape_cells import read_shape_cells
from elaan.errors import ElaanError

_ACCEPTED = (
    "Give a shapefile, GeoJSON, TopoJSON, GeoPackage, GeoParquet, KML, a file geodatabase, or a "
    "table with a column of WKT; zipped or not."
)
# A workbook or a Parquet file shows whether its cells hold shapes only once it is read.
_TABLES = (formats.TEXT_WITH_SHAPES, formats.EXCEL, formats.PARQUET)


@dataclass(frozen=True, eq=False)
class FileLayer:
    """One set of shapes with its attributes. `name` says where it is, for messages."""

    name: str
    format: str
    frame: gpd.GeoDataFrame

    @property
    def notes(self) -> list[Note]:
        return notes_on(self.frame, self.name)


def read_layers(path: Path) -> list[FileLayer]:
    """Every layer of a file, of the files in a zip, or of a geodatabase's folder."""
    with open_files(path) as files:
        chosen = [file for file in files if file.format.has_shapes or not file.member]
        layers = []
        for file in chosen:
            name = f"{file.path.name} in {path.name}" if len(chosen) > 1 else path.name
            layers += _layers_of(file, name)
    if not layers and any(file.format == formats.ZIP for file in files):
        raise ElaanError(f"{path.name} holds other zips. Unzip it, and give the files inside.")
    if not layers:
        raise ElaanError(f"{path.name} holds no shapes. {_ACCEPTED}")
    return layers


def _layers_of(file: File, name: str) -> list[FileLayer]:
    form = formats.TEXT_WITH_SHAPES if file.format in _TABLES else file.format
    if not form.has_shapes:
        raise ElaanError(_not_shapes(file, name))
    if file.format in _TABLES:
        with refusing_damage(name, form.name):
            frames = {"": read_shape_cells(read_file(file).columns, name)}
    else:
        frames = read_frames(file, name)
    return [
        FileLayer(f"layer {title} of {name}" if len(frames) > 1 else name, form.name, frame)
        for title, frame in frames.items()
        if len(frame)
    ]


def _not_shapes(file: File, name: str) -> str:
    if file.path.suffix.lower() in formats.SHAPEFILE_COMPANIONS:
        return (
            f"{name} is only a part of a shapefile. Give {file.path.stem}.shp, with its .shx, .dbf "
            "and .prj files beside it, or a zip of them all."
        )
    if file.format.remedy:
        return f"{name} is {file.format.name}, and cannot be read as boundaries. {_ACCEPTED}"
    return f"{name} is not a boundary file. {_ACCEPTED}"
