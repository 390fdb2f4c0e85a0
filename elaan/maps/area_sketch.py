"""The Areas page's map: each area's outline as an SVG path, with far states set in below."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from elaan.areas.area_sets import AreaSet
from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.ids.fips import POSTAL_CODES
from elaan.places.geography import OUTLYING_STATES

SIDE = 1000.0
_MOST_LABELLED = 260
_MOST_SITES = 400
_INSET_HEIGHT, _INSET_GAP = 130.0, 30.0
_DETAIL = 0.4
Projection = Callable[[np.ndarray], np.ndarray]


def sketch(division: AreaSet, sites: Features | None) -> dict[str, Any]:
    """Outlines, places for their labels, and sites, on a page whose longer side is about SIDE."""
    assert division.shapes is not None
    shapes = _without_far_hawaii(division)
    points = shapely.get_coordinates(sites.shapes) if sites else np.empty((0, 2))
    tree = shapely.STRtree(sites.shapes if sites else [])
    drawn, dots = np.full(len(shapes), None), np.full(points.shape, np.nan)
    corner, size = np.zeros(2), np.zeros(2)
    for position, own in enumerate(_panels(division.states, shapes)):
        room = (SIDE / 5, _INSET_HEIGHT) if position else (SIDE, SIDE)
        project, extent = _fitted(shapes[own], corner, room)
        drawn[own] = shapely.transform(shapes[own], project)
        on_it = _sites_on(shapes[own], tree)
        dots[on_it] = project(points[on_it])
        size = np.maximum(size, corner + extent)
        corner = corner + ((extent[0] + _INSET_GAP, 0) if position else (0, extent[1] * 0.94))
    shown = np.flatnonzero(~np.isnan(dots[:, 0]))
    names = sites.names if sites and len(shown) <= _MOST_SITES else ()
    areas = zip(division.codes.tolist(), division.names, drawn, strict=True)
    return {
        "size": np.ceil(size).tolist(),
        "areas": [
            {"code": code, "path": _path(shape)}
            | (_label(shape, _spellings(code, name)) if len(drawn) <= _MOST_LABELLED else {})
            for code, name, shape in areas
            if shape is not None
        ],
        "sites": [[names[i], *dots[i].round(1).tolist()] for i in shown] if names else [],
        "sitesTitle": sites.title if sites else "",
    }


def _sites_on(shapes: np.ndarray, sites: shapely.STRtree) -> list[int]:
    """The sites in these areas; or, as soon as there are too many to draw, those found so far."""
    found: set[int] = set()
    for shape in shapes:
        found.update(sites.query(shape, "covers").tolist())
        if len(found) > _MOST_SITES:
            break
    return list(found)


def _without_far_hawaii(division: AreaSet) -> np.ndarray:
    assert division.shapes is not None
    shapes, in_hawaii = division.shapes.copy(), division.states == "15"
    shapes[in_hawaii] = shapely.intersection(shapes[in_hawaii], shapely.box(-161, 18, -154, 23))
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def _panels(states: np.ndarray, shapes: np.ndarray) -> list[np.ndarray]:
    """The mainland's areas, then those of each far state."""
    present = ~shapely.is_missing(shapes)
    masks = [~np.isin(states, list(OUTLYING_STATES)), *(states == s for s in OUTLYING_STATES)]
    return [np.flatnonzero(mask & present) for mask in masks if (mask & present).any()]


def _fitted(
    shapes: np.ndarray, corner: np.ndarray, room: tuple[float, float]
) -> tuple[Projection, np.ndarray]:
    """An equal-area conic projection that fits the shapes into the room, and how much they take."""
    corners = shapely.get_coordinates(shapes)
    # Measured from 0 to 360, the Aleutians lie in one piece.
    east, north = corners[:, 0] % 360, corners[:, 1]
    meridian, parallel = (east.min() + east.max()) / 2, np.radians(north.min() + north.max()) / 2
    cone = np.sin(parallel) or 1e-3

    def albers(degrees: np.ndarray) -> np.ndarray:
        angle = cone * np.radians(degrees[:, 0] % 360 - meridian)
        radius = np.sqrt(1 + cone**2 - 2 * cone * np.sin(np.radians(degrees[:, 1]))) / cone
        return np.column_stack([radius * np.sin(angle), radius * np.cos(angle)])

    flat = albers(corners)
    low, span = flat.min(axis=0), np.ptp(flat, axis=0)
    scale = (room / span).min()
    return lambda degrees: (albers(degrees) - low) * scale + corner, span * scale


def _path(shape: shapely.Geometry) -> str:
    simple = shapely.simplify(shape, _DETAIL, preserve_topology=False)
    rings = shapely.get_rings(shapely.get_parts(shape.envelope if simple.is_empty else simple))
    return "".join(
        "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(ring).tolist()) + "Z"
        for ring in rings
    )


def _label(shape: shapely.Geometry, spellings: list[str]) -> dict[str, Any]:
    largest = max(shapely.get_parts(shape), key=shapely.area)
    radius = shapely.maximum_inscribed_circle(shapely.simplify(largest, 2), 2)
    return {"at": np.round(radius.coords[0]).tolist(), "room": radius.length, "names": spellings}


def _spellings(code: str, name: str) -> list[str]:
    """The name, then ever shorter forms for where it does not fit."""
    number = re.search(r"\b[0-9]{1,3}[A-Z]?$", name)
    short = re.sub(r" (County|Parish|Borough|Census Area|Municipio|city)$", "", name)
    forms = [short, " ".join(name.split()[-2:]) if number else "", number[0] if number else ""]
    return [form for form in dict.fromkeys([*forms, POSTAL_CODES.get(code, "")]) if form]
