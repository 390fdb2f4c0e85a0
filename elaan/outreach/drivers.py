"""What drives each tract's prediction: a theme, and the covariate that leads it.

Covariates of one theme are often near copies with opposite effects, so a theme's total is
steadier than any one of them. The model may also use a covariate only to correct another, such as
a high income per person that lowers a prediction. So a theme's lead is, where there is one, a
covariate whose value goes the same way in the plain data too.
"""

from typing import NamedTuple

import numpy as np

from elaan.outreach.columns import column_facts
from elaan.study import wording
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study


class Driver(NamedTuple):
    """A theme's part in one prediction, and its leading figure: Households that rent: 82%."""

    theme: str
    points: float
    fact: str


def negligible(study: Study) -> float:
    """A step too small to name: about a quarter of a point on census response."""
    return study.remember("negligible", lambda: 0.02 * float(np.nanstd(study.measured)))


def column_contributions(snapshot: Snapshot, rows: np.ndarray) -> np.ndarray:
    """Rows by covariates."""
    return snapshot.model.contributions(snapshot.study.inputs[rows]) @ snapshot.model.shares()


def main_drivers(snapshot: Snapshot, rows: np.ndarray, limit: int) -> list[tuple[Driver, ...]]:
    """For each row, the themes that move its prediction most, either way."""
    study, columns = snapshot.study, snapshot.study.table.columns
    totals, leads, themes = _by_theme(study, rows, column_contributions(snapshot, rows))
    order = np.argsort(-np.abs(totals), axis=1, kind="stable")[:, :limit]
    points, leads = (np.take_along_axis(each, order, axis=1) for each in (totals, leads))
    arrays = (order, points, leads, study.X[rows[:, None], leads])
    labels, least = [wording.short_label(column) for column in columns], negligible(study)
    return [
        tuple(
            Driver(themes[theme], step, f"{labels[j]}: {wording.measure(columns[j], value)}")
            for theme, step, j, value in zip(*row, strict=True)
            if abs(step) > least
        )
        for row in zip(*(array.tolist() for array in arrays), strict=True)
    ]


def _by_theme(
    study: Study, rows: np.ndarray, parts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Rows by themes: the total and the lead."""
    facts, X = column_facts(study), study.X[rows]
    used = np.flatnonzero(parts.any(axis=0))
    themes = sorted(set(facts.themes[used].tolist()))
    totals = np.zeros((len(rows), len(themes)))
    leads = np.zeros(totals.shape, dtype=int)
    for position, theme in enumerate(themes):
        members = used[facts.themes[used] == theme]
        totals[:, position] = parts[:, members].sum(axis=1)
        way = np.sign(totals[:, [position]])
        pull = parts[:, members] * way
        lifts = np.column_stack([facts.lift(j, X[:, j]) for j in members])
        agreed = np.where((pull > 0) & (lifts * way > 0), pull, 0.0)
        # Of near copies, the one that outreach can act on is the better lead.
        agreed *= [2 if study.table.columns[j].meaning.role == "barrier" else 1 for j in members]
        # A covariate with no value here leads only if none that has one pulls the same way.
        pull = np.where(np.isnan(X[:, members]) & (pull > 0), np.finfo(float).tiny, pull)
        best = np.where(agreed.any(axis=1), agreed.argmax(axis=1), pull.argmax(axis=1))
        leads[:, position] = members[best]
    return totals, leads, themes
