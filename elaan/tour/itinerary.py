"""Where the presenter's tour goes: one city, and one tract in it."""

import numpy as np
from scipy.spatial import KDTree

from elaan.places.geography import Bounds, Geography
from elaan.places.nearby import near
from elaan.places.towns import surrounding_gazetteer
from elaan.study.households import is_unsteady
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

NEIGHBOURS = 25
_CITY_TRACTS = 450
# What a resident would call "around" a town. In empty country the nearest few are taken anyway.
_AROUND_KM, _FEWEST = 30, 5
_OUTLYING = 3
_EARTH_RADIUS_KM = 6371


def city(study: Study, chosen_row: int | None) -> tuple[int, np.ndarray]:
    """A centre and the rows around it: the chosen tract's, or where tracts lie thickest."""
    geography = study.geography
    if geography is None:
        return 0, np.arange(len(study.actual))
    placed = np.flatnonzero(np.isfinite(geography.centres[:, 0]))
    count = min(_CITY_TRACTS, max(len(placed) // 10, NEIGHBOURS), len(placed))

    def thickest() -> int:
        points, stride = _centres_in_space(geography)[placed], len(placed) // 1500 + 1
        radius, _ = KDTree(points).query(points[::stride], k=[count])
        return int(placed[::stride][radius.argmin()])

    if chosen_row is None or geography.shapes[chosen_row] is None:
        chosen_row = study.remember("thickest place", thickest)
    return chosen_row, around(geography, chosen_row, count)


def city_name(study: Study, centre: int, rows: np.ndarray) -> str:
    """The town that the centre is near or, for a neighbourhood, the city that it is part of."""
    name, towns = near(study.places)[centre], surrounding_gazetteer(study.places).towns
    wholes = towns.loc[(towns["name"] == name) & towns["row"].isin(rows), "part_of"]
    return next((towns.at[code, "name"] for code in wholes if code in towns.index), name)


def example_tract(snapshot: Snapshot, rows: np.ndarray) -> int:
    """A low but ordinary prediction, for a test tract if there is one. Its error plays no part."""
    study = snapshot.study
    for wanted in (~is_unsteady(study), study.rows("test")):
        rows = rows[wanted[rows]] if wanted[rows].any() else rows
    if study.forecast:
        # A forecast is best shown where figures have changed, which may be anywhere.
        steady = np.flatnonzero(~is_unsteady(study) & np.isfinite(study.previous))
        rows = steady if len(steady) else rows
        return int(rows[np.argsort(snapshot.change[rows], kind="stable")[len(rows) // 50]])
    return int(rows[np.argsort(snapshot.predicted[rows], kind="stable")[len(rows) // 10]])


def _centres_in_space(geography: Geography) -> np.ndarray:
    """In kilometres from the Earth's centre, so that distances are true at any latitude."""
    lon, lat = np.radians(geography.centres.T)
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return _EARTH_RADIUS_KM * unit


def around(geography: Geography, row: int, most: int) -> np.ndarray:
    """The rows around this one, the nearest first."""
    points = _centres_in_space(geography)
    distance = np.linalg.norm(points - points[row], axis=1)
    close = np.sort(distance[distance <= _AROUND_KM])[:most]
    # The ranchland around a small town would shrink the town to a speck.
    count = (close <= _OUTLYING * np.median(close)).sum()
    count = min(max(count, _FEWEST), most, np.isfinite(distance).sum())
    return np.argsort(distance, kind="stable")[:count]


def city_box(geography: Geography, rows: np.ndarray) -> Bounds | None:
    """The box around the centres, which one vast tract cannot stretch; or around a few, whole."""
    if len(rows) <= _FEWEST:
        return geography.bounds_of(rows)
    lon, lat = geography.centres[rows].T
    lon = np.where(lon > 0, lon - 360, lon) if np.ptp(lon) > 180 else lon
    return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())
