"""The national table as arrays, on the splits that studies use."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from benchmarks.harness import national_folder
from elaan.study.split import split_tracts

TARGET = "Self_Response_Rate_CEN_2020"
# No constant was tuned on these. Choices have been prompted by seeds 0, 11 to 15 and 101 to 105.
SEEDS = (2601, 2602, 2603, 2604, 2605)
# A few tinier tracts sway the error of all.
FEWEST_HOUSEHOLDS = 50


@dataclass(frozen=True)
class Nation:
    """The tracts with households, which are those that a study fits."""

    geoids: pd.Series
    names: list[str]
    X: np.ndarray
    y: np.ndarray
    households: np.ndarray

    def split(self, seed: int) -> tuple[np.ndarray, ...]:
        """Masks of the training, validation and test tracts."""
        parts = split_tracts(self.geoids, self.y, seed)
        return tuple(parts == part for part in ("train", "validation", "test"))


@cache
def nation() -> Nation:
    table = pd.read_parquet(national_folder() / "table.parquet")
    table = table[table["households"] != 0]
    X = table.drop(columns=["GEOID", "State_name", "County_name", TARGET])
    y, households = (table[name].to_numpy(float) for name in (TARGET, "households"))
    return Nation(table["GEOID"], list(X), X.to_numpy(float), y, households)


def spread(values, digits: int = 3) -> dict:
    """The mean over splits, with the standard deviation between them and each one's own value."""
    deviation = round(float(np.std(values, ddof=1)), digits) if len(values) > 1 else None
    mean = round(float(np.mean(values)), digits)
    return {"mean": mean, "sd": deviation, "splits": np.round(values, digits)}
