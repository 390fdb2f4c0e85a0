"""The box that shows a place."""

import numpy as np
import shapely

from elaan.study.geography import Bounds, bounds_of_shapes
from elaan.study.nearby import rows_around
from elaan.study.places import rows_in
from elaan.study.study import Study
from elaan.study.towns import gazetteer

# Half the side of the least that is shown of a town, and the most of a village, in degrees.
_CLOSEST, _AROUND_A_VILLAGE = 0.02, 0.15


def place_bounds(study: Study, code: str) -> Bounds | None:
    """For any place code; None if the study cannot show it."""
    geography, districts = study.geography, study.overlays.districts
    if geography is None:
        return None
    if districts and code in (codes := [f"d{at}" for at in range(len(districts.names))]):
        return bounds_of_shapes(districts.shapes[[codes.index(code)]])
    if code.isdigit():
        return geography.bounds_of(rows_in(study, [code]))
    known = gazetteer(study)
    points = known.zips if code.startswith("z") else known.towns
    if code not in points.index:
        return None
    lon, lat = points.at[code, "lon"], points.at[code, "lat"]
    rows = rows_around(study, code)
    # A village's tract may be fifty miles wide, and the village is what was asked for.
    reach = _AROUND_A_VILLAGE * np.sqrt(len(rows))
    close, far = (shapely.box(lon - r, lat - r, lon + r, lat + r) for r in (_CLOSEST, reach))
    return bounds_of_shapes(np.append(shapely.intersection(geography.shapes[rows], far), close))
