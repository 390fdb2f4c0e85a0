"""Groups of tracts whose errors are worth telling apart: who lives there, where, and how many."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from elaan.analysis.fifths import FIFTH_NAMES, FIFTHS, fifths_of
from elaan.data.tract_table import Column
from elaan.places.regions import Level, grouping
from elaan.study.households import households
from elaan.study.study import Study
from elaan.study.wording import measure

UNKNOWN = "Unknown"
_PEOPLES = {
    "american_indian": "American Indian or Alaska Native",
    "asian": "Asian",
    "black": "Black",
    "hispanic": "Hispanic or Latino",
    "pacific_islander": "Native Hawaiian or Pacific Islander",
    "white": "White",
}
# Both of the USDA's scales, the commuting-area and the continuum codes, leave metro areas at 4.
_FIRST_RURAL_CODE = 4
# People to the square mile, and the same to the square kilometre.
_RURAL_DENSITY = {r"\bmi(les?)?\b": 500.0, r"\bkm|kilomet": 193.0}


@dataclass(frozen=True, eq=False)
class Group:
    """`where` follows "in": "rural tracts". `rows` are its tracts' positions, in order."""

    name: str
    where: str
    rows: np.ndarray


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups that each have a test tract. `kind` heads their column, and `note` defines them."""

    kind: str
    groups: tuple[Group, ...]
    note: str = ""
    title: str = ""


def by_place(study: Study) -> Groups:
    """The states, or the counties of a one-state study."""

    def compute() -> Groups:
        several = study.tracts["state"][study.rows("test")].nunique() > 1
        level: Level = "state" if several else "county"
        known = grouping(study.places, level)
        named = ((p.name, p.name, known.of_row == i) for i, p in enumerate(known.regions))
        return _groups(study, level, named)

    return study.remember("groups by place", compute)


def by_size(study: Study) -> Groups | None:
    """Fifths by households, cut on the test tracts; None with no household counts."""

    def compute() -> Groups | None:
        sizes, tested = households(study), households(study)[study.rows("test")]
        if np.isnan(tested).all():
            return None
        fifth = fifths_of(tested)
        parts = [tested[fifth == q] for q in FIFTHS if (fifth == q).any()]
        position = np.searchsorted([part.max() for part in parts[:-1]], sizes)
        spans = [_span(f"{part.min():,.0f}", f"{part.max():,.0f}") for part in parts]
        named = [
            (span, f"{study.table.area}s of {span} households", (position == i) & ~np.isnan(sizes))
            for i, span in enumerate(spans)
        ]
        unknown = UNKNOWN, f"{study.table.area}s of unknown size", np.isnan(sizes)
        return _groups(study, "households", [*named, unknown])

    return study.remember("groups by size", compute)


def by_people(study: Study) -> Groups | None:
    """By majority race or origin, then urban and rural; None if the columns tell neither."""

    def compute() -> Groups | None:
        areas = f"{study.table.area}s"
        named, notes = _majorities(study), {}
        if named:
            notes["race or origin"] = "A majority is over half of the residents."
        if settlement := _rurality(study):
            margin, definition = settlement
            named += [
                ("Urban", f"urban {areas}", margin < 0),
                ("Rural", f"rural {areas}", margin >= 0),
            ]
            notes["rural or urban"] = f"Rural is {definition}."
        found = _groups(study, "group", named, " ".join(notes.values()))
        return replace(found, title=", and ".join(notes).capitalize()) if found.groups else None

    return study.remember("groups by people", compute)


def by_covariate(study: Study, position: int) -> Groups:
    """The fifths of a covariate over all tracts, or its categories, and the tracts without it."""

    def compute() -> Groups:
        column, values = study.table.columns[position], study.X[:, position]
        areas = f"{study.table.area}s"
        named = [(name, f"“{name}” {areas}", values == i) for i, name in enumerate(column.levels)]
        if not column.levels:
            fifth = fifths_of(values)
            named = [
                (_values_span(column, values[fifth == q]), f"the {name.lower()} fifth", fifth == q)
                for q, name in zip(FIFTHS, FIFTH_NAMES, strict=True)
                if (fifth == q).any()
            ]
        named.append((UNKNOWN, f"{areas} with no figure", np.isnan(values)))
        note = f"{'Categories' if column.levels else 'Fifths'} of “{column.label}”."
        return _groups(study, "group", named, note)

    return study.remember(("groups by covariate", position), compute)


def first_covariate(study: Study) -> int:
    """The first that a model selects, to group by where nothing else is asked for."""
    points = study.paths[study.opening_structure].points
    return next((min(point.covariates) for point in points if point.covariates), 0)


def _groups(
    study: Study, kind: str, named: Iterable[tuple[str, str, np.ndarray]], note: str = ""
) -> Groups:
    test = study.rows("test")
    kept = (Group(name, where, np.flatnonzero(m)) for name, where, m in named if m[test].any())
    return Groups(kind, tuple(kept), note)


def _majorities(study: Study) -> list[tuple[str, str, np.ndarray]]:
    areas = f"{study.table.area}s"
    shares = {
        name: x for subject, name in _PEOPLES.items() if (x := _share(study, subject)) is not None
    }
    if not shares:
        return []
    table = np.column_stack(list(shares.values()))
    # Race and origin can overlap, and then the larger share decides.
    largest, has_majority = np.nan_to_num(table).argmax(axis=1), (table > 50).any(axis=1)
    named = [
        (f"Majority {name}", f"majority {name} {areas}", has_majority & (largest == i))
        for i, name in enumerate(shares)
    ]
    rest = ~has_majority & ~np.isnan(table).any(axis=1)
    if len(shares) == len(_PEOPLES):
        return [*named, ("No majority", f"{areas} with no majority race or origin", rest)]
    return [*named, ("None of these", f"the remaining {areas}", rest)]


def _rurality(study: Study) -> tuple[np.ndarray, str] | None:
    """How far each tract is on the rural side of the line, and that line in words."""
    if (rural := _share(study, "rural")) is not None:
        return rural - 50, "half or more of the residents in rural areas"
    if (urban := _share(study, "urban")) is not None:
        return 50 - urban, "half or more of the residents outside urban areas"
    for j in _columns_of(study, "rural_code"):
        # Other numbers, such as 99, stand for tracts that have no code.
        codes = np.where((study.X[:, j] >= 1) & (study.X[:, j] < 11), study.X[:, j], np.nan)
        return codes - _FIRST_RURAL_CODE, f"a rural-urban code of {_FIRST_RURAL_CODE} or more"
    for j in _columns_of(study, "density"):
        column = study.table.columns[j]
        words = f"{column.label} {column.name}".lower().replace("_", " ")
        for unit, line in _RURAL_DENSITY.items():
            if re.search(unit, words) and re.search("people|pop|person", words):
                return line - study.X[:, j], "500 people or fewer to the square mile"
    return None


def _columns_of(study: Study, subject: str) -> list[int]:
    """The columns on a subject, fullest first; among equals the last, which is usually newest."""
    found = [j for j, c in enumerate(study.table.columns) if c.meaning.subject == subject]
    return sorted(found, key=lambda j: (np.isnan(study.X[:, j]).sum(), -j))


def _share(study: Study, subject: str) -> np.ndarray | None:
    """The subject's percentage in each tract, if the study has it."""
    for j in _columns_of(study, subject):
        values = study.X[:, j]
        is_fraction = study.table.columns[j].unit != "%" and not (values > 1).any()
        return 100 * values if is_fraction else values
    return None


def _values_span(column: Column, values: np.ndarray) -> str:
    return _span(measure(column, values.min(), 3), measure(column, values.max(), 3))


def _span(least: str, most: str) -> str:
    return least if least == most else f"{least} to {most}"
