"""A study seen through one model of one path."""

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from elaan.memo import Memo
from elaan.model.additive import AdditiveModel
from elaan.study.parts import Effect

if TYPE_CHECKING:
    from elaan.study.study import Study

T = TypeVar("T")


class Snapshot:
    """Predictions, intervals and contributions for all tracts. Get one from `Study.at`.

    `predicted` is the model's intercept, plus its contributions, plus `place_offset` if any.
    """

    def __init__(self, study: "Study", structure: str, point: int) -> None:
        self.study = study
        self.structure = structure
        self.point = point
        self._fit = study.fits[structure]
        self.path_point = self._fit.path.points[point]
        self._predicted = self._fit.predictions[point].astype(float)
        self._derived = Memo(24)

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        return self._derived(key, compute)

    @property
    def predicted(self) -> np.ndarray:
        """A copy, like the bounds, so that changing it changes no later answer."""
        return self._predicted.copy()

    @property
    def model(self) -> AdditiveModel:
        return self.remember("model", lambda: self._fit.path.model(self.point))

    @property
    def lower(self) -> np.ndarray:
        return self._bounds[0].copy()

    @property
    def upper(self) -> np.ndarray:
        return self._bounds[1].copy()

    @property
    def difference(self) -> np.ndarray:
        """Actual minus predicted."""
        return self.study.actual - self.predicted

    @property
    def place_offset(self) -> np.ndarray | None:
        place = self._fit.place
        if place is None:
            return None
        return self.remember("place", lambda: place.of(self.study.geoids, self.point))

    def contribution(self, effect: Effect) -> np.ndarray:
        """One effect's part of every prediction; zero if this model lacks it."""
        if effect not in self.model.effects:
            return np.zeros(len(self.predicted))
        return self.model.contributions(self.study.X, [effect])[:, 0]

    def nonresponding_households(self, rate: np.ndarray | None = None) -> np.ndarray | None:
        """Households expected not to respond, at the predicted rate or another.

        A response rate counts vacant addresses, so it yields rate × addresses responses and the
        households left over are the ones to reach. Any other rate is taken over households.
        None if the study has no household counts, or its target is no percentage.
        """
        table = self.study.table
        households = table.tracts["households"].to_numpy(dtype=float)
        if np.isnan(households).all() or table.target.unit != "%":
            return None
        share = np.clip(self.predicted if rate is None else rate, 0, 100) / 100
        base = households
        if table.rate_kind == "response":
            base = np.fmax(households, table.tracts["addresses"].to_numpy(dtype=float))
        return np.maximum(households - share * base, 0.0)

    @property
    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        def compute() -> tuple[np.ndarray, np.ndarray]:
            intervals, study = self._fit.intervals, self.study
            spread = study.remember(("spread", self.structure), lambda: intervals.spread(study.X))
            half_width = intervals.half_width(spread, self.point)
            return interval_bounds(self.predicted, half_width, study)

        return self.remember("bounds", compute)


def interval_bounds(
    predicted: np.ndarray, half_width: np.ndarray, study: "Study"
) -> tuple[np.ndarray, np.ndarray]:
    """The interval around each prediction, cut at 0 and 100 where the target is such a rate."""
    lower, upper = predicted - half_width, predicted + half_width
    is_rate = np.nanmin(study.actual) >= 0 and np.nanmax(study.actual) <= 100
    if study.table.target.unit == "%" and is_rate:
        return np.clip(0.0, lower, predicted), np.clip(100.0, predicted, upper)
    return lower, upper
