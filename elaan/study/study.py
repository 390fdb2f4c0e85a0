"""A study: the tracts, their split, the fitted paths and the baselines."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from elaan.data.report import Note
from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.memo import Memo
from elaan.model.path import ModelPath
from elaan.study.geography import Geography
from elaan.study.overlays import Overlays
from elaan.study.parts import Baseline, Effect, Stability, StructureFit
from elaan.study.refits import Refits
from elaan.study.snapshot import Snapshot

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Everything the dashboard shows. Its models never change once fitted.

    `notes` is the whole report on the tables and the boundaries. `provenance` holds created
    (ISO time), version, seed, files (names only), missing (the user's codes) and adjust_for_place.
    """

    name: str
    fictional: bool
    table: TractTable
    split: np.ndarray
    geography: Geography | None
    fits: dict[str, StructureFit]
    baselines: dict[str, Baseline]
    notes: tuple[Note, ...]
    provenance: dict[str, Any]
    stability: Stability | None = None
    overlays: Overlays = field(default_factory=Overlays)
    opens_on: Literal["readable", "best"] = "readable"
    refits: dict[str, Refits] = field(default_factory=dict)
    _snapshots: Memo = field(default_factory=lambda: Memo(16), init=False)
    _derived: Memo = field(default_factory=lambda: Memo(128), init=False)

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {len(self.split):,} {self.table.area}s>"

    @property
    def tracts(self) -> pd.DataFrame:
        return self.table.tracts

    @cached_property
    def X(self) -> np.ndarray:
        return self.table.covariates.to_numpy(dtype=float)

    @cached_property
    def actual(self) -> np.ndarray:
        return self.tracts["actual"].to_numpy(dtype=float)

    @cached_property
    def geoids(self) -> np.ndarray:
        return self.tracts["GEOID"].to_numpy(dtype=str)

    @cached_property
    def paths(self) -> dict[str, ModelPath]:
        return {structure: fit.path for structure, fit in self.fits.items()}

    @property
    def default_structure(self) -> str:
        return next(s for s in ("interactions", "hierarchy", "main") if s in self.fits)

    def at(self, structure: str | None = None, point: int | None = None) -> Snapshot:
        """The study under one model: by default the best on validation, with interactions."""
        chosen = structure or self.default_structure
        if chosen not in self.fits:
            raise ElaanError(
                f"The study “{self.name}” has no “{chosen}” structure. Choose "
                f"{' or '.join(self.fits)}, or fit it again with that --structure."
            )
        path = self.paths[chosen]
        index = path.best if point is None else range(len(path.points))[point]
        return self._snapshots((chosen, index), lambda: Snapshot(self, chosen, index))

    @property
    def opening_structure(self) -> str:
        if self.opens_on == "readable" and "hierarchy" in self.fits:
            return "hierarchy"
        return self.default_structure

    def opening(self, structure: str | None = None) -> Snapshot:
        """The model that the dashboard opens on, or its like in another structure."""
        return self.sized(structure or self.opening_structure, self.opens_on)

    def sized(self, structure: str | None, size: str | int) -> Snapshot:
        """The "readable" or the "best" model, or the one nearest to a number of effects."""
        best = self.at(structure)
        path = self.paths[best.structure]
        if isinstance(size, int):
            gaps = [abs(point.n_effects - size) for point in path.points]
            return self.at(structure, gaps.index(min(gaps)))
        return self.at(structure, path.readable) if size == "readable" else best

    def predictions(self, structure: str) -> np.ndarray:
        """Every point's predictions, as points by tracts."""
        return self.fits[structure].predictions

    def rows(self, part: str) -> np.ndarray:
        """A mask of the train, validation, test or unobserved tracts."""
        return self.remember(("rows", part), lambda: self.split == part)

    def row_of(self, geoid: str) -> int | None:
        row = int(np.searchsorted(self.geoids, geoid))
        return row if row < len(self.geoids) and self.geoids[row] == geoid else None

    def effect_label(self, effect: Effect) -> str:
        return self.table.effect_label(effect)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Cache what depends on the study alone; a snapshot caches what depends on a model."""
        return self._derived(key, compute)
