"""One split of a table, as every baseline receives it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elaan.data.tract_table import TractTable
from elaan.model.scores import rmse
from elaan.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class SplitTable:
    """Baselines learn from training rows, tune on validation rows, and predict every row."""

    table: TractTable
    split: np.ndarray
    seed: int
    progress: Progress = silent

    @cached_property
    def X(self) -> np.ndarray:
        return self.table.covariates.to_numpy(dtype=float)

    @cached_property
    def y(self) -> np.ndarray:
        return self.table.tracts["actual"].to_numpy(dtype=float)

    @cached_property
    def train(self) -> np.ndarray:
        return self.split == "train"

    @cached_property
    def validation(self) -> np.ndarray:
        return self.split == "validation"

    @cached_property
    def standardised(self) -> tuple[np.ndarray, np.ndarray]:
        """A design for models that cannot take NaN, and the covariate behind each column.

        The covariates come first, with their outer thousandths pulled in and gaps filled by the
        median. Then comes one indicator for each distinct pattern of gaps, and one for each level
        of a category, whose own column is zero since its levels have no order.
        """
        missing = np.isnan(self.X)
        patterns = {gaps.tobytes(): j for j, gaps in enumerate(missing.T) if gaps.any()}
        gappy = list(patterns.values())
        categories = list(self.table.categorical)
        levels = [(j, k) for j in categories for k in range(len(self.table.columns[j].levels))]
        design = np.column_stack(
            [self.X, missing[:, gappy], *(self.X[:, j] == k for j, k in levels)]
        )
        for j, column in enumerate(self.X.T):
            known = column[self.train & ~missing[:, j]]
            low, middle, high = np.quantile(known, [0.001, 0.5, 0.999]) if len(known) else [0] * 3
            design[:, j] = np.where(missing[:, j], middle, np.clip(column, low, high))
        design[:, categories] = 0.0
        source = np.array([*range(self.X.shape[1]), *gappy, *(j for j, _ in levels)])
        return self.standardise(design), source

    def standardise(self, design: np.ndarray) -> np.ndarray:
        """Centre and scale by the training rows, in place. A constant column becomes zero."""
        training = design[self.train]
        varies = np.ptp(training, axis=0) > 0
        design -= training.mean(axis=0)
        design /= np.where(varies, training.std(axis=0), np.inf)
        return design

    def validation_error(self, predicted: np.ndarray) -> float:
        return rmse((self.y - predicted)[self.validation])[0]
