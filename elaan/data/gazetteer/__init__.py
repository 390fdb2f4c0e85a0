"""Towns and ZIP codes as points. CREDITS.md says how the two tables are made, and from what.

| Column of towns | Is |
|---|---|
| name, county, lon, lat | `county` is a five-digit code, taken from a ZIP code close by |
| population | 0 where only the post office knows the place |
| part_of | The code of the city that it lies in or takes its mail from, or "" |
| fills | The counties that it is one with, such as New York City's five, with spaces between |

A ZIP code has `town`, the code of its post office's town, and `delivers`, which is false where
under 100 people live, as for boxes. Both are indexed by place code: t4887398, z60623.
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

CREDIT = "Place names: GeoNames (CC BY 4.0)"
_EARTH_KM = 6371.0
_TEXT = dict.fromkeys(["code", "name", "county", "part_of", "fills", "town"], object)


@dataclass(frozen=True, eq=False)
class Gazetteer:
    towns: pd.DataFrame
    zips: pd.DataFrame


@cache
def united_states() -> Gazetteer:
    """The states, the District of Columbia and the territories, with the largest towns first."""
    return Gazetteer(_read("towns"), _read("zips"))


def in_space(lon: ArrayLike, lat: ArrayLike) -> NDArray[np.float64]:
    """Points in kilometres from the Earth's centre, where a k-d tree measures true distances."""
    east, north = np.radians(lon), np.radians(lat)
    return _EARTH_KM * np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _read(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(f"{name}.csv.gz").open("rb") as file:
        table = pd.read_csv(file, compression="gzip", dtype=_TEXT, na_filter=False)
    return table.set_index(pd.Index(table.pop("code"), dtype=object))
