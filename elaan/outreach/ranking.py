"""Which tracts come first."""

from typing import Literal

import numpy as np

from elaan.count.dated import DatedSnapshot
from elaan.count.wording import behind_note
from elaan.errors import ElaanError
from elaan.outreach.barriers import has_barrier
from elaan.outreach.expected import expected_lived_in, expected_note
from elaan.study.households import (
    allows_for_empty_homes,
    counts_households,
    households,
    is_mostly_empty,
    left_to_reach,
    occupied_share,
)
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

Ranking = Literal["rate", "households", "shortfall", "behind"]

RANKINGS: dict[Ranking, str] = {
    "rate": "Lowest expected response",
    "households": "Most households to reach",
    "shortfall": "Furthest below prediction",
    "behind": "Furthest behind",
}
# Fewer doors than this are not worth one of a plan's first places.
_FEW_DOORS = 100


def in_order(
    snapshot: Snapshot, ranking: Ranking, pool: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    """The rows of `pool`, most in need first. NaN sorts last, and ties go by ID."""
    study = snapshot.study
    if ranking == "shortfall" and study.forecast:
        raise ElaanError(
            f"“{study.name}” is a forecast, so no {study.table.area} has fallen short of it yet. "
            "Rank by rate or by households."
        )
    if ranking == "households":
        return pool[np.argsort(-(left_to_reach(snapshot) * shares)[pool], kind="stable")]
    if ranking == "behind":
        assert isinstance(snapshot, DatedSnapshot)
        key = -snapshot.standing.behind
    else:
        key = expected_lived_in(snapshot) if ranking == "rate" else -shortfall(snapshot)
    return pool[np.lexsort((key[pool], goes_last(study, shares)[pool], np.isnan(key[pool])))]


def goes_last(study: Study, shares: np.ndarray | float) -> np.ndarray:
    return is_resort(study) | (households(study) * shares < _FEW_DOORS)


def is_resort(study: Study) -> np.ndarray:
    """Mostly empty homes are holiday homes, unless those who live there are poor or offline."""
    return is_mostly_empty(study) & ~has_barrier(study, "internet", "hardship")


def shortfall(snapshot: Snapshot) -> np.ndarray:
    """Points by which the actual rate fell below the prediction, less the empty homes' part.

    No more can be missing than the households that did not respond, and only the lived-in share
    of what remains is theirs.
    """
    study = snapshot.study
    if not allows_for_empty_homes(study):
        return -snapshot.difference
    share = occupied_share(study)
    ceiling = 100 * share
    return (np.minimum(snapshot.predicted, ceiling) - np.minimum(study.actual, ceiling)) * share


def ranking_note(snapshot: Snapshot, ranking: Ranking) -> str:
    """What a ranking puts first, in a sentence or two."""
    study = snapshot.study
    area, adjusted = study.table.area, allows_for_empty_homes(study)
    if ranking == "households" and isinstance(snapshot, DatedSnapshot):
        return f"First come the {area}s where the most households have yet to respond."
    if ranking == "households":
        first = f"First come the {area}s where the most households are expected not to respond."
        return f"{first} {expected_note(snapshot)}"
    if ranking == "rate":
        note = (
            f"First come the {area}s with the lowest expected response. {expected_note(snapshot)}"
        )
    elif ranking == "behind":
        note = (
            f"First come the {area}s furthest behind. {behind_note(area)} Those that have barely "
            "started, as where forms are delivered by hand, are not called behind."
        )
    else:
        lived_in = ", counting only the share of homes that are lived in" * adjusted
        note = (
            f"First come the {area}s whose actual rate fell furthest below the prediction"
            f"{lived_in}. No table explains a shortfall, so ask locally."
        )
    if counts_households(study):
        resorts = ", and those that are mostly empty homes with no sign of need," * adjusted
        note += f" {area.capitalize()}s with fewer than {_FEW_DOORS} households{resorts} go last."
    return note
