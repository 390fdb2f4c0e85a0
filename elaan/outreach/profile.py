"""The figures that a planner expects of a tract, beside those of the places around it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elaan.data.columns.catalogue.recognition import year_of
from elaan.outreach.barriers import Barrier
from elaan.outreach.columns import column_facts, median
from elaan.places.regions import surroundings
from elaan.study.study import Study

# A line for each, from the first of its subjects that the tract has a figure for.
_LINES = (
    ("income", "income_per_person"),
    ("poverty", "poverty_150", "poverty_200"),
    ("renters", "owners"),
    ("no_internet", "no_broadband", "internet", "broadband"),
    ("limited_english", "limited_english_spanish"),
    ("no_diploma", "no_9th_grade"),
    ("under_5",),
    ("vacant",),
)
_COMMUNITIES = ("black", "hispanic", "white", "asian", "american_indian", "pacific_islander")
_LARGE_COMMUNITY = 20.0  # percent
_FEWEST_LINES = 5


@dataclass(frozen=True)
class Profile:
    """Some covariates, with their values here and the median in each of `places`."""

    columns: tuple[int, ...]
    here: np.ndarray
    places: tuple[str, ...]
    medians: np.ndarray


def profile(study: Study, row: int, found: Sequence[Barrier]) -> Profile:
    """The usual figures, those of its barriers, and who lives there, which is never a reason."""
    values, by_subject = study.X[row], _columns_by_subject(study)

    def first(subjects: Sequence[str]) -> list[int]:
        own = (j for subject in subjects for j in by_subject.get(subject, ()))
        return [j for j in own if np.isfinite(values[j])][:1]

    columns = [j for line in _LINES for j in first(line)] + [barrier.column for barrier in found]
    groups = sorted((j for group in _COMMUNITIES for j in first([group])), key=lambda j: -values[j])
    columns += [j for j in groups[:2] if values[j] >= _LARGE_COMMUNITY]
    # A table of unknown columns still gets a profile, in its own order.
    spare = [j for j in np.flatnonzero(np.isfinite(values)).tolist() if j not in columns]
    spare = [j for j in spare if not study.table.columns[j].levels]
    columns = list(dict.fromkeys(columns))
    columns += spare[: max(_FEWEST_LINES - len(columns), 0)]
    rings = surroundings(study.places, row)
    rings = [rings[0], *rings[1:][-1:]]
    medians = [[_median(study, rows, j) for _, rows in rings] for j in columns]
    names = tuple(name for name, _ in rings)
    return Profile(tuple(columns), values[columns], names, np.array(medians))


def _columns_by_subject(study: Study) -> dict[str, list[int]]:
    def compute() -> dict[str, list[int]]:
        columns, found = study.table.columns, dict[str, list[int]]()
        for j in sorted(range(len(columns)), key=lambda j: -year_of(columns[j])):
            found.setdefault(columns[j].meaning.subject, []).append(j)
        return found

    return study.remember("columns by subject", compute)


def _median(study: Study, rows: np.ndarray, column: int) -> float:
    if len(rows) == len(study.X):
        return float(column_facts(study).typical[column])
    return median(study.X[rows, column])
