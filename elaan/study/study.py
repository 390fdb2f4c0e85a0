"""A study: its tracts, its fit and its attachments, each with a cache of its own."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from elaan.data.tract_table import TractTable
from elaan.errors import ElaanError
from elaan.memo import Memo, memo_field
from elaan.model.path import ModelPath
from elaan.places.atlas import Atlas
from elaan.places.geography import Geography
from elaan.places.overlays import Overlays
from elaan.places.tracts import Tracts
from elaan.study.attachments import Attachments, Roles
from elaan.study.fit import Baseline, Effect, Fit, StructureFit
from elaan.study.forecast import Forecast
from elaan.study.snapshot import Snapshot
from elaan.study.stability import KINDS, Kind, Stability

T = TypeVar("T")
# A percentage is still a share if so few of its values stray below 0 or above 100.
_STRAYS = 0.01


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

    places: Tracts
    fit: Fit
    attachments: Attachments
    # If it is one, `places` are today's tracts, and the fit is of the last count.
    forecast: Forecast | None = None
    _snapshots: Memo = memo_field(16)

    @classmethod
    def of(
        cls, name: str, fit: Fit, geography: Geography | None = None, fictional: bool = False
    ) -> "Study":
        """A fit on the tracts of its own table."""
        places = Tracts(fit.table.tracts, fit.table.area, geography, fictional)
        return cls(places, fit, Attachments(name, Roles.of(fit.table)))

    def attach(self, **changes: Any) -> "Study":
        """The study with some attachments changed. Its tracts and its fit keep their caches."""
        return replace(self, attachments=replace(self.attachments, **changes))

    def with_stability(self, by_structure: Mapping[str, Stability]) -> "Study":
        measured = {(structure, each.kind): each for structure, each in by_structure.items()}
        return self.attach(stability=self.attachments.stability | measured)

    def stability(self, structure: str, kind: Kind | None = None) -> Stability | None:
        """With no kind given, that of the refits, or failing that of the splits."""
        found = (
            self.attachments.stability.get((structure, k)) for k in ([kind] if kind else KINDS)
        )
        return next(filter(None, found), None)

    @property
    def name(self) -> str:
        return self.attachments.name

    @property
    def fictional(self) -> bool:
        return self.places.fictional

    @property
    def split(self) -> np.ndarray:
        return np.full(len(self.places), "unobserved") if self.forecast else self.fit.split

    @property
    def geography(self) -> Geography | None:
        return self.places.geography

    @property
    def overlays(self) -> Overlays:
        return self.attachments.overlays

    @property
    def opens_on(self) -> str:
        return self.attachments.opens_on

    @property
    def fits(self) -> dict[str, StructureFit]:
        return self.fit.structures

    @cached_property
    def baselines(self) -> dict[str, Baseline]:
        fitted = {} if self.forecast else self.fit.baselines
        return {key: replace(b, predicted=self.possible(b.predicted)) for key, b in fitted.items()}

    @property
    def provenance(self) -> dict[str, Any]:
        return self.fit.provenance

    @property
    def is_early(self) -> bool:
        return self.fit.is_early

    @cached_property
    def table(self) -> TractTable:
        return self.attachments.roles.given_to((self.forecast or self.fit).table)

    @cached_property
    def fitted(self) -> "Study":
        """The study of the count that its models learned from: itself, unless it is a forecast."""
        if self.forecast is None:
            return self
        same, table = self.forecast.has_same_tracts, self.fit.table
        shapes = self.geography if same else None
        places = self.places.remember(
            "fitted tracts", lambda: Tracts(table.tracts, table.area, shapes, self.fictional)
        )
        kept = self.attachments
        attachments = Attachments(
            kept.name, kept.roles, stability=kept.stability, opens_on=kept.opens_on
        )
        return Study(places, self.fit, attachments)

    @cached_property
    def atlas(self) -> Atlas:
        return Atlas(self.places, self.overlays, self.name)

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

    @property
    def X(self) -> np.ndarray:
        return self.forecast.renewal.filled if self.forecast else self.fit.X

    @property
    def inputs(self) -> np.ndarray:
        """`X` as the models take it. A forecast's figures are put in the last count's terms."""
        return self.forecast.renewal.inputs if self.forecast else self.fit.X

    @property
    def previous(self) -> np.ndarray:
        """In a forecast, the last count's rate on today's tracts; otherwise NaN."""
        return self.forecast.previous if self.forecast else np.full(len(self.places), np.nan)

    @property
    def measured(self) -> np.ndarray:
        """The rate that was last measured: the actual one, or in a forecast the last count's."""
        return self.previous if self.forecast else self.actual

    @cached_property
    def actual(self) -> np.ndarray:
        return self.tracts["actual"].to_numpy(dtype=float)

    @property
    def geoids(self) -> np.ndarray:
        return self.places.geoids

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

    def possible(self, predicted: np.ndarray) -> np.ndarray:
        """Predictions held between 0 and 100, if the target lies there by nature."""
        return np.clip(predicted, 0, 100) if self.is_share else predicted

    @cached_property
    def is_share(self) -> bool:
        """Whether the target lies between 0 and 100 by nature, as a percentage change does not."""
        strays = np.sum((self.measured < 0) | (self.measured > 100))
        are_few = strays <= max(1, _STRAYS * np.isfinite(self.measured).sum())
        return self.table.target.unit == "%" and (self.table.rate_kind != "other" or bool(are_few))

    def rows(self, part: str) -> np.ndarray:
        """A mask of the train, validation, test or unobserved tracts."""
        return self.remember(("rows", part), lambda: self.split == part)

    def row_of(self, geoid: str) -> int | None:
        return self.places.row_of(geoid)

    def effect_label(self, effect: Effect) -> str:
        return self.table.effect_label(effect)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Cache what depends on the fit and the columns' roles, and on no other attachment.

        It outlives a new name, districts or rates, so it must hold no study and no snapshot.
        """
        return self._caches[0](key, compute)

    @cached_property
    def _caches(self) -> tuple[Memo, Memo]:
        return self.fit.caches((self.places, self.attachments.roles))

    def cache_of_model(self, structure: str, point: int) -> Memo:
        return self._caches[1]((structure, point), lambda: Memo(24))
