"""Telling boundaries of another census from boundaries with a few gaps.

A redrawn tract leaves a pair of traces in its county: a row with no shape, and shapes with no row,
most often numbered after it (12.00 becomes 12.01 and 12.02).
"""

from collections import Counter

import numpy as np

from elaan.data.ids.fips import state_name
from elaan.data.ids.geoids import is_water
from elaan.data.report import Note, listing
from elaan.errors import ElaanError

# The Bureau's corrections between censuses touch under 1% of any state's tracts.
_FEWEST_REDRAWN = 3
_LEAST_SHARE_SPLIT = 0.015
_LEAST_SHARE_UNMATCHED = 0.3


def redrawn_states(ids: np.ndarray, rows: np.ndarray) -> list[str]:
    """The states in which two sets of IDs come from different censuses."""
    covered, undrawn, rowless = _compare(ids, rows)
    stems, gapped = set(map(_stem, rowless)), set(map(_county, rowless))
    split = Counter(geoid[:2] for geoid in undrawn if _stem(geoid) in stems)
    replaced = Counter(geoid[:2] for geoid in undrawn if _county(geoid) in gapped)
    return sorted(
        state
        for state, size in Counter(geoid[:2] for geoid in covered).items()
        if split[state] >= max(_FEWEST_REDRAWN, _LEAST_SHARE_SPLIT * size)
        or replaced[state] >= max(_FEWEST_REDRAWN, _LEAST_SHARE_UNMATCHED * size)
    )


def check_vintage(ids: np.ndarray, rows: np.ndarray, name: str, notes: list[Note]) -> np.ndarray:
    """Which shapes are in states of the table's vintage. Refuses a file that mostly is not."""
    if states := redrawn_states(ids, rows):
        sets = _compare(ids, rows)
        affected, undrawn, rowless = (sum(geoid[:2] in states for geoid in each) for each in sets)
        finding = (
            f"{name} is of the wrong vintage for this table. In "
            f"{listing(map(state_name, states))}, {undrawn:,} of {affected:,} rows have no shape, "
            f"while {rowless:,} shapes have no row. Tracts were redrawn in 2020, and many IDs "
            "that do match stand for other ground."
        )
        remedy = (
            "Give boundaries of the table's own decade: the Bureau's files of 2010 to 2019 have "
            "the 2010 tracts, and those from 2020 on have the 2020 tracts."
        )
        if affected > len(sets[0]) / 2:
            raise ElaanError(f"{finding} {remedy}")
        notes.append(Note("warning", f"{finding} Those shapes were left out. {remedy}"))
    return ~np.isin(ids.astype("U2"), states)


def _compare(ids: np.ndarray, rows: np.ndarray) -> tuple[set[str], set[str], set[str]]:
    """The rows in the shapes' counties, those of them with no shape, and the shapes with no row."""
    shapes = {geoid for geoid in ids.tolist() if not is_water(geoid)}
    counties = set(map(_county, shapes))
    covered = {g for g in rows.tolist() if _county(g) in counties and not is_water(g)}
    return covered, covered - shapes, shapes - covered


def _county(geoid: str) -> str:
    """Connecticut counts as one, since its counties gave way to planning regions."""
    return "09" if geoid.startswith("09") else geoid[:5]


def _stem(geoid: str) -> str:
    """An ID without the suffix that a split changes."""
    return _county(geoid) + geoid[5:9]
