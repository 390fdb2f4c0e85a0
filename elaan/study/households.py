"""Who is left to reach, once empty homes are set aside."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from elaan.study.snapshot import Snapshot
    from elaan.study.study import Study

# Below this, one or two households swing a rate by whole points.
FEW_HOUSEHOLDS = 50


def households(study: Study) -> np.ndarray:
    return study.tracts["households"].to_numpy(dtype=float)


def counts_households(study: Study) -> bool:
    """Whether the study can say how many households will not respond."""
    return study.table.counts_households


def allows_for_empty_homes(study: Study) -> bool:
    """Whether the rate counts empty homes, and the study has the counts to take them out."""
    has_addresses = bool(study.tracts["addresses"].notna().any())
    return study.table.rate_kind == "response" and counts_households(study) and has_addresses


def occupied_share(study: Study) -> np.ndarray:
    """The share of the rate's denominator that is lived in; 1 where that is not known."""

    def compute() -> np.ndarray:
        share = np.ones(len(study.tracts))
        if allows_for_empty_homes(study):
            homes, addresses = households(study), study.tracts["addresses"].to_numpy(dtype=float)
            np.divide(homes, addresses, out=share, where=addresses > homes)
        return share

    return study.remember("occupied share", compute)


def base_of_rate(study: Study) -> np.ndarray:
    """What each tract's rate is taken over, so that an area's is the one the Bureau would give."""
    homes = households(study)
    if allows_for_empty_homes(study):
        return np.fmax(homes, study.tracts["addresses"].to_numpy(dtype=float))
    return homes if np.isfinite(homes).any() else np.ones(len(homes))


def is_mostly_empty(study: Study) -> np.ndarray:
    return occupied_share(study) <= 0.5


def is_unsteady(study: Study) -> np.ndarray:
    """The tracts whose rate says little about their households.

    Either they have very few, or most addresses are empty, which more than doubles any error in
    the rate once it is taken over the homes that are lived in.
    """
    return (households(study) < FEW_HOUSEHOLDS) | is_mostly_empty(study)


def lived_in_rate(study: Study, rate: np.ndarray) -> np.ndarray:
    """A rate for every tract, taken over the homes that are lived in."""
    if not allows_for_empty_homes(study):
        return rate
    share = occupied_share(study)
    return np.clip(rate / np.where(share > 0, share, np.nan), 0, 100)


def weight_of_actual(study: Study) -> np.ndarray:
    """How far the expected rate goes from the prediction towards the actual rate.

    Halfway foretells another census better than either end. It is less where households are few.
    Where most homes are empty it is more, since there the model's error is many times as large
    a share of the households.
    """
    homes, scale = households(study), np.minimum(2 * occupied_share(study), 1) ** 4
    with np.errstate(invalid="ignore"):
        weight = homes / (homes + scale * (homes + 2 * FEW_HOUSEHOLDS))
    return np.where(homes == 0, 0, np.nan_to_num(weight, nan=0.5))


def expected_rate(snapshot: Snapshot) -> np.ndarray:
    """The rate that ranks, counts and budgets go by. With no actual rate it is the prediction."""

    if (finish := snapshot.likely_finish) is not None:
        return finish

    def compute() -> np.ndarray:
        step = weight_of_actual(snapshot.study) * np.nan_to_num(snapshot.difference)
        return snapshot.predicted + step

    return snapshot.remember("expected rate", compute)


def left_to_reach(snapshot: Snapshot) -> np.ndarray:
    """Households expected not to respond; NaN wherever they cannot be counted."""
    left = snapshot.nonresponding_households()
    return np.full(len(snapshot.predicted), np.nan) if left is None else left


def formula(study: Study) -> str:
    """How households to reach are counted in this study, or why they cannot be."""
    if study.table.rate_kind == "other" or study.table.target.unit != "%":
        return (
            "This study's measure is not a rate of response or return, so households to reach "
            "are not counted."
        )
    if not counts_households(study):
        return (
            "This study has no household counts, so households to reach are not counted. "
            "To see them, fit it again from a table with a column of households."
        )
    if allows_for_empty_homes(study):
        return (
            "Households to reach = households − expected rate × addresses, and never below zero. "
            "The rate counts empty homes among its addresses, but nobody there needs reaching, "
            "so holiday homes do not push a place up the list. Where a table shows fewer "
            "addresses than households, the households are used."
        )
    plain = "Households to reach = households × (100% − expected rate)."
    if study.table.rate_kind == "response":
        return (
            f"{plain} This rate counts empty homes and the study has no count of addresses to "
            "take them out, so places with many holiday homes will look harder than they are."
        )
    return f"{plain} This rate already leaves out empty homes."
