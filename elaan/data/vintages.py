"""Telling boundaries of another census from boundaries with a few gaps.

A redrawn tract leaves a pair of traces in its county: a row with no shape, and shapes with no row,
most often numbered after it (12.00 becomes 12.01 and 12.02).
"""

import numpy as np
import pandas as pd

from elaan.data.ids import is_water
from elaan.data.places import state_name
from elaan.data.report import Note, listing
from elaan.errors import ElaanError

# The Bureau's corrections between censuses touch under 1% of any state's tracts.
_FEWEST_REDRAWN = 3
_LEAST_SHARE_SPLIT = 0.015
_LEAST_SHARE_UNMATCHED = 0.3
_UP_TO_THE_SUFFIX = 9


def check_vintage(ids: np.ndarray, rows: np.ndarray, name: str, notes: list[Note]) -> np.ndarray:
    """Which shapes are in states of the table's vintage. Refuses a file that mostly is not."""
    shapes = {geoid for geoid in ids.tolist() if not is_water(geoid)}
    counties = {geoid[:5] for geoid in shapes}
    covered = [geoid for geoid in rows.tolist() if geoid[:5] in counties and not is_water(geoid)]
    rowless = shapes.difference(covered)
    stems = {geoid[:_UP_TO_THE_SUFFIX] for geoid in rowless}
    gapped = {geoid[:5] for geoid in rowless}
    traces = pd.DataFrame(
        [(1, g not in shapes, g[:_UP_TO_THE_SUFFIX] in stems, g[:5] in gapped) for g in covered],
        index=[geoid[:2] for geoid in covered],
        columns=["rows", "undrawn", "split", "replaced"],
    )
    traces[["split", "replaced"]] = traces[["split", "replaced"]].mul(traces["undrawn"], axis=0)
    by_state = traces.groupby(level=0).sum()
    redrawn = by_state[
        (by_state["split"] >= np.maximum(_FEWEST_REDRAWN, _LEAST_SHARE_SPLIT * by_state["rows"]))
        | (
            by_state["replaced"]
            >= np.maximum(_FEWEST_REDRAWN, _LEAST_SHARE_UNMATCHED * by_state["rows"])
        )
    ]
    states = redrawn.index.tolist()
    if states:
        finding = (
            f"{name} is of the wrong vintage for this table. In "
            f"{listing([state_name(state) for state in states])}, {redrawn['undrawn'].sum():,} of "
            f"{redrawn['rows'].sum():,} rows have no shape, while "
            f"{sum(geoid[:2] in states for geoid in rowless):,} shapes have no row. Tracts were "
            "redrawn in 2020, and many IDs that do match now stand for other ground."
        )
        remedy = (
            "Give boundaries of the table's own decade: the Bureau's files of 2010 to 2019 have "
            "the 2010 tracts, and those from 2020 on have the 2020 tracts."
        )
        if redrawn["rows"].sum() > len(covered) / 2:
            raise ElaanError(f"{finding} {remedy}")
        notes.append(Note("warning", f"{finding} Those shapes were left out. {remedy}"))
    return ~np.isin(ids.astype("U2"), states)
