"""Adjusting any model for place: by neighbours with boundaries, by state and county without."""

import numpy as np
import shapely

from elaan.model.fitting import FEW_VALIDATION_ROWS
from elaan.progress import Step
from elaan.study.place_adjustment.graph import neighbour_graph
from elaan.study.place_adjustment.neighbours import NeighbourOffsets
from elaan.study.place_adjustment.offsets import Counties, PlaceOffsets
from elaan.study.place_adjustment.smoothing import Smoother
from elaan.study.split_table import SplitTable

# Stiffness and shrinkage, from residuals that follow the next tract to a faint regional drift.
_SMOOTHINGS = ((0.1, 0.001), (0.4, 0.004), (1.5, 0.02), (6.0, 0.1))
_FOLDS = 5
_ADJUSTING = Step("Adjusting for place")


class Adjuster:
    """Fits the adjustment to the residuals of training tracts. `shapes` are by row, or None."""

    def __init__(self, split_table: SplitTable, shapes: np.ndarray | None) -> None:
        self._parted = split_table
        self._geoids = split_table.table.tracts["GEOID"].to_numpy(dtype=str)
        # A few validation tracts would choose by luck, so training tracts judge too, each left out.
        is_few = split_table.validation.sum() < FEW_VALIDATION_ROWS
        self._judges = split_table.validation | (split_table.train & is_few)
        self._smoothers: list[Smoother] = []
        points = shapely.point_on_surface([None] * len(split_table.y) if shapes is None else shapes)
        self._centres = np.column_stack([shapely.get_x(points), shapely.get_y(points)])
        self._located = np.isfinite(self._centres[:, 0])
        if shapes is not None and (self._located & split_table.train).sum() > 1:
            split_table.progress(_ADJUSTING)
            graph = neighbour_graph(self._geoids, shapes, self._centres)
            for smoothing in _SMOOTHINGS:
                split_table.progress(_ADJUSTING)
                self._smoothers.append(Smoother(graph, split_table.train, *smoothing))

    def fit(self, residuals: np.ndarray) -> PlaceOffsets | NeighbourOffsets:
        """The adjustment for each model. `residuals` is models by rows, NaN where not known."""
        known = ~np.isnan(residuals[0])
        counties = Counties(self._geoids, self._parted.train & known, self._judges & known)
        if not self._smoothers:
            return counties.fit(residuals, np.empty(0, dtype=int))[0]
        values = np.empty(residuals.shape, np.float32)
        offsets, values[:, ~self._located] = counties.fit(residuals, np.flatnonzero(~self._located))
        judges = self._judges & known & self._located
        best = min(residuals, key=lambda residual: np.nanmean(residual[self._judges] ** 2))
        smoother = min(
            self._smoothers,
            key=lambda each: np.sum((best - _scaled(each, best, judges))[judges] ** 2),
        )
        for model, residual in enumerate(residuals):
            self._parted.progress(_ADJUSTING)
            values[model, self._located] = _scaled(smoother, residual, judges)[self._located]
        error = float(np.nanstd(best[self._parted.train]))
        return NeighbourOffsets.rounded(self._geoids, values, error, offsets)

    def adjusted(self, predicted: np.ndarray) -> tuple[np.ndarray, str]:
        """One model's predictions with place added, and what they were adjusted for."""
        adjustment = self.fit((self._parted.y - predicted)[None])
        return predicted + adjustment.of(self._geoids, 0), adjustment.source

    def covariates(self, predicted: np.ndarray) -> np.ndarray:
        """Place as columns, for trees, which leave too little residual to fit an adjustment to.

        No training row's values depend on its own rate.
        """
        split_table = self._parted
        residual = (split_table.y - predicted)[None]
        column = self.fit(residual).of(self._geoids, 0)
        # Leaving out one row would not do: within a county, trees could read its rate back.
        folds = np.random.default_rng(split_table.seed).integers(_FOLDS, size=len(column))
        by_county = split_table.train & ~(self._located & bool(self._smoothers))
        for fold in range(_FOLDS):
            held = folds == fold
            counties = Counties(self._geoids, split_table.train & ~held, self._judges & ~held)
            rows = np.flatnonzero(by_county & held)
            column[rows] = counties.fit(residual, rows)[1][0]
        return np.column_stack([column, self._centres]) if self._smoothers else column[:, None]


def _scaled(smoother: Smoother, residual: np.ndarray, judges: np.ndarray) -> np.ndarray:
    """The smoothed residuals, turned down as far as the judges prefer: to zero if they mislead."""
    smooth = smoother(residual)
    size = smooth[judges] @ smooth[judges]
    return smooth * (np.clip(smooth[judges] @ residual[judges] / size, 0, 1) if size else 0.0)
