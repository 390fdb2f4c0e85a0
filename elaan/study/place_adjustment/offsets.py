"""Shrunken state and county offsets on a model's residuals."""

import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# An offset is its group's summed residual over (rows + prior rows); infinity switches it off.
_PRIOR_ROWS = (1.0, 3.0, 8.0, 20.0, 60.0, np.inf)
# The prior rows of a state, and of a county.
Priors = tuple[float, float]


@dataclass(frozen=True, eq=False)
class PlaceOffsets:
    """Offsets by model and by code: two digits for a state, five for a county."""

    codes: np.ndarray
    values: np.ndarray
    source: ClassVar[str] = "state and county"

    def of(self, geoids: ArrayLike, model: int) -> np.ndarray:
        """Each tract's state plus county offset. A place that the fit never saw adds nothing."""
        ids = np.asarray(geoids, dtype=str)
        known, values = pd.Index(self.codes), np.append(self.values[model], 0.0)
        state, county = (values[known.get_indexer(ids.astype(width))] for width in ("U2", "U5"))
        return state + county


class Counties:
    """Fits offsets to the residuals of the training tracts, shrunken as the judges prefer."""

    def __init__(self, geoids: np.ndarray, train: np.ndarray, judges: np.ndarray) -> None:
        counties, self._county_of = np.unique(geoids.astype("U5"), return_inverse=True)
        states, self._state_of = np.unique(counties.astype("U2"), return_inverse=True)
        self._codes = np.concatenate([states, counties])
        self._train, self._judges = train, np.flatnonzero(judges)
        self._counts = np.bincount(self._county_of, train)

    def fit(self, residuals: np.ndarray, rows: np.ndarray) -> tuple[PlaceOffsets, np.ndarray]:
        """Each model's offsets, and their values at `rows` with a tract's own residual left out."""
        by_code, at_rows = [], []
        for residual in residuals:
            sums = np.bincount(self._county_of, np.where(self._train, residual, 0.0))
            priors = self._best_priors(residual, sums)
            by_code.append(self._by_code(sums, priors))
            at_rows.append(self._left_out(residual, sums, rows, [priors])[0])
        return PlaceOffsets(self._codes, np.array(by_code)), np.array(at_rows)

    def _best_priors(self, residual: np.ndarray, sums: np.ndarray) -> Priors:
        options = list(itertools.product(_PRIOR_ROWS, _PRIOR_ROWS))
        misses = residual[self._judges] - self._left_out(residual, sums, self._judges, options)
        return options[int(np.argmin((misses**2).sum(axis=1)))]

    def _by_code(self, sums: np.ndarray, priors: Priors) -> np.ndarray:
        state_of, counts = self._state_of, self._counts
        state = np.bincount(state_of, sums) / (np.bincount(state_of, counts) + priors[0])
        return np.concatenate([state, (sums - counts * state[state_of]) / (counts + priors[1])])

    def _left_out(
        self, residual: np.ndarray, sums: np.ndarray, rows: np.ndarray, options: list[Priors]
    ) -> np.ndarray:
        """As `_by_code`, from all training tracts but the row itself: (options, rows)."""
        county, is_own = self._county_of[rows], self._train[rows]
        own, state_of = np.where(is_own, residual[rows], 0.0), self._state_of
        state_prior, county_prior = np.array(options).T[:, :, None]
        state_sum = np.bincount(state_of, sums)[state_of[county]] - own
        state_count = np.bincount(state_of, self._counts)[state_of[county]] - is_own
        state, count = state_sum / (state_count + state_prior), self._counts[county] - is_own
        return state + (sums[county] - own - count * state) / (count + county_prior)
