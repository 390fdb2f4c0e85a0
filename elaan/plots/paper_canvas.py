"""The page of a paper map: shapes, and words that keep clear of one another, as SVG."""

import html
import math

import numpy as np
import shapely

from elaan.places.geography import Bounds, Geography
from elaan.plots.palette import LIGHT

_MILES_PER_DEGREE = 69.05
_LETTER_WIDTH = 0.58  # of the type's size
_POINTS = ("E", "SE", "S", "SW", "W", "NW", "N", "NE")
LAND, EDGE, _WATER = "#f1efea", "#b9b7b0", "#ffffff"


class Canvas:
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

    def label(
        self, shape: shapely.Geometry, text: str, size: float, colour: str, weight: int = 400
    ) -> None:
        """Write in the visible part of a shape: if the type is light, only where it fits."""
        shown = self.on_page(np.array([shape]), margin=-6)[0]
        shown = shapely.make_valid(shown, method="structure", keep_collapsed=False)
        if not shown.area:
            return
        centre = shapely.maximum_inscribed_circle(
            max(shapely.get_parts(shown), key=shapely.area), 1
        )
        x, y = centre.coords[0]
        if weight >= 700:
            self.write([(x, y)], text, size, colour, weight)
        elif centre.length >= (0.24 * size * len(text) if weight <= 400 else size):
            # A district's name may step aside, but a number must be in its tract's middle.
            steps = (0,) if weight <= 400 else (0, -0.7 * centre.length, 0.7 * centre.length)
            self.write([(x, y + step) for step in steps], text, size, colour, weight)

    def write(
        self,
        spots: list[tuple[float, float]],
        text: str,
        size: float,
        colour: str,
        weight: int,
        room: float = 1,
    ) -> bool:
        """Write at the first spot with `room` around it, nudged onto the page if need be."""
        half = _LETTER_WIDTH * size * len(text) / 2
        for x, y in spots:
            x = min(max(x, half + 2), self.width - half - 2)
            y = min(max(y, size), self.height - size)
            if self._claim(
                x - half - room, y - size / 2 - room, x + half + room, y + size / 2 + room
            ):
                self._text(x, y, text, size, colour, weight, halo=True)
                return True
        return False

    def holds(self, spots: np.ndarray) -> np.ndarray:
        return np.all((spots > 3) & (spots < (self.width - 3, self.height - 3)), axis=1)

    def diamonds(self, spots: np.ndarray, colour: str) -> None:
        marks = "".join(f"M{x:.1f},{y - 4:.1f}l4,4 -4,4 -4,-4Z" for x, y in spots.tolist())
        self.parts.append(f'<path d="{marks}" fill="{colour}" stroke="#fff" stroke-width=".8"/>')

    def signpost(self, spot: np.ndarray, name: str, colour: str) -> None:
        """At the page's edge, the way and the distance from its middle to something beyond it."""
        middle = np.array([self.width, self.height]) / 2
        way = spot - middle
        miles = np.hypot(*way) / self.scale * _MILES_PER_DEGREE
        point = _POINTS[round(math.atan2(way[1], way[0]) / (math.pi / 4)) % 8]
        words = f"{name}, {miles:.{int(miles < 10)}f} mi {point}"
        x, y = middle + way / np.abs(way / middle).max()
        # The inset, the scale or another sign may be in the way.
        spots = [(x, y + np.sign(-way[1]) * 13 * step) for step in range(7)]
        self.write(spots, words, 9, colour, 600)

    def badge(self, shape: shapely.Geometry, text: str, colour: str) -> None:
        """A numbered disc on a shape, or at the nearest free spot with a line back to it."""
        x, y = self.project(shapely.get_coordinates(shapely.point_on_surface(shape)))[0]
        for turn in range(400):
            radius, angle = 5 * math.sqrt(turn), 2.4 * turn
            a, b = x + radius * math.cos(angle), y + radius * math.sin(angle)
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
        small = Canvas((west, south, east, north), 62, 54, fill=0.84)
        small.areas(np.array([county]), LAND, LIGHT.muted, 0.7)
        x, y = small.project(shapely.get_coordinates(shapely.point_on_surface(tract)))[0]
        left = self.width - 66
        self.taken.append((left, 0, self.width, 58))
        self.parts.append(
            f'<g transform="translate({left},4)"><rect width="62" height="54" rx="3" fill="#fff" '
            f'stroke="{EDGE}" stroke-width=".6"/>{small.parts[0]}'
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

    def _text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str,
        weight: int,
        halo: bool = False,
    ) -> None:
        behind = ' stroke="#fff" stroke-width="2.2" stroke-linejoin="round" paint-order="stroke"'
        self.parts.append(
            f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" font-size="{size}" fill="{colour}" '
            f'font-weight="{weight}"{behind * halo}>{html.escape(text)}</text>'
        )
