"""The clean table that every input becomes."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from elaan.data.report import Note


@dataclass(frozen=True)
class Column:
    """A column's name in the file, and how to show it. The label includes the unit."""

    name: str
    label: str
    theme: str
    unit: Literal["%", "$", ""] = ""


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

    def effect_label(self, effect: tuple[int, ...]) -> str:
        return " × ".join(self.columns[j].label for j in effect)
