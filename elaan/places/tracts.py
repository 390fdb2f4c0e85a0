"""A study's tracts: their IDs, names, sizes and shapes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar

import numpy as np
import pandas as pd

from elaan.memo import Memo, memo_field
from elaan.places.geography import Geography

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Tracts:
    """Tracts or block groups in order of ID. They never change, so an index of them is made once.

    `frame` has the columns GEOID, state, county and households.
    """

    frame: pd.DataFrame
    area: Literal["tract", "block group"] = "tract"
    geography: Geography | None = None
    fictional: bool = False
    _indexes: Memo = memo_field()

    def __len__(self) -> int:
        return len(self.frame)

    @cached_property
    def geoids(self) -> np.ndarray:
        return self.frame["GEOID"].to_numpy(dtype=str)

    @property
    def households(self) -> np.ndarray:
        return self.frame["households"].to_numpy(dtype=float)

    def row_of(self, geoid: str) -> int | None:
        row = int(np.searchsorted(self.geoids, geoid))
        return row if row < len(self.geoids) and self.geoids[row] == geoid else None

    def county_and_state(self, row: int) -> str:
        county, state = self.frame["county"].iat[row], self.frame["state"].iat[row]
        return county if county == state else f"{county}, {state}"

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Cache what depends on the tracts alone. Under a plain name it is never evicted."""
        return self._indexes(key, compute)


def tract_number(geoid: str) -> str:
    """The Bureau's short form: 001709 is 17.09, and 001600 is 16."""
    whole, suffix = geoid[5:9].lstrip("0") or "0", geoid[9:11]
    return whole if suffix == "00" else f"{whole}.{suffix}"


def is_tribal(geoid: str) -> bool:
    """The Bureau numbers a tract in the 9400s if it is mostly on a reservation or trust land."""
    return geoid[5:7] == "94"


def tract_name(geoid: str) -> str:
    name = f"Tract {tract_number(geoid)}"
    return f"{name}, block group {geoid[11:]}" if len(geoid) > 11 else name
