"""The dashboard's figures, for notebooks. Each takes one model of a study and returns a `Chart`.

`curve`, `surface`, `ranking` and `path_error` also take a fitted `ElaanRegressor`.
"""

from elaan.plots.chart import Chart
from elaan.plots.curves import curve
from elaan.plots.fifths import confusion, confusion_difference
from elaan.plots.groups import error_by_group, error_by_size, error_by_state
from elaan.plots.palette import DARK, LIGHT
from elaan.plots.path import path_error
from elaan.plots.path_details import path_counts, path_smoothness
from elaan.plots.path_steps import entry_order, step
from elaan.plots.rankings import ranking, theme_ranking
from elaan.plots.scores import clustering, models, predicted_against_actual
from elaan.plots.sparsity_pattern import sparsity
from elaan.plots.surfaces import slices, surface

__all__ = [
    "DARK",
    "LIGHT",
    "Chart",
    "clustering",
    "confusion",
    "confusion_difference",
    "curve",
    "entry_order",
    "error_by_group",
    "error_by_size",
    "error_by_state",
    "models",
    "path_counts",
    "path_error",
    "path_smoothness",
    "predicted_against_actual",
    "ranking",
    "slices",
    "sparsity",
    "step",
    "surface",
    "theme_ranking",
]
