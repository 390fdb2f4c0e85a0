"""The demo's land, counties and tracts, drawn in kilometres on a flat plane.

Borders are first cut straight. One smooth warp of the whole plane then makes them wind, and since
a shared vertex moves to one place, neighbours still meet exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from elaan.data.demo import atlas

PEOPLE_PER_TRACT = 12  # dots of population, which the cuts share out evenly
KM_PER_DEGREE = 111.2


@dataclass(frozen=True, eq=False)
class Region:
    """One entry per tract. `centres` are in kilometres, `shapes` in degrees."""

    shapes: np.ndarray
    centres: np.ndarray
    square_km: np.ndarray
    county: np.ndarray
    state: np.ndarray
    km_to_sea: np.ndarray


def draw_region(n_tracts: int, rng: np.random.Generator) -> Region:
    """A coast, its counties, and exactly `n_tracts` tracts of about equal population."""
    land, coast = _land(rng)
    seats = _county_seats(land, int(np.clip(n_tracts // 40, 3, len(atlas.COUNTIES))), rng)
    people = _settle(land, seats, n_tracts * PEOPLE_PER_TRACT, rng)
    cells, centres, county = _cut_counties(seats, people, n_tracts, rng)
    flat = _clip(cells, land)
    return Region(
        shapes=_untangle(shapely.transform(flat, lambda xy: to_degrees(_warp(xy, rng)))),
        centres=centres,
        square_km=shapely.area(flat),
        county=county,
        state=KDTree([state.at for state in atlas.STATES]).query(seats)[1][county],
        km_to_sea=KDTree(coast).query(centres)[0],
    )


def noise_at(xy: np.ndarray, wavelength: float, rng: np.random.Generator) -> np.ndarray:
    """A smooth random field of about unit spread."""
    grid = rng.normal(size=(128, 128))
    return 2 * ndimage.map_coordinates(
        grid, (xy / wavelength).T, order=2, mode="grid-wrap", prefilter=False
    )


def _roughen(line: np.ndarray, roughness: float, rng: np.random.Generator) -> np.ndarray:
    """Push each long segment's middle aside, again and again, as a coast is made."""
    while True:
        steps = np.diff(line, axis=0)
        long = np.flatnonzero(np.hypot(*steps.T) > 0.7)
        if not len(long):
            return line
        aside = steps[long, ::-1] * [1, -1] * rng.uniform(-roughness, roughness, (len(long), 1))
        line = np.insert(line, long + 1, line[long] + steps[long] / 2 + aside, axis=0)


def _land(rng: np.random.Generator) -> tuple[shapely.Geometry, np.ndarray]:
    shores = [_roughen(np.array(atlas.COAST, float), 0.32, rng)]
    shores += [_roughen(np.array([*i, i[0]], float), 0.27, rng) for i in atlas.ISLANDS]
    river = _roughen(np.array([atlas.COAST[-1], *atlas.RIVER], float), 0.17, rng)
    rings = [np.vstack([shores[0], river, atlas.SURVEYED_BORDER]), *shores[1:]]
    pieces = shapely.make_valid([shapely.Polygon(ring) for ring in rings], method="structure")
    # Necks and creeks a few metres wide could cross themselves in the warp.
    land = shapely.union_all(pieces).buffer(0.15, 2).buffer(-0.3, 2).buffer(0.15, 2).simplify(0.06)
    shapely.prepare(land)
    return land, np.vstack(shores)


def _scatter(land: shapely.Geometry, n: int, rng: np.random.Generator) -> np.ndarray:
    """Of `n` even throws at the land's bounding box, those that hit land."""
    xy = rng.uniform(land.bounds[:2], land.bounds[2:], (n, 2))
    return xy[shapely.contains_xy(land, *xy.T)]


def _county_seats(land: shapely.Geometry, n: int, rng: np.random.Generator) -> np.ndarray:
    """Evenly spread points, the cities first, so that each city has a county to itself."""
    ground = _scatter(land, 8000, rng)
    fixed = np.array([town.at for town in atlas.CITIES], float)[:n]
    seats = fixed
    while len(seats) < n:
        throws = ground[rng.choice(len(ground), 40)]
        seats = np.vstack([seats, throws[KDTree(seats).query(throws)[0].argmax()]])
    for _ in range(2):
        nearest = KDTree(seats).query(ground)[1]
        for i in range(len(fixed), n):
            seats[i] = ground[nearest == i].mean(axis=0)
    return seats


def _settle(
    land: shapely.Geometry, seats: np.ndarray, n: int, rng: np.random.Generator
) -> np.ndarray:
    """Dots of population: cities that fade into suburbs, small towns, and thin countryside."""
    country = _scatter(land, n, rng)
    thickness = np.exp(0.5 * noise_at(country, 70, rng) + country[:, 0] / 330)
    thickness /= thickness.sum()
    groups = [country[rng.choice(len(country), int(0.3 * n), replace=False, p=thickness)]]
    villages = np.vstack([seats[len(atlas.CITIES) :], groups[0][:90]])
    shares = rng.lognormal(0, 0.8, len(villages))
    shares *= 0.17 / shares.sum()
    places = [(town.at, town.share, town.radius) for town in atlas.CITIES]
    places += [(at, s, 80 * np.sqrt(s)) for at, s in zip(villages, shares, strict=True)]
    for at, share, radius in places:
        count = int(2 * n * share)
        angle = rng.uniform(0, 2 * np.pi, count)
        spokes = 1 + 0.25 * np.sin(rng.integers(3, 6) * angle + rng.uniform(0, 6))
        distance = rng.gamma(1.7, 0.68 * radius, count) * spokes
        xy = at + distance[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        groups.append(xy[shapely.contains_xy(land, *xy.T)])
    return rng.permutation(np.vstack(groups))[:n]


def _cut_counties(
    seats: np.ndarray, people: np.ndarray, n_tracts: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Convex cells that tile the plane, with each one's centre of population and county."""
    frame = shapely.box(-100, -100, 800, 600)
    counties = shapely.voronoi_polygons(shapely.multipoints(seats), extend_to=frame, ordered=True)
    home = KDTree(seats).query(people)[1]
    share = np.bincount(home, minlength=len(seats)) / len(people)
    quota = 1 + np.diff(np.round(np.cumsum(share) * (n_tracts - len(seats))), prepend=0).astype(int)
    cells, centres = [], []
    for i, county in enumerate(counties.geoms):
        corners = [complex(x, y) for x, y in county.exterior.coords[:-1]]
        dots = np.vstack([seats[i], people[home == i]]) @ [1, 1j]
        streets = np.exp(1j * rng.normal(0, 0.04 + seats[i, 0] / 1400))
        for cell, centre in _cut(corners, dots, quota[i], streets, rng):
            cells.append(cell)
            centres.append((centre.real, centre.imag))
    flat = np.concatenate(cells)
    owner = np.repeat(np.arange(n_tracts), [len(cell) for cell in cells])
    polygons = shapely.polygons(shapely.linearrings(flat.real, flat.imag, indices=owner))
    return polygons, np.array(centres), np.repeat(np.arange(len(seats)), quota)


def _cut(
    corners: list[complex], dots: np.ndarray, k: int, streets: complex, rng: np.random.Generator
) -> Iterator[tuple[list[complex], complex]]:
    """Split a convex cell along its streets into `k` of equal population. Points are complex."""
    if k == 1:
        yield corners, dots.sum() / len(dots)
        return
    if rng.random() < 0.15:
        streets *= np.exp(1j * rng.normal(0, 0.45))
    turned = dots / streets
    outline = np.array(corners) / streets
    wide = np.ptp(turned.real) * np.ptp(outline.real) > np.ptp(turned.imag) * np.ptp(outline.imag)
    normal, position = (streets, turned.real) if wide else (streets * 1j, turned.imag)
    first = min(max(round(k * rng.uniform(0.3, 0.7)), 1), k - 1)
    order, middle = position.argsort(), len(dots) * first // k
    level = float(position[order[middle - 1]] + position[order[middle]]) / 2
    low, high = _halves(corners, [(c / complex(normal)).real - level for c in corners])
    yield from _cut(low, dots[order[:middle]], first, streets, rng)
    yield from _cut(high, dots[order[middle:]], k - first, streets, rng)


def _halves(corners: list[complex], sides: list[float]) -> tuple[list[complex], list[complex]]:
    low: list[complex] = []
    high: list[complex] = []
    for i, (corner, side) in enumerate(zip(corners, sides, strict=True)):
        before, was = corners[i - 1], sides[i - 1]
        if (was < 0) != (side < 0):
            crossing = before + (corner - before) * was / (was - side)
            low.append(crossing)
            high.append(crossing)
        (low if side < 0 else high).append(corner)
    return low, high


def _clip(cells: np.ndarray, land: shapely.Geometry) -> np.ndarray:
    """Each cell's land, with a vertex wherever a neighbour has one, and enough of them to bend."""
    shore = shapely.segmentize(land.boundary, 1.0)
    borders = shapely.union_all([*shapely.boundary(cells), shore], grid_size=1e-4)
    lines = shapely.get_parts(borders)
    lines = shapely.segmentize(lines, np.clip(shapely.length(lines) / 4, 0.35, 0.9))
    faces = shapely.get_parts(shapely.polygonize(lines))
    return _gather(faces[shapely.contains(land, shapely.point_on_surface(faces))], cells)


def _untangle(shapes: np.ndarray) -> np.ndarray:
    """Two borders a hair apart can cross in the warp. Give each scrap between them one owner."""
    if shapely.is_valid(shapes).all() and shapely.coverage_is_valid(shapes):
        return shapes
    borders = shapely.get_parts(shapely.union_all(shapely.boundary(shapes)))
    return _gather(shapely.get_parts(shapely.polygonize(borders)), shapely.make_valid(shapes))


def _gather(faces: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """For each owner, the faces that lie in it, as one shape."""
    face, owner = shapely.STRtree(owners).query(shapely.point_on_surface(faces), "within")
    once = np.unique(face, return_index=True)[1]
    order = once[owner[once].argsort(kind="stable")]
    tracts = shapely.multipolygons(faces[face[order]], indices=owner[order])
    for i in np.flatnonzero(shapely.get_num_geometries(tracts) > 1):
        tracts[i] = shapely.union_all(tracts[i].geoms)
    return tracts


def _warp(xy: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Bend the plane in small steps that never fold it; the surveyed west stays straight."""
    strength = np.clip(xy[:, 0] / 170, 0, 1) * np.clip((atlas.NORTH - xy[:, 1]) / 50, 0, 1)
    for wavelength in (24, 11, 5, 2.4, 1.2):
        shift = np.column_stack([noise_at(xy, wavelength, rng) for _ in "xy"])
        xy = xy + 0.085 * wavelength * strength[:, None] * shift
    return xy


def to_degrees(xy: np.ndarray) -> np.ndarray:
    """Kilometres on the plane as longitude and latitude."""
    lon, lat = atlas.ORIGIN
    return xy / [KM_PER_DEGREE * np.cos(np.radians(lat + 1.6)), KM_PER_DEGREE] + [lon, lat]
