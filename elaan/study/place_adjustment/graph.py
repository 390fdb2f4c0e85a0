"""Which tracts are neighbours."""

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

_NEAREST = 6
# Response changes at county lines, so a link that crosses one counts for this much.
_ACROSS_COUNTIES = 0.25


def nearest_others(centres: np.ndarray, count: int) -> np.ndarray:
    """For each longitude and latitude, the positions of the `count` nearest others."""
    lon, lat = np.radians(centres).T
    # On the sphere, so that the Aleutians have neighbours across the date line.
    points = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    nearest = KDTree(points).query(points, range(1, count + 2))[1]
    # Where centres coincide, a place need not come first among its own neighbours.
    itself_last = np.argsort(nearest == np.arange(len(points))[:, None], axis=1, kind="stable")
    return np.take_along_axis(nearest, itself_last, axis=1)[:, :count]


def neighbour_graph(
    geoids: np.ndarray, shapes: np.ndarray, centres: np.ndarray
) -> sparse.csr_array:
    """Symmetric weights: half for touching, and half for being among each other's nearest.

    The nearest join islands to the mainland, and shapes whose edges do not quite meet.
    """
    located = np.flatnonzero(~shapely.is_missing(shapes))
    count = min(_NEAREST, len(located) - 1)
    near = located.repeat(count), located[nearest_others(centres[located], count).ravel()]
    touching = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    first, second = np.hstack([near, touching[:, touching[0] != touching[1]]])
    counties = geoids.astype("U5")
    weights = np.where(counties[first] == counties[second], 1.0, _ACROSS_COUNTIES) / 4
    links = sparse.csr_array((weights, (first, second)), (len(geoids),) * 2)
    return links + links.T
