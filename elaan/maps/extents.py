"""The box that shows a place, and the rows that a box shows."""

import numpy as np
import shapely

from elaan.maps.insets import insets, moved_centres
from elaan.places.geography import OUTLYING_STATES, Bounds, bounds_of_shapes
from elaan.places.nearby import rows_around
from elaan.places.regions import rows_in
from elaan.places.towns import gazetteer
from elaan.study.study import Study

# Half the side of the least that is shown of a town, and the most of a village, in degrees.
_CLOSEST, _AROUND_A_VILLAGE = 0.02, 0.15


def opening_rows(study: Study) -> np.ndarray:
    """The rows of the view that a map opens on, its insets included."""

    def compute() -> np.ndarray:
        geography = study.geography
        if geography is None:
            return np.arange(len(study.geoids))
        opening = next(iter(geography.views))
        shown = {opening, *(inset.name for inset in insets(geography))}
        hidden = [code for code, name in OUTLYING_STATES.items() if name not in shown]
        return np.flatnonzero(~np.isin(study.geoids.astype("U2"), hidden))

    return study.places.remember("opening rows", compute)


def rows_in_view(study: Study, box: Bounds, with_insets: bool) -> np.ndarray:
    """The rows whose centres are drawn in a box, or else the one that fills it."""
    geography = study.geography
    assert geography is not None
    centres = geography.centres
    if with_insets:
        centres = study.places.remember("moved centres", lambda: moved_centres(geography))
    (lon, lat), (west, south, east, north) = centres.T, box
    rows = np.flatnonzero(((lon - west) % 360 <= east - west) & (south <= lat) & (lat <= north))
    middle = None if len(rows) else geography.locate((west + east) / 2, (south + north) / 2)
    return rows if middle is None else np.array([middle])


def place_bounds(study: Study, code: str) -> Bounds | None:
    """For any place code; None if the study cannot show it."""
    geography, districts = study.geography, study.overlays.districts
    if geography is None:
        return None
    if districts and (position := study.overlays.codes.position(code)) is not None:
        return bounds_of_shapes(districts.shapes[[position]])
    if code.isdigit():
        return geography.bounds_of(rows_in(study.places, [code]))
    known = gazetteer(study.places)
    points = known.zips if code.startswith("z") else known.towns
    if code not in points.index:
        return None
    lon, lat = points.at[code, "lon"], points.at[code, "lat"]
    rows = rows_around(study.places, code)
    # A village's tract may be fifty miles wide, and the village is what was asked for.
    half_side = _AROUND_A_VILLAGE * np.sqrt(len(rows))
    close, far = (shapely.box(lon - r, lat - r, lon + r, lat + r) for r in (_CLOSEST, half_side))
    return bounds_of_shapes(np.append(shapely.intersection(geography.shapes[rows], far), close))
