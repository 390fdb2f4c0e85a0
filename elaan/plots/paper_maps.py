"""Small SVG maps for paper: one tract among its neighbours, and a whole plan."""

import html
import math
from collections.abc import Sequence

import numpy as np
import shapely

from elaan.plots.palette import LIGHT
from elaan.study.geography import Bounds, Geography
from elaan.study.study import Study
from elaan.study.wording import tract_number

_MILES_PER_DEGREE = 69.05
_MOST_BACKGROUND_TRACTS = 2500
_MOST_NUMBERED = 80
_LAND, _EDGE, _WATER = "#f1efea", "#b9b7b0", "#ffffff"


def tract_map(study: Study, row: int, width: int = 300, height: int = 230) -> str | None:
    """The tract among its numbered neighbours, with its county inset. None if it has no shape."""
    geography = study.geography
    bounds = geography.bounds_of([row]) if geography else None
    if geography is None or bounds is None:
        return None
    canvas = _Canvas(bounds, width, height, fill=0.5)
    near = canvas.in_view(_boxes(study, geography))
    near = near[near != row]
    canvas.areas(geography.tracts.shapes[near], _LAND, _EDGE, 0.6)
    canvas.outlines(geography, 1.2)
    canvas.areas(geography.shapes[[row]], "#c5d8f5", LIGHT.accent, 2)
    canvas.label(geography.shapes[row], tract_number(study.geoids[row]), bold=True)
    if (county := geography.county_positions[row]) >= 0:
        canvas.inset(geography.counties.shapes[county], geography.shapes[row])
    canvas.scale_bar()
    if study.table.area == "tract":
        for other in near[np.argsort(-shapely.area(geography.tracts.shapes[near]))][:40]:
            canvas.label(geography.tracts.shapes[other], tract_number(geography.tracts.ids[other]))
    return canvas.svg()


def plan_map(
    study: Study, rows: np.ndarray, colours: Sequence[str], width: int = 700, height: int = 340
) -> str | None:
    """The rows in their colours, numbered in order if they are few. None if none has a shape."""
    geography = study.geography
    bounds = geography.bounds_of(rows) if geography else None
    if geography is None or bounds is None:
        return None
    canvas = _Canvas(bounds, width, height, fill=0.9 if len(rows) > 3 else 0.5)
    near = canvas.in_view(_boxes(study, geography))
    if len(near) <= _MOST_BACKGROUND_TRACTS:
        canvas.areas(geography.tracts.shapes[near], _LAND, "#d5d3cc", 0.4)
    else:
        canvas.areas(canvas.visible(geography.counties.shapes), _LAND, "none", 0)
    canvas.outlines(geography, 0.9 if len(near) <= _MOST_BACKGROUND_TRACTS else 0.3)
    shapes, shades = geography.shapes[rows], np.array(colours)
    for colour in dict.fromkeys(colours):
        # A coloured edge keeps the smallest tracts visible where there are no numbers.
        edge = "#ffffff" if len(rows) <= _MOST_NUMBERED else colour
        canvas.areas(shapes[shades == colour], colour, edge, 0.8)
    canvas.scale_bar()
    if len(rows) <= _MOST_NUMBERED:
        for rank, (shape, colour) in enumerate(zip(shapes, colours, strict=True), start=1):
            if shape is not None:
                canvas.badge(shape, str(rank), colour)
    return canvas.svg()


def _boxes(study: Study, geography: Geography) -> np.ndarray:
    return study.remember("tract boxes", lambda: shapely.bounds(geography.tracts.shapes))


class _Canvas:
    """A page on which `bounds` takes up `fill` of the width or the height, north up."""

    def __init__(self, bounds: Bounds, width: int, height: int, fill: float) -> None:
        west, south, east, north = bounds
        self.width, self.height = width, height
        self.lon, self.lat = (west + east) / 2, (south + north) / 2
        self.squeeze = math.cos(math.radians(self.lat))
        span = max((east - west) * self.squeeze / width, (north - south) / height, 1e-9)
        self.scale = fill / span
        self.parts: list[str] = []
        self.taken: list[tuple[float, float, float, float]] = []

    def project(self, points: np.ndarray) -> np.ndarray:
        x = ((points[:, 0] - self.lon + 180) % 360 - 180) * self.squeeze * self.scale
        y = (self.lat - points[:, 1]) * self.scale
        return np.column_stack([x + self.width / 2, y + self.height / 2])

    def in_view(self, boxes: np.ndarray) -> np.ndarray:
        """The positions of the boxes that touch the page, on either side of the antimeridian."""
        across = np.abs(((boxes[:, 0] + boxes[:, 2]) / 2 - self.lon + 180) % 360 - 180)
        down = np.abs((boxes[:, 1] + boxes[:, 3]) / 2 - self.lat)
        half_width = (boxes[:, 2] - boxes[:, 0] + self.width / self.scale / self.squeeze) / 2
        half_height = (boxes[:, 3] - boxes[:, 1] + self.height / self.scale) / 2
        return np.flatnonzero((across <= half_width) & (down <= half_height))

    def visible(self, shapes: np.ndarray) -> np.ndarray:
        return shapes[self.in_view(shapely.bounds(shapes))]

    def on_page(self, shapes: np.ndarray, margin: float = 4) -> np.ndarray:
        projected = shapely.transform(shapes, self.project)
        edges = (-margin, -margin, self.width + margin, self.height + margin)
        return shapely.clip_by_rect(projected, *edges)

    def areas(self, shapes: np.ndarray, fill: str, stroke: str, weight: float) -> None:
        simple = shapely.simplify(self.on_page(shapes), 0.25)
        rings = shapely.get_rings(shapely.get_parts(simple))
        outline = "".join(
            "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(r).tolist()) + "Z"
            for r in rings
        )
        self.parts.append(
            f'<path d="{outline}" fill="{fill}" fill-rule="evenodd" stroke="{stroke}" '
            f'stroke-width="{weight}" stroke-linejoin="round"/>'
        )

    def outlines(self, geography: Geography, weight: float) -> None:
        self.areas(self.visible(geography.counties.shapes), "none", LIGHT.muted, weight)

    def label(self, shape: shapely.Geometry, text: str, bold: bool = False) -> None:
        """Write in the visible part of a shape; a neighbour's label only where it fits."""
        shown = self.on_page(np.array([shape]), margin=-6)[0]
        shown = shapely.make_valid(shown, method="structure", keep_collapsed=False)
        if not shown.area:
            return
        centre = shapely.maximum_inscribed_circle(
            max(shapely.get_parts(shown), key=shapely.area), 1
        )
        (x, y), size = centre.coords[0], 12 if bold else 8.5
        half = 0.3 * size * len(text)
        fits = centre.length >= 0.8 * half and half < x < self.width - half
        if (bold or fits) and self._claim(x - half, y - size / 2, x + half, y + size / 2):
            self._text(x, y, text, size, LIGHT.ink if bold else LIGHT.muted, 700 if bold else 400)

    def badge(self, shape: shapely.Geometry, text: str, colour: str) -> None:
        """A numbered disc on a shape, or at the nearest free spot with a line back to it."""
        x, y = self.project(shapely.get_coordinates(shapely.point_on_surface(shape)))[0]
        for turn in range(400):
            reach, angle = 5 * math.sqrt(turn), 2.4 * turn
            a, b = x + reach * math.cos(angle), y + reach * math.sin(angle)
            inside = 8 < a < self.width - 8 and 8 < b < self.height - 8
            if inside and self._claim(a - 7, b - 7, a + 7, b + 7):
                break
        self.parts.append(
            f'<path d="M{x:.1f},{y:.1f} {a:.1f},{b:.1f}" stroke="{LIGHT.ink}" stroke-width=".5"/>'
            f'<circle cx="{a:.1f}" cy="{b:.1f}" r="6.6" fill="#fff" stroke="{colour}" '
            'stroke-width="1.3"/>'
        )
        self._text(a, b, text, 8, LIGHT.ink, 700)

    def inset(self, county: shapely.Geometry, tract: shapely.Geometry) -> None:
        """The county in a corner, with a dot on the tract."""
        west, south, east, north = county.bounds
        if east - west > 180:
            return
        small = _Canvas((west, south, east, north), 62, 54, fill=0.84)
        small.areas(np.array([county]), _LAND, LIGHT.muted, 0.7)
        x, y = small.project(shapely.get_coordinates(shapely.point_on_surface(tract)))[0]
        left = self.width - 66
        self.taken.append((left, 0, self.width, 58))
        self.parts.append(
            f'<g transform="translate({left},4)"><rect width="62" height="54" rx="3" fill="#fff" '
            f'stroke="{_EDGE}" stroke-width=".6"/>{small.parts[0]}'
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{LIGHT.accent}"/></g>'
        )

    def scale_bar(self) -> None:
        longest = 70 / self.scale * _MILES_PER_DEGREE
        power = 10.0 ** math.floor(math.log10(longest))
        miles = max(step * power for step in (1, 2, 5) if step * power <= longest)
        length, y = miles / _MILES_PER_DEGREE * self.scale, self.height - 8
        self.taken.append((0, y - 18, 88, self.height))
        self.parts.append(
            f'<path d="M8,{y - 3}v3h{length:.1f}v-3" fill="none" stroke="{LIGHT.ink}"/>'
        )
        text = f"{miles:g} {'mile' if miles == 1 else 'miles'}"
        self._text(8 + max(length / 2, 18), y - 9, text, 8.5, LIGHT.ink, 400)

    def svg(self) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width} {self.height}" '
            'font-family="Inter, Helvetica, Arial, sans-serif" text-anchor="middle" '
            'text-rendering="geometricPrecision">'
            f'<rect width="100%" height="100%" fill="{_WATER}"/>{"".join(self.parts)}</svg>'
        )

    def _claim(self, left: float, top: float, right: float, bottom: float) -> bool:
        if any(left < c and a < right and top < d and b < bottom for a, b, c, d in self.taken):
            return False
        self.taken.append((left, top, right, bottom))
        return True

    def _text(self, x: float, y: float, text: str, size: float, colour: str, weight: int) -> None:
        self.parts.append(
            f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size}" fill="{colour}" '
            f'font-weight="{weight}">{html.escape(text)}</text>'
        )
