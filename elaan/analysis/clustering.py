"""How alike the errors of neighbouring test tracts are: Moran's I."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from elaan.analysis.fifths import scored_rows
from elaan.study.place_adjustment.graph import nearest_others
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

NEIGHBOURS = 5
MIN_TRACTS = 3 * NEIGHBOURS


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Weights that average each place's nearest others, and Cliff and Ord's sums of them."""

    weights: sparse.csr_array
    s1: float
    s2: float

    @classmethod
    def of(cls, centres: np.ndarray) -> "Neighbours":
        n, others = len(centres), nearest_others(centres, NEIGHBOURS).ravel()
        starts = np.arange(0, len(others) + 1, NEIGHBOURS)
        weights = sparse.csr_array((np.full(len(others), 1 / NEIGHBOURS), others, starts), (n, n))
        both = weights + weights.T
        return cls(weights, (both.data**2).sum() / 2, (both.sum(axis=1) ** 2).sum())

    def morans_i(self, values: np.ndarray) -> dict[str, float]:
        """Moran's I, with its mean and standard deviation over every shuffle of the values."""
        n = float(len(values))
        expected = -1 / (n - 1)
        if np.ptp(values) == 0:
            return {"morans_i": np.nan, "chance_mean": expected, "chance_sd": np.nan}
        z = (values - values.mean()) / values.std()
        s1, s2, kurtosis = self.s1, self.s2, (z**4).mean()
        normal = n * ((n**2 - 3 * n + 3) * s1 - n * s2 + 3 * n**2)
        tails = kurtosis * ((n**2 - n) * s1 - 2 * n * s2 + 6 * n**2)
        variance = (normal - tails) / ((n - 1) * (n - 2) * (n - 3) * n**2) - expected**2
        return {
            "morans_i": float(z @ (self.weights @ z) / n),
            "chance_mean": expected,
            "chance_sd": float(np.sqrt(max(variance, 0.0))),
        }


def clustering_table(snapshot: Snapshot) -> pd.DataFrame | None:
    """Moran's I for the actual rates, this model's errors and each baseline's, in that order.

    None if too few test tracts have a boundary.
    """
    study = snapshot.study
    fixed = study.remember("clustering", lambda: _references(study))
    if fixed is None:
        return None
    rows, neighbours, references = fixed
    own = _row("This model’s errors", snapshot.difference[rows], neighbours)
    return pd.DataFrame([references[0], own, *references[1:]])


def _references(study: Study) -> tuple[np.ndarray, Neighbours, list[dict[str, object]]] | None:
    if study.geography is None:
        return None
    centres = study.geography.centres

    def located(baseline: str | None) -> np.ndarray:
        rows = scored_rows(study, baseline)
        return rows[np.isfinite(centres[rows]).all(axis=1)]

    rows = located(None)
    if len(rows) < MIN_TRACTS:
        return None
    neighbours = Neighbours.of(centres[rows])
    table = [_row("Actual values", study.actual[rows], neighbours)]
    for key, baseline in study.baselines.items():
        own = located(key)
        if len(own) >= MIN_TRACTS:
            near = neighbours if len(own) == len(rows) else Neighbours.of(centres[own])
            errors = study.actual[own] - baseline.predicted[own]
            table.append(_row(f"Errors of {baseline.name}", errors, near))
    return rows, neighbours, table


def _row(name: str, values: np.ndarray, neighbours: Neighbours) -> dict[str, object]:
    return {"values": name, "test_tracts": len(values), **neighbours.morans_i(values)}
