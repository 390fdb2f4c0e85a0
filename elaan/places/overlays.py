"""A user's own districts and sites, which a study keeps beside its tracts."""

import io
import json
from collections.abc import Callable, Hashable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Self, TypeVar

import pandas as pd
import shapely
from scipy.sparse import csr_array

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.report import Note
from elaan.memo import Memo, memo_field
from elaan.places.district_codes import DistrictCodes

T = TypeVar("T")
KINDS = ("districts", "sites")


@dataclass(frozen=True, eq=False)
class Overlays:
    """Districts are polygons, and sites are points.

    `shares` has the part of each row that lies in each district, which is slow to work out.
    """

    districts: Features | None = None
    sites: Features | None = None
    shares: csr_array | None = None
    codes: DistrictCodes = field(default_factory=DistrictCodes)
    _derived: Memo = memo_field()

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Cache what depends on the districts or the sites, and on no model."""
        return self._derived(key, compute)

    def to_members(self) -> dict[str, bytes]:
        members = {"codes.json": json.dumps(asdict(self.codes)).encode()}
        for kind in KINDS:
            if features := getattr(self, kind):
                members |= _feature_members(kind, features)
        if self.districts and self.shares is not None:
            pieces = self.shares.tocoo()
            columns = {"row": pieces.row, "district": pieces.col, "share": pieces.data}
            members["shares.parquet"] = _parquet(columns)
        return members

    @classmethod
    def from_members(cls, members: Mapping[str, bytes], n_rows: int) -> Self:
        districts, sites = (_read_features(kind, members) for kind in KINDS)
        if "codes.json" in members:
            kept = json.loads(members["codes.json"])
            codes = DistrictCodes(tuple(kept["current"]), tuple(kept["numbered"]), kept["retired"])
        else:
            codes = DistrictCodes().carried(None, districts)
        if not districts or "shares.parquet" not in members:
            return cls(districts, sites, None, codes)
        pieces = pd.read_parquet(io.BytesIO(members["shares.parquet"]))
        cells = pieces["share"], (pieces["row"], pieces["district"])
        return cls(districts, sites, csr_array(cells, shape=(n_rows, len(districts.names))), codes)


def _parquet(columns: Mapping[str, object]) -> bytes:
    return pd.DataFrame(columns).to_parquet(compression="zstd", index=False)


def _feature_members(kind: str, features: Features) -> dict[str, bytes]:
    about = {
        "title": features.title,
        "fields": features.fields,
        "name_field": features.name_field,
        "source": features.source,
        "notes": [asdict(note) for note in features.notes],
    }
    columns = {"name": features.names, "wkb": shapely.to_wkb(features.shapes)}
    return {f"{kind}.json": json.dumps(about).encode(), f"{kind}.parquet": _parquet(columns)}


def _read_features(kind: str, members: Mapping[str, bytes]) -> Features | None:
    if f"{kind}.parquet" not in members:
        return None
    frame = pd.read_parquet(io.BytesIO(members[f"{kind}.parquet"]))
    about = json.loads(members[f"{kind}.json"])
    notes = tuple(Note(n["kind"], n["text"], tuple(n["items"])) for n in about.pop("notes"))
    shapes = shapely.from_wkb(frame["wkb"].to_numpy(dtype=object))
    return Features(names=tuple(frame["name"]), shapes=shapes, notes=notes, **about)
