"""What a study holds beside its fit when it is a forecast. elaan/forecast/ makes one."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from elaan.data.crosswalks import Carrier
from elaan.data.tract_table import TractTable
from elaan.study.renewal import Renewal

_LARGEST_STEP = 2**15 - 1


class Packed(NamedTuple):
    """Points by tracts, in two bytes each: for rates, to within 0.002 of a point."""

    steps: np.ndarray
    unit: float

    @classmethod
    def of(cls, values: np.ndarray) -> "Packed":
        unit = float(np.abs(values).max()) / _LARGEST_STEP or 1.0
        return cls(np.round(values / unit).astype(np.int16), unit)

    def at(self, point: int) -> np.ndarray:
        return self.steps[point] * self.unit


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """`figures` is the newer table, with its gaps. `carrier` leads to it from the `fitted` one.

    `predictions` and `changes` are by structure. `level` is the overall rate, if the user set one.
    """

    fitted: TractTable
    figures: TractTable
    carrier: Carrier
    is_count: np.ndarray
    # parent (its name), created (ISO time), files (names)
    provenance: dict[str, Any]
    level: float | None = None
    predictions: dict[str, Packed] = field(default_factory=dict)
    changes: dict[str, Packed] = field(default_factory=dict)

    @cached_property
    def renewal(self) -> Renewal:
        return Renewal(
            self.fitted.covariates.to_numpy(dtype=float),
            self.figures.covariates.to_numpy(dtype=float),
            self.carrier,
            self.carrier.reversed(self.figures.tracts["households"].to_numpy(dtype=float)),
            self.is_count,
            np.array([bool(column.levels) for column in self.fitted.columns]),
        )

    @cached_property
    def table(self) -> TractTable:
        """Today's figures, with the old value wherever one is lacking."""
        names = self.figures.covariates.columns
        filled = pd.DataFrame(self.renewal.filled, columns=names, copy=False)
        return replace(self.figures, covariates=filled)

    @cached_property
    def previous(self) -> np.ndarray:
        """The last count's rate on today's tracts."""
        return self.carrier.rates(self.fitted.tracts["actual"].to_numpy(dtype=float))

    @cached_property
    def has_same_tracts(self) -> bool:
        return self.fitted.tracts["GEOID"].tolist() == self.figures.tracts["GEOID"].tolist()
