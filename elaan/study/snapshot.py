"""A study seen through one model of one path."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from elaan.memo import Memo
from elaan.model.additive import AdditiveModel
from elaan.study.fit import Effect
from elaan.study.households import expected_rate
from elaan.study.unseen_states import in_unseen_state, widening

if TYPE_CHECKING:
    from elaan.study.study import Study

T = TypeVar("T")
# A forecast's intervals over the model's own, and those of a redrawn tract over that.
# docs/forecasts.md says where they come from.
_NEXT_COUNT, _REDRAWN = 1.17, 1.2


class Snapshot:
    """A study under one model: predictions and their intervals for all tracts.

    Get one from `Study.at`. Its arrays are in the order of `study.tracts`.

    Parameters
    ----------
    study : Study
        The study that it belongs to.
    structure : {"main", "interactions", "hierarchy"}
        Which path the model lies on.
    point : int
        The model's position on that path, from 0 for the empty model.

    Attributes
    ----------
    path_point : PathPoint
        The effects that the model selected, and its held-out error.

    Examples
    --------
    >>> from elaan import load_study
    >>> snapshot = load_study("study.elaan").at("main", 3)
    >>> snapshot.path_point.n_effects
    3
    """

    def __init__(self, study: "Study", structure: str, point: int) -> None:
        self.study = study
        self.structure = structure
        self.point = point
        self._fit = study.fits[structure]
        self.path_point = self._fit.path.points[point]
        if study.forecast:
            predicted = study.forecast.predictions[structure].at(point)
        else:
            predicted = self._fit.predictions[point].astype(float)
        self._predicted = study.possible(predicted)
        self._derived = study.cache_of_model(structure, point)
        self._until_changed = Memo(12)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """As `Study.remember`, for what depends on this model too."""
        return self._derived(key, compute)

    def remember_until_changed(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Cache what depends on an attachment, such as the districts, or holds this snapshot."""
        return self._until_changed(key, compute)

    @property
    def predicted(self) -> np.ndarray:
        """Each tract's prediction: the intercept, the effects and any adjustment for place.

        A rate is held between 0 and 100.
        It is a copy, like the bounds, so that changing it changes no later answer.

        Examples
        --------
        >>> from elaan import load_study
        >>> study = load_study("study.elaan")
        >>> len(study.at().predicted) == len(study.tracts)
        True
        """
        return self._predicted.copy()

    def model_sum(self, row: int) -> float:
        """What the model's parts add up to for one tract, which for a rate may be impossible."""
        if self.study.forecast:
            return float(self._predicted[row])
        return float(self._fit.predictions[self.point, row])

    @property
    def model(self) -> AdditiveModel:
        """The purified model. Its `effects` are `(j,)` and `(j, k)` column positions.

        Examples
        --------
        >>> from elaan import load_study
        >>> [len(effect) for effect in load_study("study.elaan").at("main", 2).model.effects]
        [1, 1]
        """
        return self.remember("model", lambda: self._fit.path.model(self.point))

    @property
    def lower(self) -> np.ndarray:
        """The low end of each tract's 90% prediction interval.

        Examples
        --------
        >>> from elaan import load_study
        >>> snapshot = load_study("study.elaan").at()
        >>> bool((snapshot.lower <= snapshot.predicted).all())
        True
        """
        return self._bounds[0].copy()

    @property
    def upper(self) -> np.ndarray:
        """The high end of each tract's 90% prediction interval.

        Examples
        --------
        >>> from elaan import load_study
        >>> bool(load_study("study.elaan").at().upper.max() <= 100)
        True
        """
        return self._bounds[1].copy()

    @property
    def likely_finish(self) -> np.ndarray | None:
        """Where each tract will finish, for a snapshot on a date of a running count."""
        return None

    @property
    def difference(self) -> np.ndarray:
        """Actual minus predicted."""
        return self.study.actual - self.predicted

    @property
    def change(self) -> np.ndarray:
        """In a forecast, the points that are due to changed figures; otherwise NaN."""
        if (forecast := self.study.forecast) is None:
            return np.full(len(self._predicted), np.nan)
        change = forecast.changes[self.structure].at(self.point)
        return np.where(forecast.carrier.has_source, change, np.nan)

    @property
    def fitted(self) -> "Snapshot":
        """This model on the tracts that it learned from."""
        return self.study.fitted.at(self.structure, self.point)

    @property
    def place_offset(self) -> np.ndarray | None:
        """The part of each prediction that comes from place; None if there is no adjustment."""
        place = self._fit.place
        if place is None or self.study.forecast:
            return None
        return self.remember("place", lambda: place.of(self.study.geoids, self.point))

    @property
    def adjusted_for(self) -> str:
        """Where `place_offset` comes from: "neighbours", "state and county", or "" if nowhere."""
        return self._fit.place.source if self._fit.place and not self.study.forecast else ""

    def contribution(self, effect: Effect) -> np.ndarray:
        """One effect's part of every prediction; zero if this model lacks it."""
        if effect not in self.model.effects:
            return np.zeros(len(self.predicted))
        return self.model.contributions(self.study.inputs, [effect])[:, 0]

    def nonresponding_households(self, rate: np.ndarray | None = None) -> np.ndarray | None:
        """Households expected not to respond, at the expected rate or another.

        A response rate counts vacant addresses, so it yields rate × addresses responses and the
        households left over are the ones to reach. A return rate is taken over households.
        None if the study has no household counts, or its target is neither kind of rate.
        """
        table = self.study.table
        if not table.counts_households:
            return None
        households = table.tracts["households"].to_numpy(dtype=float)
        share = np.clip(expected_rate(self) if rate is None else rate, 0, 100) / 100
        base = households
        if table.rate_kind == "response":
            base = np.fmax(households, table.tracts["addresses"].to_numpy(dtype=float))
        return np.maximum(households - share * base, 0.0)

    def bounds_around(
        self, predicted: np.ndarray, spread: np.ndarray, unseen: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The interval for any rows: wider in an unseen state, and for a share cut at 0 and 100."""
        half_width = self._fit.intervals.half_width(spread, self.point)
        if unseen.any():
            half_width[unseen] *= self.fitted.remember("widening", self.fitted._widening)
        if forecast := self.study.forecast:
            half_width *= _NEXT_COUNT * np.where(forecast.carrier.is_redrawn, _REDRAWN, 1)
        lower, upper = predicted - half_width, predicted + half_width
        return self.study.possible(lower), self.study.possible(upper)

    @property
    def _spread(self) -> np.ndarray:
        study, intervals = self.study, self._fit.intervals
        return study.remember(("spread", self.structure), lambda: intervals.spread(study.inputs))

    @property
    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        def compute() -> tuple[np.ndarray, np.ndarray]:
            study = self.study
            unseen = study.remember("unseen", lambda: in_unseen_state(study, study.geoids))
            return self.bounds_around(self._predicted, self._spread, unseen)

        return self.remember("bounds", compute)

    def _widening(self) -> float:
        rows, offset = self.study.rows("validation"), self.place_offset
        residual = self.difference if offset is None else self.difference + offset
        half_width = self._fit.intervals.half_width(self._spread[rows], self.point)
        return widening(self.study, residual[rows], half_width)
