"""Where the presenter's tour goes: one city, and one tract in it."""

import numpy as np
from scipy.spatial import KDTree

from elaan.study.geography import Bounds, Geography
from elaan.study.households import is_unsteady
from elaan.study.nearby import near
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.towns import surrounding_gazetteer

NEIGHBOURS = 25
_CITY_TRACTS = 450


def city(study: Study, chosen_row: int | None) -> tuple[int, np.ndarray]:
    """A centre and the rows around it: the chosen tract's, or where tracts lie thickest."""
    geography = study.geography
    if geography is None:
        return 0, np.arange(len(study.actual))
    placed = np.flatnonzero(np.isfinite(geography.centres[:, 0]))
    count = min(_CITY_TRACTS, max(len(placed) // 10, NEIGHBOURS), len(placed))

    def thickest() -> int:
        points, stride = _planar_centres(geography)[placed], len(placed) // 1500 + 1
        radius, _ = KDTree(points).query(points[::stride], k=[count])
        return int(placed[::stride][radius.argmin()])

    if chosen_row is None or geography.shapes[chosen_row] is None:
        chosen_row = study.remember("thickest place", thickest)
    return chosen_row, nearest(geography, chosen_row, count)


def city_name(study: Study, centre: int, rows: np.ndarray) -> str:
    """The town that the centre is near or, for a neighbourhood, the city that it is part of."""
    name, towns = near(study)[centre], surrounding_gazetteer(study).towns
    wholes = towns.loc[(towns["name"] == name) & towns["row"].isin(rows), "part_of"]
    return next((towns.at[code, "name"] for code in wholes if code in towns.index), name)


def example_tract(snapshot: Snapshot, rows: np.ndarray) -> int:
    """A low but ordinary prediction, for a test tract if there is one. Its error plays no part."""
    study = snapshot.study
    for wanted in (~is_unsteady(study), study.rows("test")):
        rows = rows[wanted[rows]] if wanted[rows].any() else rows
    return int(rows[np.argsort(snapshot.predicted[rows], kind="stable")[len(rows) // 10]])


def _planar_centres(geography: Geography) -> np.ndarray:
    """Centres on a plane where a step east is about as long as a step north."""
    lon, lat = geography.centres.T
    return np.column_stack([lon * np.cos(np.radians(np.nanmedian(lat))), lat])


def nearest(geography: Geography, row: int, count: int) -> np.ndarray:
    points = _planar_centres(geography)
    distance = np.hypot(*(points - points[row]).T)
    return np.argsort(distance, kind="stable")[: min(count, np.isfinite(distance).sum())]


def centres_box(geography: Geography, rows: np.ndarray) -> Bounds:
    """The box around the centres, which one vast tract at the edge cannot stretch."""
    (west, south), (east, north) = np.quantile(geography.centres[rows], [0, 1], axis=0).tolist()
    return west, south, east, north
