"""The clean table that every input becomes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import pandas as pd

from elaan.data.meaning import Meaning
from elaan.data.report import Note


@dataclass(frozen=True)
class Column:
    """A column's name in the file, and how to show it. The label includes the unit.

    A count was turned into a percentage of the column `divided_by`, if it names one. A category
    has `levels`, and its values are positions among them. With a `direction` of 1, more of it may
    never lower a prediction; with -1, never raise one. A sum names its `parts`.
    """

    name: str
    label: str
    theme: str
    unit: Literal["%", "$", ""] = ""
    meaning: Meaning = field(default_factory=Meaning)
    divided_by: str = ""
    levels: tuple[str, ...] = ()
    direction: int = 0
    parts: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class TractTable:
    """One row per tract or block group, sorted by ID.

    `tracts` has the text columns GEOID, state and county, and the float columns actual,
    households, addresses and low_response_score, each NaN where the input lacks it.
    `covariates` has the same rows and one float column for each of `columns`.
    A response rate counts vacant addresses in its denominator; a return rate does not.
    """

    tracts: pd.DataFrame
    covariates: pd.DataFrame
    columns: tuple[Column, ...]
    target: Column
    rate_kind: Literal["response", "return", "other"]
    area: Literal["tract", "block group"]
    notes: tuple[Note, ...]

    @property
    def categorical(self) -> tuple[int, ...]:
        return tuple(j for j, column in enumerate(self.columns) if column.levels)

    @property
    def directions(self) -> dict[int, int]:
        return {j: column.direction for j, column in enumerate(self.columns) if column.direction}

    @cached_property
    def counts_households(self) -> bool:
        """Whether the target says how many households will not respond."""
        is_rate = self.rate_kind != "other" and self.target.unit == "%"
        return is_rate and bool(self.tracts["households"].notna().any())

    def effect_label(self, effect: tuple[int, ...]) -> str:
        return " × ".join(self.columns[j].label for j in effect)
