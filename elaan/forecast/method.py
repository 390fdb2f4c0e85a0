"""The forecast's formula. docs/forecasts.md gives it in words, with its back-test.

    forecast = f(old) + lasting part of the last count's surprise + trust × (f(new) − f(old))

All that is worked out on the old tracts and carried over. A part of a split tract then also gets
some of the way in which its own figures differ from the whole's.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from elaan.data.gazetteer import in_space
from elaan.places.tracts import Tracts
from elaan.study.fit import StructureFit, predict_path
from elaan.study.forecast import Forecast
from elaan.study.households import FEW_HOUSEHOLDS

# These were chosen on half of the states, by foretelling 2020 from 2010.
_OWN_SURPRISE, _SURPRISE_AROUND = 0.5, 0.25
_OWN_CHANGE, _CHANGE_AROUND = 0.35, 0.6
LEAST_TRUST = 0.2
_NEIGHBOURS = 30
# Chosen on Virginia's split tracts.
OWN_PART = 0.65
# With no shapes a county stands for the neighbours, as if it had this many ordinary tracts more.
_ORDINARY_TRACTS = 5

Around = Callable[[np.ndarray], np.ndarray]


def foretell(
    forecast: Forecast, fit: StructureFit, around: Around
) -> tuple[np.ndarray, np.ndarray]:
    """The forecast before any setting of its level, and the change in it: points by new tracts."""
    renewal, carrier, path = forecast.renewal, forecast.carrier, fit.path
    actual = forecast.fitted.tracts["actual"].to_numpy(dtype=float)[:, None]
    then, now = fit.predictions.T.astype(float), predict_path(path, renewal.pooled_inputs).T
    moved = now - (predict_path(path, renewal.old).T if fit.place else then)
    # Stored predictions are rounded, which must not pass for a change.
    moved[np.abs(moved) < 1e-6 * np.abs(now)] = 0
    change = _trusted(moved, around(moved))
    surprise = np.nan_to_num(actual - then) * _steadiness(forecast)[:, None]
    lasting = _OWN_SURPRISE * _stayed(forecast)[:, None] * surprise + _SURPRISE_AROUND * around(
        surprise
    )
    predicted = carrier.rates(np.where(np.isnan(actual), np.nan, then + lasting + change))
    is_new = np.isnan(forecast.previous)
    if (rows := np.flatnonzero(is_new | carrier.is_redrawn)).size:
        own = predict_path(path, renewal.inputs[rows]).T
        part = OWN_PART * (own - carrier.to(rows).rates(now))
        predicted[rows] = np.where(is_new[rows, None], own, predicted[rows] + part)
    return predicted.T, np.nan_to_num(carrier.rates(change)).T


def neighbours_of(tracts: Tracts) -> Around:
    """What gives the mean of each tract's neighbours, for values that are tracts by points."""
    n = len(tracts)
    centres = tracts.geography.centres if tracts.geography else np.full((n, 2), np.nan)
    placed = np.flatnonzero(np.isfinite(centres[:, 0]))
    placed = placed[: len(placed) * (len(placed) > _NEIGHBOURS)]
    nearest = csr_array((n, n))
    if len(placed):
        spots = in_space(*centres[placed].T)
        found = placed[KDTree(spots).query(spots, _NEIGHBOURS + 1)[1][:, 1:]]
        cells = placed.repeat(_NEIGHBOURS), found.ravel()
        nearest = csr_array((np.full(found.size, 1 / _NEIGHBOURS), cells), (n, n))
    county = np.unique(tracts.geoids.astype("U5"), return_inverse=True)[1]
    members = csr_array((np.ones(n), (county, np.arange(n))))
    rest = np.setdiff1d(np.arange(n), placed)
    others = (np.bincount(county)[county[rest]] - 1 + _ORDINARY_TRACTS)[:, None]

    def around(values: np.ndarray) -> np.ndarray:
        means = nearest @ values
        means[rest] = ((members @ values)[county[rest]] - values[rest]) / others
        return means

    return around


def _trusted(own: np.ndarray, around: np.ndarray) -> np.ndarray:
    """Much of a tract's change is the survey's noise, unless its neighbours share it."""
    shared = np.divide(around, own, out=np.zeros(own.shape), where=own != 0)
    return np.clip(_OWN_CHANGE + _CHANGE_AROUND * shared, LEAST_TRUST, 1) * own


def _steadiness(forecast: Forecast) -> np.ndarray:
    """A rate of very few households says little about the next."""
    homes = forecast.fitted.tracts["households"].to_numpy(dtype=float)
    return np.minimum(np.nan_to_num(homes / FEW_HOUSEHOLDS / 2, nan=1), 1)


def _stayed(forecast: Forecast) -> np.ndarray:
    """The share of each old tract's households today that its last rate can speak for."""
    then = forecast.fitted.tracts["households"].to_numpy(dtype=float)
    now = forecast.renewal.back.counts(forecast.figures.tracts["households"].to_numpy(dtype=float))
    return np.nan_to_num(np.minimum(then / np.maximum(now, 1), 1), nan=1)
