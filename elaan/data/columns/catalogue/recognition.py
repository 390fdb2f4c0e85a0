"""A column's meaning, from its name, its label and its values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from types import MappingProxyType

import numpy as np
import pandas as pd

from elaan.data.column_names import words
from elaan.data.columns.catalogue.rules import FILLER, IDENTITY, SPELLINGS, SUBJECTS, Subject
from elaan.data.meaning import Meaning
from elaan.data.tract_table import Column

_SAMPLE = 2000
_YEARS = re.compile(
    r"\b(?:acs|cen) \d\d(?: \d\d)?\b|(?<!before )\b(?:19[5-9]|20[0-4])\d(?: \d\d\b)?\b"
)
_YEAR = re.compile(r"\b(20[0-4]\d)\b(?: (\d\d)\b)?|\bacs (?:\d\d )?(\d\d)\b")
_TABLE_CODE = re.compile(r"(?i)(?<![a-z])(?:[bc]\d{5}|s\d{4}|dp0\d)(?=_[a-z]{3})")
_COUNTED = frozenset({"people", "population", "household", "unit", "home"})
_NONE_GIVEN: Mapping[str, Meaning] = MappingProxyType({})


def with_meanings(
    columns: Sequence[Column], covariates: pd.DataFrame, given: Mapping[str, Meaning] = _NONE_GIVEN
) -> tuple[Column, ...]:
    """The columns, each with the meaning `given` for its name or else the catalogue's."""
    sample = covariates.iloc[:: len(covariates) // _SAMPLE + 1].to_numpy(dtype=float)
    totals = {column.divided_by for column in columns}
    decided = []
    for column, values in zip(columns, sample.T, strict=True):
        found = recognise(column, values, is_total=column.name in totals)
        wanted = given.get(column.name, found)
        # Agreeing with the catalogue keeps what it knows of the subject.
        agrees = replace(wanted, subject="") == replace(found, subject="")
        decided.append(replace(column, meaning=found if agrees and not wanted.subject else wanted))
    return tuple(decided)


def recognise(column: Column, values: np.ndarray, is_total: bool = False) -> Meaning:
    """What is not recognised is context. `is_total` says that a count was divided by it."""
    values = values[np.isfinite(values)]
    texts = [spelled_out(text) for text in (column.label, column.name)]
    is_identity = IDENTITY.search(" ".join([*texts, spelled_out(column.theme)]))
    cores = [] if column.levels or not len(values) else list(map(_core, texts))
    named = [s for core in cores for s in SUBJECTS.values() if s.pattern.fullmatch(core)]
    named = [s for s in named if s.meaning.role == "identity" or not is_identity]
    if subject := next((s for s in named if _suits(s, column, values)), None):
        return subject.meaning
    if is_identity or any(s.meaning.role == "identity" for s in named):
        return Meaning("identity")
    if any(s.meaning.role == "vacancy" for s in named):
        return Meaning("vacancy")
    is_bare = any(not core for core in cores) and not _COUNTED.isdisjoint(" ".join(texts).split())
    if is_bare and column.unit == "%" and re.search(r"(?<!of )\boccupied\b", " ".join(texts)):
        return Meaning("vacancy")
    if (is_bare or named) and _is_count(column, values):
        return Meaning("size")
    return Meaning("denominator" if is_total and column.unit != "%" else "context")


def best_first(columns: Sequence[Column]) -> list[int]:
    """The barriers' positions: the user's own, then in the catalogue's order, the newest first."""
    order = {key: i for i, key in enumerate(SUBJECTS)}
    marked = [j for j, column in enumerate(columns) if column.meaning.role == "barrier"]
    return sorted(
        marked, key=lambda j: (order.get(columns[j].meaning.subject, -1), -year_of(columns[j]))
    )


def year_of(column: Column) -> float:
    """The last year that a column's name or label gives. One with none counts as the newest."""
    found = _YEAR.findall(" ".join(words(f"{column.name} {column.label}")))
    years = (2000 + int(end or short) if end or short else int(full) for full, end, short in found)
    return max(years, default=np.inf)


@lru_cache(maxsize=16_384)
def spelled_out(text: str) -> str:
    own = words(
        _TABLE_CODE.sub(" ", text)
        .replace("+", " plus ")
        .replace("<", " below ")
        .replace("w/o", " no ")
    )
    # Capitals run into a final "pct", as in UNDER5PCT.
    own = [word.removesuffix("pct") or word for word in own]
    return " ".join(SPELLINGS.get(word, word) for word in own)


def _core(text: str) -> str:
    own = [word for word in _YEARS.sub("", text).split() if word not in FILLER]
    # A name may begin with its topic, as Poverty_BelowPovertyLevel does.
    return " ".join(own[1:] if own and own[0] in own[1:] else own)


def _suits(subject: Subject, column: Column, values: np.ndarray) -> bool:
    if subject.any_unit:
        return True
    if subject.dollars:
        return column.unit != "%" and bool(np.median(values) >= 1000)
    is_share = column.unit == "%" or (not column.unit and not _is_count(column, values))
    # A share of an estimated total can run a little over.
    in_range = values.min() >= 0 and np.quantile(values, 0.99) <= 101
    return bool(is_share and in_range and np.median(values) <= subject.median_at_most)


def _is_count(column: Column, values: np.ndarray) -> bool:
    return not column.unit and bool((values >= 0).all() and (values == values.round()).all())
