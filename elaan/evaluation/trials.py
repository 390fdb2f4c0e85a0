"""One model fitted and tested on one split."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from elaan.data.tract_table import TractTable
from elaan.model.scores import rmse
from elaan.study.baselines import learners, linear
from elaan.study.fitting import fit_structures, split_table
from elaan.study.parts import STRUCTURES, Baseline, Effect
from elaan.study.split_table import SplitTable

_PAPER_NAMES = {"main": "ELAAN", "interactions": "ELAAN-I", "hierarchy": "ELAAN-H"}
_BASELINES: dict[str, Callable[[SplitTable], Baseline | None]] = {
    "low-response-score": linear.low_response_score,
    "ridge": linear.ridge,
    "lasso": linear.lasso,
    "pairs-lasso": linear.pairs_lasso,
    "spline-lasso": linear.spline_lasso,
    "boosted-trees": learners.boosted_trees,
    "neural-network": learners.neural_network,
    "ebm": learners.ebm,
}


@dataclass(frozen=True)
class Trial:
    """Test error and size of one model. Only ELAAN's structures list their effects."""

    model: str
    seed: int
    name: str
    rmse: float
    covariates: int
    main_effects: int | None
    interactions: int | None
    seconds: float
    effects: Sequence[Effect]


def models_to_compare(structures: Sequence[str]) -> list[str]:
    baselines = [baseline for baseline in _BASELINES if baseline != "ebm" or learners.has_ebm()]
    return [*baselines, *(structure for structure in STRUCTURES if structure in structures)]


def run_trial(table: TractTable, model: str, seed: int) -> Trial | None:
    """None for a baseline that this table cannot feed."""
    parted = split_table(table, seed)
    started = time.perf_counter()
    fitted, effects = (
        _fit_elaan(parted, model) if model in STRUCTURES else (_BASELINES[model](parted), ())
    )
    seconds = time.perf_counter() - started
    if fitted is None:
        return None
    test = parted.split == "test"
    # Where a baseline has no prediction it gets the training mean, so all face the same tracts.
    predicted = np.nan_to_num(fitted.predicted[test], nan=parted.y[parted.train].mean())
    return Trial(
        model=model,
        seed=seed,
        name=fitted.name,
        rmse=rmse(parted.y[test] - predicted)[0],
        covariates=fitted.n_covariates,
        main_effects=fitted.n_main,
        interactions=fitted.n_interactions,
        seconds=seconds,
        effects=[tuple(map(int, effect)) for effect in effects],
    )


def _fit_elaan(parted: SplitTable, structure: str) -> tuple[Baseline, Sequence[Effect]]:
    path = fit_structures(parted, [structure])[structure]
    point, model = path.points[path.best], path.model(path.best)
    fitted = Baseline(
        name=f"{_PAPER_NAMES[structure]} ({structure})",
        predicted=model.predict(parted.X),
        n_covariates=len(point.covariates),
        settings="",
        n_main=len(point.main_effects),
        n_interactions=len(point.interactions),
    )
    return fitted, model.effects
