"""What drives each tract's prediction: a theme, and the covariate that leads it.

Covariates of one theme are often near copies with opposite effects, so a theme's total is
steadier than any one of them.
"""

from dataclasses import dataclass

import numpy as np

from elaan.study.outreach import wording
from elaan.study.outreach.columns import column_facts
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study


@dataclass(frozen=True)
class Driver:
    """A theme's part in one prediction. `column` leads it, and is `value` in this tract."""

    theme: str
    points: float
    column: int
    value: float

    def fact(self, study: Study) -> str:
        """Households that rent: 82%"""
        column = study.table.columns[self.column]
        return f"{wording.short_label(column)}: {wording.measure(column, self.value)}"

    def typical(self, study: Study) -> str:
        column = study.table.columns[self.column]
        return wording.measure(column, column_facts(study).typical[self.column])

    def comparison(self, study: Study) -> str:
        """Households that rent: 82% (typically 31%)"""
        return f"{self.fact(study)} (typically {self.typical(study)})"


def negligible(study: Study) -> float:
    """A step too small to name: about a quarter of a point on census response."""
    return study.remember("negligible", lambda: 0.02 * float(np.nanstd(study.actual)))


def column_contributions(snapshot: Snapshot, rows: np.ndarray) -> np.ndarray:
    """Rows by covariates. A pair's contribution is split evenly between its two."""
    model, X = snapshot.model, snapshot.study.X
    shares = np.zeros((len(model.effects), X.shape[1]))
    for position, effect in enumerate(model.effects):
        shares[position, list(effect)] = 1 / len(effect)
    return model.contributions(X[rows]) @ shares


def main_drivers(
    study: Study, rows: np.ndarray, parts: np.ndarray, limit: int = 3
) -> list[tuple[Driver, ...]]:
    """For each row, the themes that move its prediction most, either way.

    `parts` comes from `column_contributions`.
    """
    totals, leads, themes = _by_theme(study, rows, parts)
    return _strongest(study, rows, totals, np.abs(totals), leads, themes, limit)


def barriers(
    study: Study, rows: np.ndarray, parts: np.ndarray, limit: int = 3
) -> list[tuple[Driver, ...]]:
    """For each row, what lowers its prediction most, leaving out empty homes and missing data."""
    totals, leads, themes = _by_theme(study, rows, barrier_parts(study, rows, parts))
    return _strongest(study, rows, totals, -totals, leads, themes, limit)


def barrier_parts(study: Study, rows: np.ndarray, parts: np.ndarray) -> np.ndarray:
    return np.where(column_facts(study).is_barrier & np.isfinite(study.X[rows]), parts, 0.0)


def _by_theme(
    study: Study, rows: np.ndarray, parts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Each theme's total in each row, and the covariate that pulls hardest the same way."""
    theme_of = column_facts(study).themes
    used = np.flatnonzero(parts.any(axis=0))
    themes = sorted(set(theme_of[used].tolist()))
    totals = np.zeros((len(rows), len(themes)))
    leads = np.zeros(totals.shape, dtype=int)
    missing = np.isnan(study.X[rows])
    for position, theme in enumerate(themes):
        members = used[theme_of[used] == theme]
        totals[:, position] = parts[:, members].sum(axis=1)
        pull = parts[:, members] * np.sign(totals[:, [position]])
        # A covariate with no value here leads only if none that has one pulls the same way.
        pull = np.where(missing[:, members] & (pull > 0), np.finfo(float).tiny, pull)
        leads[:, position] = members[pull.argmax(axis=1)]
    return totals, leads, themes


def _strongest(
    study: Study,
    rows: np.ndarray,
    totals: np.ndarray,
    strength: np.ndarray,
    leads: np.ndarray,
    themes: list[str],
    limit: int,
) -> list[tuple[Driver, ...]]:
    order = np.argsort(-strength, axis=1, kind="stable")[:, :limit]
    named = np.take_along_axis(strength, order, axis=1) > negligible(study)
    points = np.take_along_axis(totals, order, axis=1)
    columns = np.take_along_axis(leads, order, axis=1)
    values = study.X[rows[:, None], columns]
    arrays = (named, order, points, columns, values)
    return [
        tuple(Driver(themes[t], *rest) for keep, t, *rest in zip(*row, strict=True) if keep)
        for row in zip(*(array.tolist() for array in arrays), strict=True)
    ]
