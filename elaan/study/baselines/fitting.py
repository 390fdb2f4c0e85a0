"""The baselines that every study keeps."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from elaan.progress import Step
from elaan.study.baselines.learners import boosted_trees
from elaan.study.baselines.linear import lasso, low_response_score, ridge
from elaan.study.parts import Baseline
from elaan.study.place_adjustment import fit_place_offsets
from elaan.study.split_table import SplitTable

_FOLDS = 5


@contextmanager
def fitting_baselines(
    parted: SplitTable, adjust_for_place: bool
) -> Iterator[Callable[[], dict[str, Baseline]]]:
    """Fit Ridge, Lasso, the Low Response Score and boosted trees, given place if ELAAN is.

    The trees are slow and keep to one core, so they grow in a thread while the block runs.
    The yielded function waits for them; leaving the block early stops them.
    """
    parted.progress(Step("Fitting the linear baselines"))
    linear = [fitted for fit in (ridge, lasso, low_response_score) if (fitted := fit(parted))]
    place = _place_column(parted, linear[0].predicted) if adjust_for_place else None
    abandoned = threading.Event()

    def stop_if_abandoned(step: Step) -> None:
        if abandoned.is_set():
            raise CancelledError

    def finish() -> dict[str, Baseline]:
        while not wait([trees], timeout=0.25).done:
            parted.progress(Step("Finishing the boosted trees"))
        fitted = [*linear[:2], trees.result(), *linear[2:]]
        return {b.name: _with_place(parted, b) if adjust_for_place else b for b in fitted}

    with ThreadPoolExecutor(1) as pool:
        trees = pool.submit(boosted_trees, replace(parted, progress=stop_if_abandoned), place)
        try:
            yield finish
        finally:
            abandoned.set()


def _offsets(parted: SplitTable, predicted: np.ndarray, train: np.ndarray) -> np.ndarray:
    geoids, residual = parted.table.tracts["GEOID"], parted.y - predicted
    known = ~np.isnan(residual)
    offsets = fit_place_offsets(geoids, residual[None], train & known, parted.validation & known)
    return offsets.of(geoids, 0)


def _with_place(parted: SplitTable, baseline: Baseline) -> Baseline:
    return replace(
        baseline,
        predicted=baseline.predicted + _offsets(parted, baseline.predicted, parted.train),
        settings=f"{baseline.settings}; adjusted for state and county",
    )


def _place_column(parted: SplitTable, predicted: np.ndarray) -> np.ndarray:
    """Place as a covariate, since trees leave too little residual to fit offsets to.

    No training row's value depends on its own rate.
    """
    column = _offsets(parted, predicted, parted.train)
    folds = np.random.default_rng(parted.seed).integers(_FOLDS, size=len(column))
    for fold in range(_FOLDS):
        held = parted.train & (folds == fold)
        column[held] = _offsets(parted, predicted, parted.train & ~held)[held]
    return column[:, None]
