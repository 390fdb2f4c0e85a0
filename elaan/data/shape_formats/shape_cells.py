"""Tables with a shape in each row's cell: WKT from a city's portal, or WKB or GeoJSON."""

import json
import warnings
from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from elaan.data.files.formats import POLYGON_IN_TEXT
from elaan.data.ids.parts import SAMPLE, cells_of
from elaan.data.shape_formats.geojson import frame_of, named_crs, to_shape
from elaan.data.shape_formats.nesting import check_wkb, check_wkt
from elaan.errors import ElaanError
from elaan.text import count, shorten

_SYSTEM = r"(?i)^SRID=(\d+);"
_SPREADSHEET_CELL = 32_767
# A few broken shapes are reported like any that are missing; more, and the file is at fault.
_MOST_BROKEN = 0.05


def read_shape_cells(table: Mapping[str, pa.ChunkedArray], name: str) -> gpd.GeoDataFrame:
    """The first column of polygons, with the other columns as its attributes."""
    columns = dict(table)
    holding = (
        n for n, c in columns.items() if any(map(POLYGON_IN_TEXT.search, cells_of(c[:SAMPLE])))
    )
    if (heading := next(holding, None)) is None:
        raise ElaanError(
            f"{name} is a table with no shapes in it. Add a column of WKT, such as "
            "POLYGON ((-75.68 38.8, ...)), or give a shapefile or GeoJSON."
        )
    cells = pd.Series(cells_of(columns.pop(heading)), dtype=object)
    systems = set(cells.str[:20].str.extract(_SYSTEM)[0].dropna())
    shapes = _parse(cells.str.replace(_SYSTEM, "", regex=True).str.normalize("NFKC"), name)
    systems |= set(map(str, np.unique(shapely.get_srid(shapes))))
    broken = np.flatnonzero(shapely.is_missing(shapes) & (cells.str.len() > 20))
    if len(broken) > _MOST_BROKEN * len(cells):
        cell = cells[broken[0]]
        cut = " A spreadsheet has cut it short." * (abs(len(cell) - _SPREADSHEET_CELL) < 20)
        raise ElaanError(
            f"{name}: {heading} cannot be read in {count(len(broken), 'row')}, first in row "
            f"{broken[0] + 1:,} below the header: “{shorten(cell, 40)}”.{cut} Download it again, "
            "as GeoJSON or a shapefile if that is offered."
        )
    if len(systems := systems - {"-1", "0"}) > 1:
        raise ElaanError(f"{name} mixes coordinate systems in {heading}. Save it again in one.")
    fields = pd.DataFrame({each: column.to_pandas() for each, column in columns.items()})
    crs = named_crs(f"EPSG:{systems.pop()}", name) if systems else None
    return frame_of(fields, list(shapes), crs)


def _parse(cells: pd.Series, name: str) -> np.ndarray:
    texts, shapes = cells.to_numpy(object), np.full(len(cells), None, object)
    is_geojson, is_wkb = (cells.str.startswith(mark).to_numpy(bool) for mark in "{0")
    is_wkt = ~is_geojson & ~is_wkb
    blobs = np.array([_from_hex(text) for text in texts[is_wkb]], object)
    check_wkt(texts[is_wkt], name)
    check_wkb(blobs, name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shapes[is_wkt] = shapely.from_wkt(texts[is_wkt], on_invalid="fix")
        shapes[is_wkb] = shapely.from_wkb(blobs, on_invalid="fix")
        for row in np.flatnonzero(is_geojson):
            shapes[row] = _from_geojson(texts[row])
    return shapes


def _from_hex(text: str) -> bytes | None:
    try:
        return bytes.fromhex(text)
    except ValueError:
        return None


def _from_geojson(text: str) -> shapely.Geometry | None:
    """Python's parser stops at a depth that GEOS's would not survive."""
    try:
        value = json.loads(text, object_hook=to_shape)
    except (ValueError, TypeError, LookupError, AttributeError, shapely.errors.ShapelyError):
        return None
    value = value.get("geometry") if isinstance(value, dict) else value
    return value if isinstance(value, shapely.Geometry) else None
