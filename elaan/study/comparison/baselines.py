"""The rivals that every study keeps."""

from dataclasses import replace

import numpy as np

from elaan.progress import Step
from elaan.study.comparison.learners import boosted_trees
from elaan.study.comparison.linear import lasso, low_response_score, ridge
from elaan.study.comparison.problem import Problem
from elaan.study.parts import Baseline
from elaan.study.place import fit_place_offsets

_FOLDS = 5


def fit_baselines(problem: Problem, adjust_for_place: bool) -> dict[str, Baseline]:
    """Ridge, Lasso, boosted trees and the Low Response Score, all given place if ELAAN is."""
    fitted = []
    for fit in (ridge, lasso, low_response_score):
        problem.progress(Step("Fitting the baselines"))
        if baseline := fit(problem):
            fitted.append(baseline)
    place = _place_column(problem, fitted[0].predicted) if adjust_for_place else None
    fitted.insert(2, boosted_trees(problem, place))
    if adjust_for_place:
        fitted = [_with_place(problem, baseline) for baseline in fitted]
    return {baseline.name: baseline for baseline in fitted}


def _offsets(problem: Problem, predicted: np.ndarray, train: np.ndarray) -> np.ndarray:
    geoids, residual = problem.table.tracts["GEOID"], problem.y - predicted
    known = ~np.isnan(residual)
    offsets = fit_place_offsets(geoids, residual[None], train & known, problem.validation & known)
    return offsets.of(geoids, 0)


def _with_place(problem: Problem, baseline: Baseline) -> Baseline:
    return replace(
        baseline,
        predicted=baseline.predicted + _offsets(problem, baseline.predicted, problem.train),
        settings=f"{baseline.settings}; adjusted for state and county",
    )


def _place_column(problem: Problem, predicted: np.ndarray) -> np.ndarray:
    """Place as a covariate, since trees leave too little residual to fit offsets to.

    No training row's value depends on its own rate.
    """
    column = _offsets(problem, predicted, problem.train)
    folds = np.random.default_rng(problem.seed).integers(_FOLDS, size=len(column))
    for fold in range(_FOLDS):
        held = problem.train & (folds == fold)
        column[held] = _offsets(problem, predicted, problem.train & ~held)[held]
    return column[:, None]
