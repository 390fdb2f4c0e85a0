"""What drives each tract's prediction: a theme, and the covariate that leads it.

Covariates of one theme are often near copies with opposite effects, so a theme's total is
steadier than any one of them. The model may also use a covariate only to correct another, such as
a high income per person that lowers a prediction. So a theme's lead is, where there is one, a
covariate whose value goes the same way in the plain data too.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from elaan.data.tract_table import Column
from elaan.outreach.advice import OFTEN_MISSED, Suggestion
from elaan.outreach.columns import ColumnFacts, column_facts
from elaan.study import wording
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study


class Reason(NamedTuple):
    """The figures are empty where the label says it all."""

    label: str
    value: str = ""
    typical: str = ""
    is_high: bool = True


class Driver(NamedTuple):
    """A theme's part in one prediction, and the covariate that leads it.

    `column` is that covariate's position and `about` its description. `suggestion` is the kind of
    outreach that fits, if this is a barrier of a known kind.
    """

    theme: str
    points: float
    column: int
    about: Column
    value: float
    typical: float
    is_identity: bool
    suggestion: Suggestion | None

    @property
    def fact(self) -> str:
        """Households that rent: 82%"""
        return f"{wording.short_label(self.about)}: {wording.measure(self.about, self.value)}"

    @property
    def topic(self) -> str:
        return self.suggestion.topic if self.suggestion else self.theme

    @property
    def reason(self) -> Reason:
        """This barrier as a planner's list gives it.

        Who people are is never given as a reason: the gap is the count's, not the people's.
        """
        if self.is_identity:
            missed = self.topic == OFTEN_MISSED
            return Reason("Communities that counts often miss" if missed else self.theme)
        own, usual = (wording.measure(self.about, value) for value in (self.value, self.typical))
        return Reason(wording.short_label(self.about), own, usual, self.value > self.typical)


def why(reasons: Iterable[Reason]) -> str:
    """Reasons on a line: Households that rent: 82% (typically 31%); ..."""
    texts = [
        f"{label}: {own} (typically {usual})" if own else label for label, own, usual, _ in reasons
    ]
    return "; ".join(texts)


def suggestions(drivers: Iterable[Driver], limit: int = 2) -> tuple[Suggestion, ...]:
    """What fits the first of these barriers that have a known kind."""
    return tuple(filter(None, dict.fromkeys(each.suggestion for each in drivers)))[:limit]


def negligible(study: Study) -> float:
    """A step too small to name: about a quarter of a point on census response."""
    return study.remember("negligible", lambda: 0.02 * float(np.nanstd(study.actual)))


def column_contributions(snapshot: Snapshot, rows: np.ndarray) -> np.ndarray:
    """Rows by covariates. A pair's contribution is split evenly between its two."""
    return snapshot.model.contributions(snapshot.study.X[rows]) @ snapshot.model.shares()


def main_drivers(
    study: Study, rows: np.ndarray, parts: np.ndarray, limit: int = 3
) -> list[tuple[Driver, ...]]:
    """For each row, the themes that move its prediction most, either way.

    `parts` comes from `column_contributions`.
    """
    totals, _, leads, themes = _by_theme(study, rows, parts)
    return _strongest(study, rows, totals, np.abs(totals), leads, themes, limit)


def barriers(
    study: Study, rows: np.ndarray, parts: np.ndarray, limit: int = 3
) -> list[tuple[Driver, ...]]:
    """For each row, what lowers its prediction most and goes with low response in the plain data.

    Empty homes and missing figures are left out, and what outreach can act on is listed first.
    """
    counted = column_facts(study).is_barrier & np.isfinite(study.X[rows])
    totals, borne_out, leads, themes = _by_theme(study, rows, np.where(counted, parts, 0.0))
    found = _strongest(study, rows, totals, np.minimum(-totals, borne_out), leads, themes, limit)
    return [tuple(sorted(own, key=lambda each: each.suggestion is None)) for own in found]


def _by_theme(
    study: Study, rows: np.ndarray, parts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[str]]:
    """Rows by themes: the total, how much of it the plain data bears out, and the lead."""
    facts, X = column_facts(study), study.X[rows]
    used = np.flatnonzero(parts.any(axis=0))
    themes = sorted(set(facts.themes[used].tolist()))
    totals, borne_out = np.zeros((2, len(rows), len(themes)))
    leads = np.zeros(totals.shape, dtype=int)
    for position, theme in enumerate(themes):
        members = used[facts.themes[used] == theme]
        totals[:, position] = parts[:, members].sum(axis=1)
        way = np.sign(totals[:, [position]])
        pull = parts[:, members] * way
        lifts = np.column_stack([facts.lift(j, X[:, j]) for j in members])
        agreed = np.where((pull > 0) & (lifts * way > 0), pull, 0.0)
        borne_out[:, position] = agreed.sum(axis=1)
        # Of near copies, the one that a planner knows what to do about is the better lead.
        agreed *= [2 if facts.subjects[j][0] else 1 for j in members]
        # A covariate with no value here leads only if none that has one pulls the same way.
        pull = np.where(np.isnan(X[:, members]) & (pull > 0), np.finfo(float).tiny, pull)
        best = np.where(agreed.any(axis=1), agreed.argmax(axis=1), pull.argmax(axis=1))
        leads[:, position] = members[best]
    return totals, borne_out, leads, themes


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
    facts = column_facts(study)
    arrays = (named, order, points, columns, values)
    return [
        tuple(
            _driver(study, facts, themes[t], *rest)
            for keep, t, *rest in zip(*row, strict=True)
            if keep
        )
        for row in zip(*(array.tolist() for array in arrays), strict=True)
    ]


def _driver(
    study: Study, facts: ColumnFacts, theme: str, points: float, column: int, value: float
) -> Driver:
    suggestion, hard_side = facts.subjects[column]
    typical = float(facts.typical[column])
    fits = points < 0 < hard_side * (value - typical)
    about, is_identity = study.table.columns[column], bool(facts.is_identity[column])
    return Driver(
        theme, points, column, about, value, typical, is_identity, suggestion if fits else None
    )
