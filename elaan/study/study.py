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

    Get one from `elaan.load_study`. The attributes below, `tracts` and `at` are public.

    Attributes
    ----------
    name : str
        What the dashboard calls it.
    fictional : bool
        Whether it is the demo, whose places and figures are invented.
    split : ndarray of str
        For each row of `tracts`: "train", "validation", "test" or "unobserved".

    Examples
    --------
    >>> from elaan import load_study
    >>> study = load_study("study.elaan")
    >>> study.fictional
    True
    >>> held_out = study.tracts[study.split == "test"]
    >>> 0 < len(held_out) < len(study.tracts)
    True
    """

    name: str
    fictional: bool
    table: TractTable
    split: np.ndarray
    geography: Geography | None
    fits: dict[str, StructureFit]
    baselines: dict[str, Baseline]
    # The whole report on the tables and the boundaries.
    notes: tuple[Note, ...]
    # created (ISO time), version, seed, files (names), missing (the user's codes), adjust_for_place
    provenance: dict[str, Any]
    stability: Stability | None = None
    overlays: Overlays = field(default_factory=Overlays)
    opens_on: Literal["readable", "best"] = "readable"
    refits: dict[str, Refits] = field(default_factory=dict)
    # It can be used, but lacks the other structures and the boosted trees so far.
    is_early: bool = False
    _snapshots: Memo = field(default_factory=lambda: Memo(16), init=False)
    _derived: Memo = field(default_factory=lambda: Memo(128), init=False)

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {len(self.split):,} {self.table.area}s>"

    @property
    def tracts(self) -> pd.DataFrame:
        """One row for each tract or block group, in order of ID.

        Returns
        -------
        DataFrame
            The text columns GEOID, state and county, and the float columns actual and households,
            which are NaN where the input lacks them.

        Examples
        --------
        >>> from elaan import load_study
        >>> tracts = load_study("study.elaan").tracts
        >>> sorted(tracts["state"].unique())
        ['Averlane', 'Corvessa', 'Tamsland']
        """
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
        """The study under one model: by default the best on validation, with interactions.

        Parameters
        ----------
        structure : {"main", "interactions", "hierarchy"}, optional
            Which path. By default "interactions", or failing that "hierarchy", then "main".
        point : int, optional
            The model's position on the path, the sparsest first. Negative ones count from the end.

        Returns
        -------
        Snapshot
            Its `predicted`, `lower` and `upper` go with the rows of `tracts`.

        Raises
        ------
        ElaanError
            If the study was not fitted with that structure.
        IndexError
            If the path has no such point.

        Examples
        --------
        >>> from elaan import load_study
        >>> study = load_study("study.elaan")
        >>> snapshot = study.at("main", 3)
        >>> len(snapshot.predicted) == len(study.tracts)
        True
        >>> bool((snapshot.lower <= snapshot.upper).all())
        True
        """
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
