"""One file's rows once they are IDs and numbers, and what to do when an ID comes twice."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from elaan.data.ids.geoids import Area
from elaan.data.report import Note, listing
from elaan.errors import ElaanError
from elaan.text import count

# Past this share, repeated IDs are no slip: the table has a row for each year, or the like.
_MOST_CONFLICTS = 0.05
_SAMPLE_ROWS = 2_000
_TIME = re.compile(r"(?i)(?:^|_)(?:year|date|period|vintage)$")


@dataclass
class Records:
    """Float columns, and the names of states and counties, for each ID in the file's order."""

    name: str
    area: Area
    ids: np.ndarray
    values: dict[str, np.ndarray] = field(default_factory=dict)
    places: dict[str, np.ndarray] = field(default_factory=dict)
    # Text that may be a category, with "" for an empty cell.
    words: dict[str, np.ndarray] = field(default_factory=dict)
    # Columns that were not read as numbers, with the reason.
    unread: dict[str, str] = field(default_factory=dict)
    # The first of two different columns with one name, and what the second was renamed to.
    twins: dict[str, str] = field(default_factory=dict)
    # The columns whose cells carried a percent sign.
    signed: set[str] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)
    sheets: tuple[str, ...] = ()

    def keep(self, rows: np.ndarray) -> None:
        """Keep only these rows, given as a mask or as positions."""
        self.ids = self.ids[rows]
        for columns in (self.values, self.places, self.words):
            for name in columns:
                columns[name] = columns[name][rows]

    def set_aside(self, names: list[str], reason: str) -> None:
        for name in names:
            self.unread[name] = reason
            del self.values[name]


def sample_of(values: np.ndarray) -> np.ndarray:
    """Enough of a column to judge it by, from the same rows for every column of a table."""
    return values[:: len(values) // _SAMPLE_ROWS + 1].copy()


def differ(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Where both have a value and the values are not the same."""
    return np.abs(first - second) > 1e-6 * np.abs(first)


def merge_repeats(records: Records) -> None:
    """Merge rows of one ID that agree or complete each other; set aside those that conflict."""
    ids = pd.Series(records.ids)
    rows = np.flatnonzero(ids.duplicated(keep=False))
    if not len(rows):
        return
    group, repeated = pd.factorize(ids.iloc[rows])
    conflicts: dict[str, str] = {}
    for name, values in records.values.items():
        low, high = np.full((2, len(repeated)), np.nan)
        np.fmin.at(low, group, values[rows])
        np.fmax.at(high, group, values[rows])
        values[rows] = low[group]
        for i in np.flatnonzero(differ(low, high)):
            if (geoid := repeated[i]) not in conflicts:
                conflicts[geoid] = f"{geoid} ({name} is {low[i]:g} and {high[i]:g})"
    if len(conflicts) > _MOST_CONFLICTS * ids.nunique():
        times = [name for name in (*records.values, *records.unread) if _TIME.search(name)]
        remedy = "and check that no spreadsheet has rounded the IDs"
        remedy = f"going by the column {times[0]}" if times else remedy
        raise ElaanError(
            f"{records.name}: {count(len(conflicts), 'ID')} on several rows that disagree: "
            f"{listing(conflicts.values(), 3)}. Keep one row for each {records.area}, such as one "
            f"year's, {remedy}."
        )
    records.keep((~ids.duplicated() & ~ids.isin(list(conflicts))).to_numpy())
    if merged := tuple(geoid for geoid in repeated if geoid not in conflicts):
        text = (
            f"{count(len(merged), records.area)} on several rows that agree or complete each other."
        )
        records.notes.append(Note("merged", f"{records.name}: {text}", merged))
    if conflicts:
        text = (
            f"{records.name}: {count(len(conflicts), records.area)} set aside, for being on "
            "several rows that disagree. Keep one row for each to bring it back."
        )
        records.notes.append(Note("warning", text, tuple(conflicts.values())))
