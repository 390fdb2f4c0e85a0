"""A tract among others: its ranks, and similar tracts that respond better."""

from dataclasses import dataclass

import numpy as np

from elaan.outreach.columns import column_facts
from elaan.outreach.drivers import negligible
from elaan.places.regions import rows_with_prefix, surroundings
from elaan.study.households import FEW_HOUSEHOLDS, households
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

_COLUMNS_COMPARED = 16


@dataclass(frozen=True)
class Rank:
    """Position 1 has the lowest predicted rate; ties share a position."""

    place: str
    position: int
    tied: int
    among: int


def ranks(snapshot: Snapshot, row: int) -> list[Rank]:
    found, own = [], snapshot.predicted[row]
    for name, rows in surroundings(snapshot.study.places, row):
        others = snapshot.predicted[rows]
        found.append(
            Rank(name, 1 + int((others < own).sum()), int((others == own).sum()), len(rows))
        )
    return found


def similar_and_better(snapshot: Snapshot, row: int, limit: int = 3) -> list[int]:
    """The rows most like this one in what the model relies on, with a clearly higher actual rate.

    They come from the same state where it has enough of them, since a planner can call those.
    """
    study = snapshot.study
    columns, weights = _by_importance(snapshot)
    known = np.isfinite(study.X[row, columns])
    columns, weights = columns[known][:_COLUMNS_COMPARED], weights[known][:_COLUMNS_COMPARED]
    if not len(columns):
        return []
    own = study.measured[row] if np.isfinite(study.measured[row]) else snapshot.predicted[row]
    better = study.measured >= own + 20 * negligible(study)
    better &= ~(households(study) < FEW_HOUSEHOLDS)
    in_state = rows_with_prefix(study.places, study.geoids[row][:2])
    rows = in_state[better[in_state]]
    if len(rows) < 5 * limit:
        rows = np.flatnonzero(better)
    distance = _distance(study, row, rows, columns, weights)
    return rows[np.argsort(distance, kind="stable")[:limit]].tolist()


def _distance(
    study: Study, row: int, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    apart = np.abs(study.X[np.ix_(rows, columns)] - study.X[row, columns])
    # Capped, so that one long-tailed covariate cannot decide; a missing value counts as far.
    return np.fmin(apart / column_facts(study).spread[columns], 1.0) ** 2 @ weights


def _by_importance(snapshot: Snapshot) -> tuple[np.ndarray, np.ndarray]:
    """The covariates in use and their weights in the model, heaviest first."""
    weights = snapshot.model.importance @ snapshot.model.shares()
    order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
    return order, weights[order]
