"""A user's own districts and sites, which a study keeps beside its tracts."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Features:
    """Named shapes in longitude and latitude. `title` says what they are, such as Wards."""

    title: str
    names: tuple[str, ...]
    shapes: NDArray[np.object_]

    def to_parquet(self) -> bytes:
        columns = {"title": self.title, "name": self.names, "wkb": shapely.to_wkb(self.shapes)}
        return pd.DataFrame(columns).to_parquet(compression="zstd", index=False)

    @classmethod
    def from_parquet(cls, data: bytes) -> Self:
        frame = pd.read_parquet(io.BytesIO(data))
        return cls(frame["title"].iat[0], tuple(frame["name"]), shapely.from_wkb(frame["wkb"]))


@dataclass(frozen=True, eq=False)
class Overlays:
    """Districts are polygons, and sites are points."""

    districts: Features | None = None
    sites: Features | None = None

    def to_members(self) -> dict[str, bytes]:
        return {f"{name}.parquet": kept.to_parquet() for name, kept in vars(self).items() if kept}

    @classmethod
    def from_members(cls, members: Mapping[str, bytes]) -> Self:
        read = {name.removesuffix(".parquet"): data for name, data in members.items()}
        return cls(**{name: Features.from_parquet(data) for name, data in read.items()})
