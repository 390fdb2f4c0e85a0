"""What stands in the way in a tract, from its own figures. No model has a say.

A severe figure is always named. A milder one is named if it is in the study's worst fifth,
visibly far from the typical, and if tracts with such figures respond less in this study.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from elaan.data.columns.catalogue.recognition import best_first
from elaan.data.columns.catalogue.rules import KINDS, SUBJECTS, Kind
from elaan.outreach.columns import median
from elaan.outreach.institutions import INSTITUTION, evidence, likely_residents, young_adult_age
from elaan.study.households import households, lived_in_rate
from elaan.study.study import Study
from elaan.study.wording import short_label
from elaan.text import quantity

MOST_NAMED = 3
NO_BARRIER = "No barrier stands out"
NO_FIGURES = "No figures on barriers"
METHOD = (
    "A barrier comes from a {area}'s own figures. It is named where the figure is severe in "
    "itself, or is in the worst fifth of the study and {area}s like that respond less. "
    "“Typically” is the study's middle {area}. Race and origin are never a reason."
)
CAUTION = (
    "Suggestions follow the Census Bureau's guidance to partners for 2020, which may change for "
    "2030. It preferred that partners not go door to door, above all while its own staff did. "
    "The data does not show that the suggestions work. Low response reflects how well a count "
    "reaches a place, and is no fault of the people who live there. Ask local partners what fits."
)
TRIBAL_LAND = (
    "Work through the tribal government. Forms there are often delivered by hand, not mailed."
)
_KINDS = (*KINDS, "institution")
_KIND_OF = {**KINDS, "institution": INSTITUTION}
_MAIN_KINDS = ("internet", "language", "hardship", "renting")
# The form comes in Spanish there.
_PUERTO_RICO = "72"
# A visible gap: this share of the typical (or of what it lacks of 100%), and this many points.
_GAP_SHARE, _GAP_POINTS = 0.15, 3.0
_FEWEST_COMPARED = 10
# A tract this well off, or with this little poverty, is in no hardship whatever else it shows.
# Among the well off, a crowded home is a couple in a studio.
_WELL_OFF, _LITTLE_POVERTY = 75_000, 10.0
# Where students are this many, low incomes and shared rooms are theirs.
_STUDENT_SEVERITY = 0.7


class Barrier(NamedTuple):
    """One figure of a tract beside the study's typical one, both in words."""

    kind: Kind
    column: int
    phrase: str
    value: str
    typical: str
    is_high: bool

    def __str__(self) -> str:
        return f"{self.phrase}: {self.value} (typically {self.typical})"


@dataclass(frozen=True, eq=False)
class _Figure:
    """A barrier column. `severity` is 0 where it is not named, 1 where severe, NaN if missing.

    `residents` says for each row who an institution probably holds.
    """

    column: int
    kind: str
    measure: str
    phrase: str
    unit: str
    values: np.ndarray
    typical: float
    is_high: bool
    severity: np.ndarray
    suffix: str = ""
    residents: np.ndarray | None = None

    def barrier(self, rows: np.ndarray | list[int]) -> Barrier:
        """At its median over these rows."""
        value = self.values[rows[0]] if len(rows) == 1 else np.nanmedian(self.values[rows])
        own, usual = (quantity(float(each), self.unit) for each in (value, self.typical))
        who = set() if self.residents is None else set(self.residents[rows].tolist())
        phrase = self.phrase + "".join(f", probably {one}" for one in who if one and len(who) == 1)
        kind = _KIND_OF[self.kind]
        return Barrier(kind, self.column, phrase, own + self.suffix, usual, self.is_high)


@dataclass(frozen=True, eq=False)
class _Verdicts:
    """Rows by kinds: how much each matters, 0 where it is not named, and the column to show.

    `is_known` says whether the row has any figure of that kind.
    """

    figures: dict[int, _Figure]
    strength: np.ndarray
    column: np.ndarray
    is_known: np.ndarray


def barriers(study: Study, rows: np.ndarray) -> list[tuple[Barrier, ...]]:
    """Each row's barriers, at most one of a kind, the weightiest first."""
    verdicts = _verdicts(study)
    figures = verdicts.figures
    columns = np.take_along_axis(verdicts.column[rows], _leading(verdicts, rows), axis=1)
    return [
        tuple(figures[j].barrier([row]) for j in own if j >= 0)
        for row, own in zip(rows.tolist(), columns.tolist(), strict=True)
    ]


def middle_barrier(study: Study, column: int, rows: np.ndarray) -> Barrier:
    """A barrier column at its median over some rows."""
    return _verdicts(study).figures[column].barrier(rows)


def has_barrier(study: Study, *kinds: str) -> np.ndarray:
    return _verdicts(study).strength[:, list(map(_KINDS.index, kinds))].sum(axis=1) > 0


def leading_barriers(
    study: Study, rows: np.ndarray, weights: np.ndarray
) -> list[tuple[str, float]]:
    """Each kind's name and the share of the rows' weight where it is found, largest first."""
    weights = np.nan_to_num(weights)
    shares = weights @ (_verdicts(study).strength[rows] > 0) / (weights.sum() or np.inf)
    order = np.argsort(-shares, kind="stable")
    return [(_KIND_OF[_KINDS[k]].name, float(shares[k])) for k in order if shares[k] > 0]


def has_figures(study: Study, rows: np.ndarray) -> np.ndarray:
    """Whether the study has anything to judge each row's barriers by."""
    return _verdicts(study).is_known[rows].any(axis=1)


def unseen(study: Study, rows: np.ndarray) -> str:
    """The commonest barriers that none of these rows has a figure on: language or renting."""
    known = _verdicts(study).is_known[rows].any(axis=0)
    if np.char.startswith(study.geoids[rows], _PUERTO_RICO).all():
        known[_KINDS.index("language")] = True
    *others, last = [key for key in _MAIN_KINDS if not known[_KINDS.index(key)]] or [""]
    return " or ".join(filter(None, [", ".join(others), last]))


def unseen_note(study: Study, rows: np.ndarray) -> str:
    """So that silence on a barrier is not read as no."""
    lacking = unseen(study, rows)
    return f"This study has no figures on {lacking} here, so ask locally." * bool(lacking)


def silence(study: Study, row: int) -> str:
    """Why a row has no barrier: its figures show none, or there are none to look at."""
    rows = np.array([row])
    if not has_figures(study, rows)[0]:
        return NO_FIGURES
    lacking = unseen(study, rows)
    return NO_BARRIER + f"; no figures on {lacking}" * bool(lacking)


def why(study: Study, row: int, found: Iterable[Barrier]) -> str:
    return "; ".join(map(str, found)) or silence(study, row)


def _leading(verdicts: _Verdicts, rows: np.ndarray) -> np.ndarray:
    return np.argsort(-verdicts.strength[rows], axis=1, kind="stable")[:, :MOST_NAMED]


def _verdicts(study: Study) -> _Verdicts:
    def compute() -> _Verdicts:
        figures = list(_figures(study))
        figures += _derived_figures(study, figures)
        severity = np.zeros((len(study.geoids), len(_KINDS)))
        column = np.full(severity.shape, -1)
        is_known = np.zeros(severity.shape, dtype=bool)
        judged: dict[str, np.ndarray] = {}
        for figure in figures:
            # Of columns that stand in for each other, the first with a value speaks.
            done = judged.setdefault(figure.measure, np.zeros(len(severity), dtype=bool))
            k = _KINDS.index(figure.kind)
            worse = ~done & (figure.severity > severity[:, k])
            severity[worse, k], column[worse, k] = figure.severity[worse], figure.column
            done |= ~np.isnan(figure.severity)
            is_known[:, k] |= ~np.isnan(figure.severity)
        _rule_out(study, figures, severity)
        strength = severity * [_KIND_OF[key].weight for key in _KINDS]
        shown = np.where(strength > 0, column, -1)
        return _Verdicts({f.column: f for f in figures}, strength, shown, is_known)

    return study.remember("barriers", compute)


def _rule_out(study: Study, figures: list[_Figure], severity: np.ndarray) -> None:
    """Clear the barriers that a tract's other figures explain away."""

    def clear(rows: np.ndarray, *kinds: str) -> None:
        for kind in kinds:
            severity[rows, _KINDS.index(kind)] = 0

    income, poverty = (_subject_values(study, figures, key) for key in ("income", "poverty"))
    are_young = severity[:, _KINDS.index("young")] >= _STUDENT_SEVERITY
    clear(are_young | (income >= _WELL_OFF), "crowding", "hardship")
    clear(poverty < _LITTLE_POVERTY, "hardship")
    for figure in figures:
        if figure.residents is not None:
            # Figures on age and schooling count the institution's people, and poverty may.
            is_institution = figure.severity > 0
            clear(is_institution & (figure.residents != "students"), "young")
            clear(is_institution, "schooling")
            clear(is_institution & (figure.residents != "a prison"), "hardship", "crowding")
    clear(np.char.startswith(study.geoids, _PUERTO_RICO), "language")
    severity[households(study) == 0] = 0


def _subject_values(study: Study, figures: list[_Figure], subject: str) -> np.ndarray:
    own = (f for f in figures if study.table.columns[f.column].meaning.subject == subject)
    return next((figure.values for figure in own), np.full(len(study.geoids), np.nan))


def _derived_figures(study: Study, marked: list[_Figure]) -> list[_Figure]:
    """What shows an institution, and a low median age where nothing else shows young adults."""

    def figure(kind: str, j: int, values: np.ndarray, found: np.ndarray, phrase: str) -> _Figure:
        severity = np.where(found, 1.0, np.nan)
        return _Figure(j, kind, kind, phrase, "", values, median(values), True, severity)

    residents = likely_residents(study, _subject_values(study, marked, "poverty"))
    derived = [
        replace(
            figure("institution", each.column, each.values, each.found, INSTITUTION.name),
            unit="%" * each.is_share,
            suffix=" of people" if each.is_share else " people a household",
            residents=residents,
        )
        for each in evidence(study)
    ]
    if (age := young_adult_age(study)) and not any(f.kind == "young" for f in marked):
        derived.append(replace(figure("young", *age, "Median age"), is_high=False))
    taken = {f.column for f in marked}
    return [f for f in derived if f.column not in taken]


def _figures(study: Study) -> Iterator[_Figure]:
    """The barrier columns, in the catalogue's order and the newest first."""
    marked = best_first(study.table.columns)
    response = np.where(study.rows("test"), np.nan, lived_in_rate(study, study.measured))
    return (_figure(study, j, response) for j in marked if np.isfinite(study.X[:, j]).any())


def _figure(study: Study, j: int, response: np.ndarray) -> _Figure:
    column, values = study.table.columns[j], np.ascontiguousarray(study.X[:, j])
    subject, unit = SUBJECTS.get(column.meaning.subject), column.unit
    if subject:
        unit = "$" if subject.dollars else "%"
        values = values * (100 if not column.unit and np.nanmax(values) <= 1 else 1)
    # From here on, higher is harder.
    sign = 1 if column.meaning.side == "high" else -1
    hardness = sign * values
    typical, fifth, rare = np.quantile(hardness[np.isfinite(hardness)], [0.5, 0.8, 0.97])
    mildest, severe = fifth, rare
    if subject and subject.mildest is not None and subject.severe is not None:
        mildest, severe = sign * subject.mildest, sign * subject.severe
    gap = _GAP_SHARE * abs(typical)
    if unit == "%":
        gap = max(min(gap, _GAP_SHARE * (100 - abs(typical))), _GAP_POINTS)
    named = (hardness >= max(min(fifth, severe), mildest, typical + gap)) & (hardness > typical)
    in_fifth = (hardness >= fifth) & (hardness > typical)
    known = np.where(np.isnan(values), np.nan, response)
    if not _responds_less(known, in_fifth, 2) or _responds_less(known, ~named, 0):
        named[:] = False
    if subject and subject.severe is not None:
        named |= hardness >= severe
    along = (hardness - mildest) / (severe - mildest or np.inf)
    severity = np.where(named, np.minimum(0.5 + along / 2, 1.5), 0.0)
    return _Figure(
        column=j,
        kind=column.meaning.kind,
        measure=subject.measure if subject else column.name,
        phrase=subject.phrase if subject else short_label(column),
        unit=unit,
        values=values,
        typical=float(sign * typical),
        is_high=sign > 0,
        severity=np.where(np.isnan(values), np.nan, severity),
    )


def _responds_less(response: np.ndarray, group: np.ndarray, standard_errors: float) -> bool:
    known = np.isfinite(response)
    own, rest = response[known & group], response[known & ~group]
    if min(len(own), len(rest)) < _FEWEST_COMPARED:
        return False
    error = np.sqrt(own.var() / len(own) + rest.var() / len(rest))
    return bool(rest.mean() - own.mean() > standard_errors * error)
