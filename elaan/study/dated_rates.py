"""A running count's rates, which a study keeps with a member of its file for each date."""

import io
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from elaan.data.crosswalks import Crosswalk
from elaan.data.report import Note
from elaan.memo import Memo, memo_field

_COLUMNS, _GAP = ("so_far", "online"), -1
_SIDES, _SHARES = ("source", "target"), ("of_source", "of_target")
_NOTES, _CROSSWALK = "notes.json", "crosswalk.parquet"


@dataclass(frozen=True, eq=False)
class DatedRates:
    """Each date stays packed, as it is in the file, so that adding one rewrites no other.

    `notes` tell of the latest addition, and of faults in any date. The `crosswalk` that carried
    the rates is kept, packed too, for the next date's.
    """

    days: Mapping[date, bytes] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    crosswalk: bytes | None = None
    remember: Memo = memo_field(2)

    @cached_property
    def dates(self) -> list[date]:
        return sorted(self.days)

    def on(self, when: date) -> np.ndarray:
        """Two rows over the study's tracts: the rate so far and its online part, or NaN."""
        table = pq.ParquetFile(pa.BufferReader(self.days[when])).read(use_threads=False)
        hundredths = np.array([table[name].to_numpy() for name in _COLUMNS], np.float32)
        return np.where(hundredths == _GAP, np.nan, hundredths / 100)

    def matrices(self) -> np.ndarray:
        """The rates so far and their online parts, each as dates by tracts."""
        both = np.empty((2, len(self.dates), self.on(self.dates[0]).shape[1]), np.float32)
        for at, when in enumerate(self.dates):
            both[:, at] = self.on(when)
        return both

    def kept_crosswalk(self) -> Crosswalk | None:
        if self.crosswalk is None:
            return None
        table = pq.ParquetFile(pa.BufferReader(self.crosswalk)).read()
        about = {name: table.schema.metadata[name.encode()].decode() for name in ("name", "basis")}
        parts: dict[str, Any] = dict.fromkeys(_SHARES)
        parts |= {name: table[name].to_numpy() for name in table.column_names}
        return Crosswalk(**about, **parts | {name: parts[name].astype(str) for name in _SIDES})

    def to_members(self) -> dict[str, bytes]:
        members = {f"{when}.parquet": self.days[when] for when in self.dates}
        members[_NOTES] = json.dumps([asdict(note) for note in self.notes]).encode()
        return members | ({_CROSSWALK: self.crosswalk} if self.crosswalk else {})

    @classmethod
    def from_members(cls, members: Mapping[str, bytes]) -> Self | None:
        if not members:
            return None
        days = {date.fromisoformat(n[:10]): data for n, data in members.items() if n[0].isdigit()}
        notes = (Note(n["kind"], n["text"], tuple(n["items"])) for n in json.loads(members[_NOTES]))
        return cls(days, tuple(notes), members.get(_CROSSWALK))


def pack_day(rates: np.ndarray) -> bytes:
    """What `DatedRates.on` gives, as whole hundredths of a point."""
    hundredths = np.nan_to_num(np.round(100 * rates), nan=_GAP).astype(np.int16)
    return _parquet(pa.table(list(hundredths), _COLUMNS))


def pack_crosswalk(crosswalk: Crosswalk) -> bytes:
    columns = {n: v for n in (*_SIDES, *_SHARES) if (v := getattr(crosswalk, n)) is not None}
    return _parquet(pa.table(columns, metadata={"name": crosswalk.name, "basis": crosswalk.basis}))


def _parquet(table: pa.Table) -> bytes:
    buffer = io.BytesIO()
    pq.write_table(table, buffer, compression="zstd")
    return buffer.getvalue()
