"""A study's fit: its paths, their intervals and the baselines."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from elaan.data.tract_table import TractTable
from elaan.memo import Memo, memo_field
from elaan.model.intervals import Intervals
from elaan.model.path import ModelPath
from elaan.model.settings import STRUCTURES, Effect
from elaan.progress import Progress, Step, silent
from elaan.study.place_adjustment.neighbours import NeighbourOffsets
from elaan.study.place_adjustment.offsets import PlaceOffsets

__all__ = ["STRUCTURES", "STRUCTURE_LABELS", "Baseline", "Effect", "Fit", "StructureFit"]

STRUCTURE_LABELS = {
    "main": "Main effects",
    "interactions": "Interactions",
    "hierarchy": "Hierarchical",
}


@dataclass(frozen=True, eq=False)
class StructureFit:
    """One structure's path, with each point's predictions for all tracts, place included.

    `known` is those predictions, or what works them out when they are first needed.
    """

    path: ModelPath
    known: np.ndarray | Callable[[], np.ndarray]
    intervals: Intervals
    place: PlaceOffsets | NeighbourOffsets | None
    _worked_out: Memo = memo_field()

    @property
    def predictions(self) -> np.ndarray:
        """Points by tracts."""
        return self._worked_out("predictions", self.known) if callable(self.known) else self.known


def predict_path(path: ModelPath, X: np.ndarray, progress: Progress = silent) -> np.ndarray:
    """Every point's predictions, before any adjustment for place."""
    # Imported late, since it loads Numba, which opening a study does not need.
    from elaan.model.solver.workers import Workers

    with Workers(len(X), lambda _: progress(Step("Predicting"))) as workers:
        return path.predict_all(X, workers.each)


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


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The table that the models learned from, its split, and the models. It never changes."""

    table: TractTable
    split: np.ndarray
    structures: dict[str, StructureFit]
    baselines: dict[str, Baseline] = field(default_factory=dict)
    # created (ISO time), version, seed, files (names), missing (the user's codes), adjust_for_place
    provenance: dict[str, Any] = field(default_factory=dict)
    # It can be used, but lacks the other structures and the boosted trees so far.
    is_early: bool = False
    _caches: Memo = memo_field(4)

    @cached_property
    def X(self) -> np.ndarray:
        return self.table.covariates.to_numpy(dtype=float)

    def caches(self, setting: Hashable) -> tuple[Memo, Memo]:
        """What is derived from this fit, and from each of its models, on some tracts and roles."""
        return self._caches(setting, lambda: (Memo(128, keeps_names=True), Memo(16)))
