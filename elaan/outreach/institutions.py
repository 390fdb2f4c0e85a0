"""The tracts whose people mostly live in dormitories, prisons, barracks or nursing homes.

The Bureau counts those people through the institution. A table may give their share outright.
Otherwise it shows in there being far more people than the households could hold.
"""

import re
from dataclasses import dataclass

import numpy as np

from elaan.data.column_names import words
from elaan.data.columns.catalogue.recognition import year_of
from elaan.data.columns.catalogue.rules import Kind
from elaan.data.columns.sizes import find_size
from elaan.study.households import households
from elaan.study.study import Study

INSTITUTION = Kind(
    name="Mostly not households",
    column="people in group quarters",
    weight=10,  # It comes before any barrier.
    title="The institution counts them",
    advice=(
        "Dormitories, prisons, barracks and nursing homes report who lives in them. Reach only "
        "the households outside, such as students off campus."
    ),
)
# A name or a label is one of these figures if it matches with nothing but filler beside it.
_FIGURES = {
    "group quarters": r"group ?quarters?|gq|groupq",
    "median age": r"med(ian)? ?age",
    "college": r"enrolled( in)? college|college (students|enrolled|enrollment)",
    "female": r"females?|women",
}
_FILLER = re.compile(
    r"\b(pct|percent(age)?|share|of|in|the|living|people|persons|pop(ulation)?|tot(al)?|ep?|est"
    r"|estimate|years?|acs|cen|census|\d+)\b"
)
# People for each household. Nationally, the largest families stop short of the first. From the
# second, most tracts are institutions unless half of their people are children.
_TOO_MANY, _TOO_MANY_ADULTS = 7.0, 5.5
_ADULT, _YOUNG, _OLD = 18, 25, 65
_MANY_STUDENTS, _MOSTLY_MEN, _STUDENT_POVERTY = 30.0, 42.0, 30.0
_FEW_CHILDREN = 3.2


@dataclass(frozen=True, eq=False)
class Evidence:
    """The figure that shows it: a share of people, or else the people for each household."""

    column: int
    values: np.ndarray
    is_share: bool
    found: np.ndarray


def evidence(study: Study) -> list[Evidence]:
    """The share speaks wherever it is known."""
    found, share = [], _values(study, "group quarters")
    if (column := _column(study, "group quarters")) is not None:
        found.append(Evidence(column, share, True, share >= 50))
    if (column := _population(study)) is not None:
        each = _people_per_household(study)
        adults = (each >= _TOO_MANY_ADULTS) & (_values(study, "median age") >= _ADULT)
        found.append(
            Evidence(column, each, False, np.isnan(share) & (adults | (each >= _TOO_MANY)))
        )
    return found


def likely_residents(study: Study, poverty: np.ndarray) -> np.ndarray:
    """Who each tract's institution probably holds, or "" where the table cannot tell."""
    age, college, women = (_values(study, key) for key in ("median age", "college", "female"))
    is_young, are_men = age < _YOUNG, women < _MOSTLY_MEN
    guesses = {
        "students": (college >= _MANY_STUDENTS)
        | (np.isnan(college) & is_young & (poverty >= _STUDENT_POVERTY)),
        "barracks": is_young & are_men & (college < _MANY_STUDENTS),
        "students or troops": is_young & np.isnan(college),
        "nursing homes": age >= _OLD,
        "a prison": are_men & (age >= _YOUNG + 3),
    }
    return np.select(list(guesses.values()), list(guesses), "")


def young_adult_age(study: Study) -> tuple[int, np.ndarray, np.ndarray] | None:
    """The column of median age, its values, and where it is low for other reasons than children."""
    column, age = _column(study, "median age"), _values(study, "median age")
    found = (age >= _ADULT) & (age < _YOUNG - 1) & (_people_per_household(study) < _FEW_CHILDREN)
    return None if column is None else (column, age, found)


def _population(study: Study) -> int | None:
    names = {c.name: j for j, c in enumerate(study.table.columns) if not c.unit and not c.levels}
    name = find_size("people", {name: study.table.columns[j].label for name, j in names.items()})
    return None if name is None else names[name]


def _people_per_household(study: Study) -> np.ndarray:
    column, homes = _population(study), households(study)
    people = np.nan if column is None else study.X[:, column]
    return people / np.where(homes > 0, homes, np.nan)


def _column(study: Study, figure: str) -> int | None:
    """The newest column that gives this figure. All but the age are shares."""

    def is_figure(text: str) -> bool:
        core = " ".join(_FILLER.sub("", " ".join(words(text))).split())
        return bool(re.fullmatch(_FIGURES[figure], core))

    columns = study.table.columns
    found = [
        j
        for j, column in enumerate(columns)
        if (is_figure(column.name) or is_figure(column.label))
        and (figure == "median age" or column.unit == "%" or not (study.X[:, j] > 1).any())
    ]
    return max(found, key=lambda j: year_of(columns[j]), default=None)


def _values(study: Study, figure: str) -> np.ndarray:
    if (j := _column(study, figure)) is None:
        return np.full(len(study.geoids), np.nan)
    values = study.X[:, j]
    return values * (100 if not study.table.columns[j].unit and not (values > 1).any() else 1)
