"""The reader of each geographic format."""

import geopandas as gpd

from elaan.data import limits
from elaan.data.files import formats
from elaan.data.files.damage import refusing_damage
from elaan.data.files.opening import File
from elaan.data.report import Note
from elaan.data.shape_formats.esri_json import read_esri_json
from elaan.data.shape_formats.gdal_files import read_geodatabase, read_geopackage, read_shapefile
from elaan.data.shape_formats.geojson import CUT_OFF, read_geojson
from elaan.data.shape_formats.geoparquet import read_geoparquet
from elaan.data.shape_formats.kml import read_kml
from elaan.data.shape_formats.topojson import read_topojson
from elaan.text import count

_OF_ONE_LAYER = {
    formats.SHAPEFILE: read_shapefile,
    formats.GEOPARQUET: read_geoparquet,
    formats.GEOJSON: read_geojson,
    formats.ESRI_JSON: read_esri_json,
    formats.KML: read_kml,
}
_OF_SEVERAL_LAYERS = {
    formats.GEOPACKAGE: read_geopackage,
    formats.GEODATABASE: read_geodatabase,
    formats.TOPOJSON: read_topojson,
}


def read_frames(file: File, name: str) -> dict[str, gpd.GeoDataFrame]:
    """A geographic file's layers by their titles. `name` is what messages call the file."""
    with refusing_damage(name, file.format.name):
        if file.format in _OF_ONE_LAYER:
            frames = {"": _OF_ONE_LAYER[file.format](file.path, name)}
        else:
            frames = _OF_SEVERAL_LAYERS[file.format](file.path, name)
    for frame in frames.values():
        limits.check_shape(name, *frame.shape)
    return frames


def notes_on(frame: gpd.GeoDataFrame, name: str) -> list[Note]:
    text = (
        f"{name} was cut off: the server sent only {count(len(frame), 'shape')}, and has more. "
        "Download the whole layer, as a shapefile or GeoJSON."
    )
    return [Note("warning", text)] if frame.attrs.get(CUT_OFF) else []
