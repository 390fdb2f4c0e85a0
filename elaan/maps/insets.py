"""Alaska, Hawaii and Puerto Rico, moved and scaled to lie beside the mainland.

An inset is a copy of its tracts in the distant tiles, so it needs no second map and no request.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from elaan.maps.tiles import degrees, mercator
from elaan.places.geography import OUTLYING_STATES, Bounds, Geography

LAST_INSET_ZOOM = 5
# Open sea and Mexico, within the mainland's own box.
_FRAMES: dict[str, Bounds] = {
    "02": (-120.5, 24.6, -108.8, 30.7),
    "15": (-107.9, 24.6, -101.6, 28.2),
    "72": (-77.0, 24.6, -71.0, 26.6),
}
# What hides the three in their true places while the insets show.
COVERS: tuple[Bounds, ...] = (
    (-195.0, 50.0, -127.0, 80.0),
    (-182.0, 15.0, -151.0, 31.0),
    (-70.5, 16.0, -62.5, 20.5),
)
_NATIONS_WIDTH = 50  # degrees


@dataclass(frozen=True, eq=False)
class Inset:
    """`box` is where the state truly lies, and `frame` where it is drawn."""

    code: str
    name: str
    box: Bounds
    frame: Bounds

    def move(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """True longitudes and latitudes as those of the inset, which is seen as on a globe."""
        west, south, east, north = self.box
        middle = (west + east) / 2
        edge = self._from_above(np.array([[west, south], [middle, south], [west, north]]))
        size = np.array([-2 * edge[0, 0], edge[1, 1] - edge[2, 1]])
        corners = mercator(np.reshape(self.frame, (2, 2)))
        scale = (np.ptp(corners, axis=0) / size).min()
        bottom = np.array([corners[:, 0].mean(), corners[0, 1]])
        return degrees(bottom + scale * (self._from_above(points) - edge[1]))

    def copies(self, shapes: NDArray[np.object_]) -> NDArray[np.object_]:
        """The shapes in the inset, without the far islands that its box leaves out."""
        return shapely.clip_by_rect(shapely.transform(shapes, self.move), *self.surround)

    @property
    def surround(self) -> Bounds:
        west, south, east, north = self.frame
        return west - 0.4, south - 0.4, east + 0.4, north + 0.2

    def _from_above(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        west, south, east, north = np.radians(self.box)
        across, lat = np.radians(points[:, 0]) - (west + east) / 2, np.radians(points[:, 1])
        tilt = (south + north) / 2
        down = np.sin(tilt) * np.cos(lat) * np.cos(across) - np.cos(tilt) * np.sin(lat)
        return np.column_stack([np.cos(lat) * np.sin(across), down])


def insets(geography: Geography) -> list[Inset]:
    """None unless the study runs from coast to coast."""
    west, _, east, _ = next(iter(geography.views.values()))
    if east - west < _NATIONS_WIDTH or west < COVERS[0][2]:
        return []
    named = ((code, OUTLYING_STATES[code], frame) for code, frame in _FRAMES.items())
    return [
        Inset(code, name, geography.views[name], frame)
        for code, name, frame in named
        if name in geography.views
    ]


def moved_shapes(
    every: list[Inset], ids: NDArray[np.str_], shapes: NDArray[np.object_]
) -> NDArray[np.object_]:
    """Each shape's copy in an inset, or None."""
    moved, states = np.full(len(shapes), None), ids.astype("U2")
    for inset in every:
        moved[states == inset.code] = inset.copies(shapes[states == inset.code])
    return moved


def moved_centres(geography: Geography) -> NDArray[np.float64]:
    """Where each row is drawn while the insets show."""
    centres, states = (
        geography.centres.copy(),
        geography.tracts.ids[: geography.n_rows].astype("U2"),
    )
    for inset in insets(geography):
        centres[states == inset.code] = inset.move(centres[states == inset.code])
    return centres
