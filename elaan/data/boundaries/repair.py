"""Making any layer's shapes valid polygons in longitude and latitude."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj.exceptions import ProjError
from shapely.affinity import translate

from elaan.data.report import Note
from elaan.errors import ElaanError
from elaan.text import count

_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
# NAD83 lies within two metres of WGS 84, and converting it could part edges that meet exactly.
_AS_GOOD_AS_WGS84 = ("EPSG:4326", "EPSG:4269", "OGC:CRS84")
_RESAVE = "Save it again from a GIS program in longitude and latitude (EPSG:4326)."


def clean_shapes(
    shapes: gpd.GeoSeries, geoids: np.ndarray, name: str
) -> tuple[np.ndarray, list[Note]]:
    """Valid polygons within ±180°, or None where a shape has no area, and what was done."""
    flat = shapes.to_numpy().copy()
    flat[shapely.is_empty(flat)] = None
    if not (shapely.get_dimensions(flat) == 2).any():
        raise ElaanError(
            f"{name} has only points, lines or empty shapes. Give the tracts' outlines."
        )
    raised = shapely.has_z(flat) | shapely.has_m(flat)
    flat[raised] = shapely.force_2d(flat[raised])
    flat, notes = in_degrees(gpd.GeoSeries(flat, crs=shapes.crs), name)

    west, _, east, _ = shapely.bounds(flat).T
    for i in np.flatnonzero((east - west > 180) | (west < -180) | (east > 180)):
        flat[i] = _split_at_antimeridian(flat[i])

    present = ~shapely.is_missing(flat)
    broken = present & ~(shapely.is_valid(flat) & np.isin(shapely.get_type_id(flat), _POLYGONAL))
    flat[broken] = [_repair(shape) for shape in flat[broken]]
    empty = ~present | shapely.is_empty(flat)
    flat[empty] = None
    if (mended := geoids[broken & ~empty]).size:
        text = f"Repaired {count(len(mended), 'invalid shape')} in {name}."
        notes.append(Note("converted", text, tuple(mended.tolist())))
    if empty.any():
        text = f"Left out {count(int(empty.sum()), 'shape')} with no area in {name}."
        notes.append(Note("dropped", text, tuple(geoids[empty].tolist())))
    return flat, notes


def in_degrees(shapes: gpd.GeoSeries, name: str) -> tuple[np.ndarray, list[Note]]:
    """Any shapes in longitude and latitude, and what was done."""
    crs, notes = shapes.crs, []
    known = crs is not None and (crs.is_geographic or crs.is_projected)
    if known and crs.is_projected and _could_be_degrees(shapes.total_bounds):
        text = f"{name} claims {crs.name}, but holds degrees, so it was read as degrees."
        notes.append(Note("warning", text))
    elif known and ":".join(crs.to_authority() or ()) not in _AS_GOOD_AS_WGS84:
        try:
            shapes = shapes.to_crs(4326)
        except ProjError as error:
            raise ElaanError(f"{name} cannot be converted from {crs.name}. {_RESAVE}") from error
        notes.append(Note("converted", f"Converted {name} from {crs.name} to degrees."))
    elif not known:
        text = f"{name} names no coordinate system, and was read as longitude and latitude."
        notes.append(Note("read", text))

    flat = shapes.to_numpy().copy()
    west, south, east, north = shapes.total_bounds
    # No tract lies south of 60°S, so a "latitude" there is an American longitude.
    if south >= -180 and north < -60 and west > 0 and east < 75:
        flat = shapely.transform(flat, lambda xy: xy[:, ::-1])
        notes.append(Note("converted", f"{name} gives latitude first. The two were swapped."))
    elif not _could_be_degrees(shapes.total_bounds):
        cause = (
            f"do not fit the coordinate system that it names, {crs.name}"
            if known
            else "are not degrees, and it names no coordinate system (a shapefile's .prj file)"
        )
        raise ElaanError(
            f"The coordinates in {name}, such as {east:,.0f} and {north:,.0f}, {cause}. {_RESAVE}"
        )
    return flat, notes


def _could_be_degrees(bounds: np.ndarray) -> bool:
    return bool((np.abs(bounds) <= (360, 90, 360, 90)).all())


def _repair(shape: shapely.Geometry) -> shapely.Geometry:
    """Keep all that the rings enclose, and drop stray lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    polygons = parts[shapely.get_dimensions(parts) == 2]
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _split_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    """Cut a shape that runs past 180°, or jumps to -180°, into its two sides."""
    whole = _repair(shapely.transform(shape, lambda xy: np.c_[xy[:, 0] % 360, xy[:, 1]]))
    eastern = whole.intersection(shapely.box(0, -90, 180, 90))
    western = translate(whole.intersection(shapely.box(180, -90, 360, 90)), -360)
    return _repair(shapely.GeometryCollection([eastern, western]))
