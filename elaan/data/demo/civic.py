"""The demo's districts and libraries, laid over whatever tracts it was drawn with."""

import numpy as np
import pandas as pd
import shapely

from elaan.data.demo import atlas, city_points
from elaan.data.districts_and_sites.named_shapes import Features

_DISTRICTS = 14
_CITIES_WITH_BRANCHES = 5
_BRANCHES = {"North": (0, 1), "East": (1, 0), "South": (0, -1), "West": (-1, 0)}
_DEGREES_A_KM = 0.01


def demo_districts(centres: np.ndarray, states: np.ndarray) -> Features:
    """Districts of about equal population, within states, whose borders cut through tracts."""
    shapes = []
    for state in states:
        own = centres[shapely.contains_xy(state, *centres.T)]
        seats = _seats(own, max(2, round(_DISTRICTS * len(own) / len(centres))))
        cells = shapely.voronoi_polygons(shapely.multipoints(seats), extend_to=state, ordered=True)
        shapes += list(shapely.intersection(shapely.get_parts(cells), state))
    names = tuple(f"District {i + 1}" for i in range(len(shapes)))
    return Features("Council districts", names, np.array(shapes), source="the demo")


def demo_sites(centres: np.ndarray, sizes: np.ndarray, counties: np.ndarray) -> Features:
    """A library in the densest tract of each county, and branches around the largest cities."""
    densest = pd.Series(sizes).groupby(counties).idxmin()
    rows = {row: f"{county} Library" for county, row in densest.items()}
    cities = zip(atlas.CITIES[:_CITIES_WITH_BRANCHES], city_points(), strict=False)
    for town, (name, *middle) in cities:
        for side, step in _BRANCHES.items():
            wanted = middle + np.array(step) * 0.6 * town.radius * _DEGREES_A_KM
            rows.setdefault(np.hypot(*(centres - wanted).T).argmin(), f"{side} {name} Library")
    # Beside a tract's middle, so that no distance is exactly nothing.
    places = centres[list(rows)] + 0.2 * np.sqrt(sizes[list(rows)])[:, None]
    return Features("Libraries", tuple(rows.values()), shapely.points(places), source="the demo")


def _seats(centres: np.ndarray, k: int) -> list[np.ndarray]:
    """The middles of `k` equal groups, each cut made across the longer side."""
    if k == 1:
        return [np.median(centres, axis=0)]
    ordered = centres[centres[:, centres.std(axis=0).argmax()].argsort()]
    cut = len(centres) * (k // 2) // k
    return _seats(ordered[:cut], k // 2) + _seats(ordered[cut:], k - k // 2)
