"""The response to plan for: between a tract's prediction and its actual rate."""

import numpy as np

from elaan.study.households import allows_for_empty_homes, households, lived_in_rate
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.study.wording import measure

# With this many households, chance alone moves a rate by about as much as the model misses by,
# so the actual rate gets half of its usual say.
_NOISY_HOUSEHOLDS = 50


def expected_rate(snapshot: Snapshot) -> np.ndarray:
    """Halfway predicts another census better than either end; docs/planners.md has the formula."""

    def compute() -> np.ndarray:
        homes = households(snapshot.study)
        trust = np.nan_to_num(homes / (homes + _NOISY_HOUSEHOLDS), nan=1.0)
        return snapshot.predicted + trust / 2 * np.nan_to_num(snapshot.difference)

    return snapshot.remember("expected rate", compute)


def expected_lived_in(snapshot: Snapshot) -> np.ndarray:
    return lived_in_rate(snapshot.study, expected_rate(snapshot))


def expected_note(study: Study) -> str:
    homes = ", counting only homes that are lived in" * allows_for_empty_homes(study)
    few = ", and nearer the prediction where households are few" * bool(
        np.isfinite(households(study)).any()
    )
    return f"Expected response is halfway between the predicted and the actual rate{few}{homes}."


def expectation(snapshot: Snapshot, row: int) -> str:
    """The rate that plans go by in one tract, where that is not simply its prediction."""
    study = snapshot.study
    homes = households(study)[row]
    if study.table.rate_kind == "other" or homes == 0:
        return ""
    expected, lived_in = expected_rate(snapshot)[row], expected_lived_in(snapshot)[row]
    sentences = []
    if np.isfinite(study.actual[row]):
        way = "part of the way" if homes < 4 * _NOISY_HOUSEHOLDS else "halfway"
        sentences.append(
            f"Plan for {measure(study.table.target, expected)}, {way} to the actual rate."
        )
    if lived_in >= expected + 1:
        share = "nearly all" if lived_in > 95 else f"{lived_in:.0f}%"
        sentences.append(f"That is {share} of the homes that are lived in.")
    return " ".join(sentences)
