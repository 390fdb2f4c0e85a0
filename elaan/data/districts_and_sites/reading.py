"""Reading districts from any file of polygons, and sites from any file or table of points."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from elaan.data import limits
from elaan.data.boundaries.repair import clean_shapes, in_degrees
from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.districts_and_sites.naming import (
    is_bookkeeping,
    is_telling,
    named_by,
    naming_fields,
    natural_order,
    title_of,
)
from elaan.data.districts_and_sites.point_tables import read_point_table
from elaan.data.files.opening import holds_shapes
from elaan.data.layers import FileLayer, read_layers
from elaan.data.report import Note, listing
from elaan.errors import ElaanError


def read_features(path: Path, name_field: str | None = None) -> Features:
    """A file's polygons or its points, in the order of their names."""
    limits.check_file(path)
    frame, notes = _one_layer(path) if holds_shapes(path) else read_point_table(path)
    if (frame.geom_type == "MultiPoint").any() and frame.geometry.notna().all():
        frame = frame.explode(ignore_index=True)
    shapes = frame.geometry.to_numpy()
    dimensions = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    if not np.isin(dimensions, (0, 2)).any():
        raise ElaanError(
            f"{path.name} has only lines or empty shapes. Give districts as polygons, or sites as "
            "points."
        )
    are_points = (
        not (dimensions == 2).any() or (dimensions == 0).sum() > 2 * (dimensions == 2).sum()
    )
    fields = naming_fields(pd.DataFrame(frame.drop(columns=frame.geometry.name)))
    features = Features(title_of(path.stem, fields, are_points), (), shapes, fields, "", path.name)
    features = named_by(features, next(iter(fields), "") if name_field is None else name_field)

    names = np.array(features.names, dtype=object)
    shapes, mending = (_clean_points if are_points else clean_shapes)(
        frame.geometry, names, path.name
    )
    notes += [note for note in mending if note.kind != "read"]
    features = replace(features, shapes=shapes, notes=tuple(notes))
    features = features.take(np.flatnonzero(~shapely.is_missing(shapes)))
    if not features.names:
        raise ElaanError(f"No shape in {path.name} has any area. Save it again from a GIS program.")
    if not are_points:
        features = _parts_joined(features)
    order = sorted(range(len(features.names)), key=lambda i: natural_order(features.names[i]))
    return features.take(np.array(order))


def _one_layer(path: Path) -> tuple[gpd.GeoDataFrame, list[Note]]:
    """Layers with the same fields, such as one for each state, are read as one."""
    layers = read_layers(path)
    if all(_alike(layer, layers[0]) for layer in layers):
        notes = [note for layer in layers for note in layer.notes]
        return pd.concat([layer.frame for layer in layers], ignore_index=True), notes
    outlined = [x for x in layers if (shapely.get_dimensions(x.frame.geometry.array) == 2).any()]
    if len(outlined) != 1:
        raise ElaanError(
            f"{path.name} holds {len(layers)} layers: {listing(x.name for x in layers)}. "
            "Save the one that you want as a file of its own."
        )
    others = tuple(layer.name for layer in layers if layer is not outlined[0])
    only = Note("dropped", "Only the layer of polygons was read.", others)
    return outlined[0].frame, [only, *outlined[0].notes]


def _alike(layer: FileLayer, other: FileLayer) -> bool:
    return set(layer.frame) == set(other.frame) and layer.frame.crs == other.frame.crs


def _clean_points(
    shapes: gpd.GeoSeries, names: np.ndarray, name: str
) -> tuple[np.ndarray, list[Note]]:
    """One point each, or None. A building outlined among the points stands at its middle."""
    with np.errstate(invalid="ignore"):
        points = shapely.force_2d(shapely.point_on_surface(shapes.to_numpy()))
    points[shapely.is_empty(points)] = None
    x, y = shapely.get_x(points), shapely.get_y(points)
    # A geocoder that fails gives 0, 0.
    absent = ~np.isfinite(x + y) | ((x == 0) & (y == 0))
    if absent.all():
        raise ElaanError(f"No point in {name} has a position. Fill in the coordinates.")
    points[absent] = None
    points, notes = in_degrees(gpd.GeoSeries(points, crs=shapes.crs), name)
    if absent.any():
        text = f"Left out {absent.sum():,} of {len(absent):,}, for having no usable position."
        notes.append(Note("dropped", text, tuple(names[absent])))
    return points, notes


def _parts_joined(districts: Features) -> Features:
    """Polygons that differ only in a GIS program's own fields are one district and its islands."""
    fields = {name: cells for name, cells in districts.fields.items() if not is_bookkeeping(name)}
    heading = districts.name_field
    if heading not in fields or not is_telling(heading):
        return districts
    table = pd.DataFrame(fields)
    unnamed = np.where(table[heading] == "", table.index, -1)
    group = table.groupby([*(table[name] for name in table), unnamed], sort=False).ngroup()
    _, firsts, sizes = np.unique(group, return_index=True, return_counts=True)
    if (sizes == 1).all():
        return districts
    joined = named_by(districts.take(firsts), heading)
    several = np.flatnonzero(sizes > 1)
    for i in several:
        joined.shapes[i] = shapely.union_all(districts.shapes[group == i])
    names = tuple(joined.names[i] for i in several)
    note = Note("merged", "Shapes with the same name and details were joined into one.", names)
    return replace(joined, notes=(*joined.notes, note))
