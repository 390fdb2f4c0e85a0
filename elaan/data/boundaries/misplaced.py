"""Shapes that lie far from their state, as on a map that moves Alaska and Hawaii beside Texas."""

import numpy as np
import shapely

from elaan.data.gazetteer import in_space, united_states
from elaan.data.ids.fips import state_name
from elaan.data.report import Note

_SHAPES_TRIED = 15
# No town is this far from most tracts of any county, even in the Aleutians.
_FAR_KM = 400


def warnings_of_misplaced(geoids: np.ndarray, shapes: np.ndarray) -> list[Note]:
    states, towns, notes = geoids.astype("U2"), united_states().towns, []
    town_states = towns["county"].to_numpy(dtype="U2")
    for state in np.intersect1d(states, town_states):
        own, known = shapes[states == state], towns[town_states == state]
        west, south = shapely.bounds(own[:: len(own) // _SHAPES_TRIED + 1])[:, :2].T
        gaps = in_space(west, south)[:, None] - in_space(known["lon"], known["lat"])
        km = np.median(np.linalg.norm(gaps, axis=2).min(axis=1))
        if km > _FAR_KM:
            name = state_name(state)
            text = (
                f"The shapes of {name} lie about {round(km / 1.609, -1):,.0f} miles from {name}, "
                f"near longitude {np.median(west):.1f} and latitude {np.median(south):.1f}. They "
                "may have been moved to fit a national map. Towns, ZIP codes, districts and sites "
                "will not match them: give boundaries in their true places."
            )
            notes.append(Note("warning", text))
    return notes
