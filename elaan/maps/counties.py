"""A county's class on the map, from those of its tracts."""

import numpy as np
from numpy.typing import NDArray

from elaan.maps.scales import NO_DATA
from elaan.study.geography import Geography


def commonest_by_county(classes: NDArray[np.uint8], geography: Geography) -> NDArray[np.uint8]:
    """The colour that lies beneath the tracts, where small ones fall between the pixels."""
    county = geography.county_positions
    present = np.flatnonzero(np.bincount(classes, minlength=NO_DATA + 1))
    # No data comes first, so that it is the answer for a county with no rows.
    choices = np.r_[NO_DATA, present[present != NO_DATA]].astype(np.uint8)
    column = np.zeros(NO_DATA + 1, dtype=int)
    column[choices] = np.arange(len(choices))
    cells = (county * len(choices) + column[classes])[county >= 0]
    votes = np.bincount(cells, minlength=len(geography.counties.ids) * len(choices))
    return choices[votes.reshape(-1, len(choices)).argmax(axis=1)]
