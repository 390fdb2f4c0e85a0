"""The optional adjustment for place: shrunken state and county offsets on a model's residuals."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

# An offset is its group's summed residual over (rows + prior rows); infinity switches it off.
_PRIOR_ROWS = (1.0, 3.0, 8.0, 20.0, 60.0, np.inf)


@dataclass(frozen=True, eq=False)
class PlaceOffsets:
    """Offsets by model and by code: two digits for a state, five for a county."""

    codes: np.ndarray
    values: np.ndarray

    def of(self, geoids: Iterable[str], model: int) -> np.ndarray:
        """Each tract's state plus county offset. A place that the fit never saw adds nothing."""
        ids = np.asarray(list(geoids), dtype=str)
        known, values = pd.Index(self.codes), np.append(self.values[model], 0.0)
        state, county = (values[known.get_indexer(ids.astype(width))] for width in ("U2", "U5"))
        return state + county


def fit_place_offsets(
    geoids: Iterable[str], residuals: np.ndarray, train: np.ndarray, validation: np.ndarray
) -> PlaceOffsets:
    """Fit each row of `residuals` on training tracts, shrunken as validation tracts prefer."""
    counties, county_of = np.unique(np.asarray(list(geoids), dtype="U5"), return_inverse=True)
    states, state_of = np.unique(counties.astype("U2"), return_inverse=True)
    counts = np.bincount(county_of[train], minlength=len(counties))

    def offsets(sums: np.ndarray, state_prior: float, county_prior: float) -> list[np.ndarray]:
        state = np.bincount(state_of, sums) / (np.bincount(state_of, counts) + state_prior)
        return [state, (sums - counts * state[state_of]) / (counts + county_prior)]

    def best_offsets(residual: np.ndarray) -> np.ndarray:
        sums = np.bincount(county_of[train], residual[train], len(counties))
        held, held_county = residual[validation], county_of[validation]
        options = [offsets(sums, *priors) for priors in itertools.product(_PRIOR_ROWS, repeat=2)]
        errors = [np.mean((held - (s[state_of] + c)[held_county]) ** 2) for s, c in options]
        return np.concatenate(options[int(np.argmin(errors))])

    return PlaceOffsets(
        np.concatenate([states, counties]), np.array([best_offsets(row) for row in residuals])
    )
