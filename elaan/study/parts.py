"""The fitted pieces that a study holds."""

from dataclasses import dataclass

import numpy as np

from elaan.model.intervals import Intervals
from elaan.model.path import ModelPath
from elaan.model.settings import STRUCTURES, Effect
from elaan.study.place.neighbours import NeighbourOffsets
from elaan.study.place.offsets import PlaceOffsets

__all__ = ["STRUCTURES", "STRUCTURE_LABELS", "Baseline", "Effect", "Stability", "StructureFit"]

STRUCTURE_LABELS = {
    "main": "Main effects",
    "interactions": "Interactions",
    "hierarchy": "Hierarchical",
}


@dataclass(frozen=True, eq=False)
class StructureFit:
    """One structure's path, with each point's predictions for all tracts, place included."""

    path: ModelPath
    predictions: np.ndarray
    intervals: Intervals
    place: PlaceOffsets | NeighbourOffsets | None


@dataclass(frozen=True, eq=False)
class Baseline:
    """A baseline's predictions for all tracts, NaN where it has none, and its tuned settings.

    A black box has no counts of effects.
    """

    name: str
    predicted: np.ndarray
    n_covariates: int
    settings: str
    n_main: int | None = None
    n_interactions: int | None = None


@dataclass(frozen=True, eq=False)
class Stability:
    """By structure, the share of repeated splits whose best model shows each effect."""

    splits: int
    shares: dict[str, dict[Effect, float]]

    def share(self, structure: str, effect: Effect) -> float | None:
        """None if that structure was not evaluated."""
        return self.shares[structure].get(effect, 0.0) if structure in self.shares else None
