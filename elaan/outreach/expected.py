"""The response to plan for, among lived-in homes and in words."""

import numpy as np

from elaan.count.dated import DatedSnapshot
from elaan.count.wording import rate
from elaan.study.households import (
    allows_for_empty_homes,
    expected_rate,
    households,
    lived_in_rate,
    weight_of_actual,
)
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.wording import measure, terms
from elaan.text import day


def expected_lived_in(snapshot: Snapshot) -> np.ndarray:
    return lived_in_rate(snapshot.study, expected_rate(snapshot))


def study_quantile(snapshot: Snapshot, share: float) -> float:
    """The expected response that this share of the study's inhabited tracts fall below."""

    def compute() -> float:
        rates = expected_lived_in(snapshot)[households(snapshot.study) != 0]
        return float(np.nanquantile(rates, share)) if np.isfinite(rates).any() else np.nan

    return snapshot.remember(("expected quantile", share), compute)


def responds_well(snapshot: Snapshot) -> np.ndarray:
    """The tracts that are expected to respond better than most in the study."""
    return expected_lived_in(snapshot) > study_quantile(snapshot, 0.5)


def has_actual_rates(study: Study) -> bool:
    return bool(np.isfinite(study.actual).any())


def expected_note(snapshot: Snapshot) -> str:
    study = snapshot.study
    adjusted = allows_for_empty_homes(study)
    homes = ", counting only homes that are lived in" * adjusted
    if snapshot.likely_finish is not None:
        return f"Expected response is the likely finish{homes}."
    if not has_actual_rates(study):
        return f"Expected response is the {terms(study).predicted.lower()} rate{homes}."
    note = f"Expected response is halfway between the predicted and the actual rate{homes}."
    if np.isfinite(households(study)).any():
        empty = ", and nearer the actual rate where most homes are empty" * adjusted
        note += f" It is nearer the prediction where households are few{empty}."
    return note


def expectation(snapshot: Snapshot, row: int) -> str:
    """The rate that plans go by in one tract, where that is not simply its prediction."""
    study = snapshot.study
    if study.table.rate_kind == "other" or households(study)[row] == 0:
        return ""
    if isinstance(snapshot, DatedSnapshot):
        so_far, finish = snapshot.standing.so_far[row], snapshot.standing.finish[row]
        by = f"By {day(snapshot.date)}, {rate(so_far)} had responded"
        return f"{by}, and it is likely to finish at {rate(finish)}." * bool(np.isfinite(so_far))
    expected, lived_in = expected_rate(snapshot)[row], expected_lived_in(snapshot)[row]
    sentences = []
    if np.isfinite(study.actual[row]):
        weight = weight_of_actual(study)[row]
        way = "part of the way" if weight < 0.4 else "halfway"
        way = "most of the way" if weight > 0.6 else way
        sentences.append(
            f"Plan for {measure(study.table.target, expected)}, {way} to the actual rate."
        )
    if lived_in >= expected + 1:
        share = "nearly all" if lived_in > 95 else f"{lived_in:.0f}%"
        sentences.append(f"That is {share} of the homes that are lived in.")
    return " ".join(sentences)
