"""Small SVG maps for paper: one tract among its neighbours, a whole plan, and an area."""

from collections.abc import Sequence

import numpy as np
import shapely

from elaan.places.geography import Geography, bounds_of_shapes
from elaan.places.nearby import near
from elaan.places.sites import busiest_sites, nearest_sites
from elaan.places.towns import surrounding_gazetteer
from elaan.places.tracts import tract_number
from elaan.plots.palette import LIGHT
from elaan.plots.paper_canvas import EDGE, LAND, Canvas
from elaan.study.households import households
from elaan.study.study import Study
from elaan.text import shorten

_MOST_BACKGROUND_TRACTS = 2500
_MOST_NUMBERED, _MOST_EDGED = 80, 300
_MOST_SITES, _MOST_NAMED, _LONGEST_NAME = 300, 40, 32
_DISTRICT, _SITE = "#5a3d8a", "#0b6b50"


def tract_map(study: Study, row: int, width: int = 300, height: int = 230) -> str | None:
    """The tract among its neighbours and named places. None if it has no shape."""
    geography = study.geography
    bounds = geography.bounds_of([row]) if geography else None
    if geography is None or bounds is None:
        return None
    canvas = Canvas(bounds, width, height, fill=0.5)
    around = canvas.in_view(_boxes(study, geography))
    around = around[around != row]
    canvas.areas(geography.tracts.shapes[around], LAND, EDGE, 0.6)
    canvas.outlines(geography, 1.2)
    canvas.areas(geography.shapes[[row]], "#c5d8f5", LIGHT.accent, 2)
    _outline_districts(canvas, study)
    canvas.label(geography.shapes[row], tract_number(study.geoids[row]), 12, LIGHT.ink, 700)
    if (county := geography.county_positions[row]) >= 0:
        canvas.inset(geography.counties.shapes[county], geography.shapes[row])
    canvas.scale_bar()
    _mark_sites(canvas, study, _sites_in_view(canvas, study))
    _point_the_way(canvas, study, row)
    _name_towns(canvas, study, 6)
    _name_districts(canvas, study)
    if study.table.area == "tract":
        for other in around[np.argsort(-shapely.area(geography.tracts.shapes[around]))][:40]:
            number = tract_number(geography.tracts.ids[other])
            canvas.label(geography.tracts.shapes[other], number, 8.5, LIGHT.muted)
    return canvas.svg()


def plan_map(
    study: Study,
    rows: np.ndarray,
    colours: Sequence[str],
    ranks: np.ndarray | None = None,
    width: int = 700,
    height: int = 340,
) -> str | None:
    """The rows in their colours, with their ranks if they are few. None if none has a shape."""
    geography = study.geography
    bounds = geography.bounds_of(rows) if geography else None
    if geography is None or bounds is None:
        return None
    serving = _serving_sites(study, rows)
    if study.overlays.sites and len(serving):
        frame = [shapely.box(*bounds), *study.overlays.sites.shapes[serving]]
        bounds = tuple(shapely.total_bounds(frame))
    canvas = Canvas(bounds, width, height, fill=0.9 if len(rows) > 3 else 0.5)
    around = canvas.in_view(_boxes(study, geography))
    if len(around) <= _MOST_BACKGROUND_TRACTS:
        canvas.areas(geography.tracts.shapes[around], LAND, "#d5d3cc", 0.4)
    else:
        canvas.areas(canvas.visible(geography.counties.shapes), LAND, "none", 0)
    canvas.outlines(geography, 0.9 if len(around) <= _MOST_BACKGROUND_TRACTS else 0.3)
    shapes, shades = geography.shapes[rows], np.array(colours)
    for colour in dict.fromkeys(colours):
        # A coloured edge keeps the smallest tracts visible where there are no numbers.
        edge = "#ffffff" if len(rows) <= _MOST_NUMBERED else colour
        canvas.areas(shapes[shades == colour], colour, edge, 0.8)
    _outline_districts(canvas, study)
    canvas.scale_bar()
    _name_towns(canvas, study, 1)  # The numbers can step aside for the largest town.
    _mark_sites(canvas, study, serving)
    if len(rows) <= _MOST_NUMBERED:
        numbers = range(1, len(rows) + 1) if ranks is None else ranks.tolist()
        for rank, shape, colour in zip(numbers, shapes, colours, strict=True):
            if shape is not None:
                canvas.badge(shape, str(rank), colour)
    _name_districts(canvas, study)
    _name_towns(canvas, study, 15, skip=1)
    return canvas.svg()


def area_map(
    study: Study,
    outline: shapely.Geometry | None,
    rows: np.ndarray,
    colours: Sequence[str],
    numbered: Sequence[int],
    size: int = 330,
) -> str | None:
    """One area's rows in their colours, cut at its outline, with a number on each of a few."""
    geography = study.geography
    if geography is None or outline is None:
        return None
    canvas = Canvas(bounds_of_shapes(np.array([outline])) or outline.bounds, size, size, fill=0.94)
    canvas.areas(canvas.visible(geography.counties.shapes), "none", "#d5d3cc", 0.5)
    shapes, shades = geography.shapes[rows], np.array(colours)
    is_cut = ~shapely.covers(outline, shapes) if len(rows) <= _MOST_BACKGROUND_TRACTS else []
    shapes[is_cut] = _inside(shapes[is_cut], outline)
    for colour in dict.fromkeys(colours):
        edge = EDGE if len(rows) <= _MOST_EDGED else colour
        canvas.areas(shapes[shades == colour], colour, edge, 0.3)
    canvas.areas(np.array([outline]), "none", LIGHT.ink, 1.1)
    canvas.scale_bar()
    for rank, row in enumerate(numbered, start=1):
        if (shape := shapes[rows == row][0]) is not None and not shape.is_empty:
            canvas.badge(shape, str(rank), LIGHT.ink)
    _mark_sites(canvas, study, _sites_in_view(canvas, study), most_named=0)
    _name_towns(canvas, study, 7)
    return canvas.svg()


def _inside(shapes: np.ndarray, outline: shapely.Geometry) -> np.ndarray:
    """The shapes cut at an outline, without the stray lines where they only touch it."""
    cut = shapely.intersection(shapely.make_valid(shapes), shapely.make_valid(outline))
    return shapely.buffer(cut, 0)


def _boxes(study: Study, geography: Geography) -> np.ndarray:
    return study.places.remember("tract boxes", lambda: shapely.bounds(geography.tracts.shapes))


def _outline_districts(canvas: Canvas, study: Study) -> None:
    if districts := study.overlays.districts:
        canvas.areas(canvas.visible(districts.shapes), "none", _DISTRICT, 1.3)


def _name_districts(canvas: Canvas, study: Study) -> None:
    if districts := study.overlays.districts:
        shown = canvas.in_view(shapely.bounds(districts.shapes))
        for at in shown if len(shown) <= _MOST_NAMED else ():
            name = shorten(districts.names[at], _LONGEST_NAME).upper()
            canvas.label(districts.shapes[at], name, 9, _DISTRICT, 600)


def _serving_sites(study: Study, rows: np.ndarray) -> np.ndarray:
    """The sites that are nearest to some of these rows and close by, the busiest first."""
    weights = np.nan_to_num(households(study)[rows], nan=1)
    return np.array(
        [s.position for s in busiest_sites(study.atlas, rows, weights, _MOST_SITES)], int
    )


def _sites_in_view(canvas: Canvas, study: Study) -> np.ndarray:
    """From the page's middle outward. None, if they would cover it."""
    sites = study.overlays.sites
    spots = canvas.project(shapely.get_coordinates(sites.shapes if sites else []))
    shown = np.flatnonzero(canvas.holds(spots))
    apart = np.hypot(*(spots[shown] - (canvas.width / 2, canvas.height / 2)).T)
    return shown[np.argsort(apart)] if len(shown) <= _MOST_SITES else shown[:0]


def _mark_sites(
    canvas: Canvas, study: Study, shown: np.ndarray, most_named: int = _MOST_NAMED
) -> None:
    if sites := study.overlays.sites:
        spots = canvas.project(shapely.get_coordinates(sites.shapes[shown]))
        canvas.diamonds(spots, _SITE)
        for at, (x, y) in zip(shown[:most_named], spots, strict=False):
            name = shorten(sites.names[at], _LONGEST_NAME)
            tried = [(x, y + 10), (x, y - 10), (x, y + 20), (x, y - 20)]
            canvas.write(tried, name, 8.5, _SITE, 600)


def _name_towns(canvas: Canvas, study: Study, most: int, skip: int = 0) -> None:
    """The largest towns on the page that there is room for."""
    towns = surrounding_gazetteer(study.places).towns
    spots = canvas.project(towns[["lon", "lat"]].to_numpy())
    for at in np.flatnonzero(canvas.holds(spots))[skip : 5 * most]:
        x, y = spots[at]
        tried = [(x, y), (x, y - 14), (x, y + 14)]
        most -= canvas.write(tried, towns["name"].iat[at], 9.5, LIGHT.ink, 600, room=4)
        if not most:
            break


def _point_the_way(canvas: Canvas, study: Study, row: int) -> None:
    """Signposts to the tract's town and its nearest site, where they lie off the page."""
    towns, beyond = surrounding_gazetteer(study.places).towns, []
    namesakes = towns[towns["name"] == near(study.places)[row]]
    if len(namesakes):
        spots = canvas.project(namesakes[["lon", "lat"]].to_numpy())
        beyond.append((spots[[np.hypot(*spots.T).argmin()]], near(study.places)[row], LIGHT.ink))
    sites, nearest = study.overlays.sites, nearest_sites(study.atlas)
    if sites and nearest and (at := nearest[0][row]) >= 0:
        spot = canvas.project(shapely.get_coordinates(sites.shapes[at]))
        beyond.append((spot, shorten(sites.names[at], _LONGEST_NAME), _SITE))
    for spot, name, colour in beyond:
        if not canvas.holds(spot)[0]:
            canvas.signpost(spot[0], name, colour)
