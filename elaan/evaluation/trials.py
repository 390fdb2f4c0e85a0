"""One model fitted and tested on one split."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from elaan.data.tract_table import TractTable
from elaan.model.path import ModelPath
from elaan.model.scores import rmse
from elaan.study.baselines import boosting, learners, linear
from elaan.study.fit import STRUCTURES, Baseline, Effect, Fit
from elaan.study.fitting import complete_fit, fit_structures, with_split
from elaan.study.split import split_keys, split_places
from elaan.study.split_table import SplitTable
from elaan.study.study import Study

_PAPER_NAMES = {"main": "ELAAN", "interactions": "ELAAN-I", "hierarchy": "ELAAN-H"}
_BASELINES: dict[str, Callable[[SplitTable], Baseline | None]] = {
    "low-response-score": linear.low_response_score,
    "ridge": linear.ridge,
    "lasso": linear.lasso,
    "pairs-lasso": linear.pairs_lasso,
    "spline-lasso": linear.spline_lasso,
    "boosted-trees": boosting.boosted_trees,
    "neural-network": learners.neural_network,
    "ebm": learners.ebm,
}


@dataclass(frozen=True)
class Trial:
    """Test error and size of one model. Only ELAAN's structures list their effects.

    With whole places held out, they also give the percentage of test tracts inside their intervals.
    """

    model: str
    seed: int
    name: str
    rmse: float
    covariates: int
    main_effects: int | None
    interactions: int | None
    seconds: float
    effects: Sequence[Effect]
    coverage: float | None = None
    test_to_training: float = 1 / 8


def models_to_compare(structures: Sequence[str]) -> list[str]:
    baselines = [baseline for baseline in _BASELINES if baseline != "ebm" or learners.has_ebm()]
    return [*baselines, *(structure for structure in STRUCTURES if structure in structures)]


def split_for_trial(table: TractTable, seed: int, hold_out: str = "tracts") -> SplitTable:
    if hold_out == "tracts":
        return with_split(table, seed)
    geoids, actual = split_keys(table), table.tracts["actual"].to_numpy(float)
    return SplitTable(table, split_places(geoids, actual, seed, hold_out), seed)


def run_trial(table: TractTable, model: str, seed: int, hold_out: str = "tracts") -> Trial | None:
    """None for a baseline that this table cannot feed."""
    split_table = split_for_trial(table, seed, hold_out)
    started = time.perf_counter()
    path = fit_structures(split_table, [model])[model] if model in STRUCTURES else None
    fitted = _best_of(split_table, path) if path else _BASELINES[model](split_table)
    seconds = time.perf_counter() - started
    if fitted is None:
        return None
    test = split_table.split == "test"
    # Where a baseline has no prediction it gets the training mean, so all face the same tracts.
    predicted = np.nan_to_num(fitted.predicted[test], nan=split_table.y[split_table.train].mean())
    effects = path.model(path.best).effects if path else ()
    trial = Trial(
        model=model,
        seed=seed,
        name=fitted.name,
        rmse=rmse(split_table.y[test] - predicted)[0],
        covariates=fitted.n_covariates,
        main_effects=fitted.n_main,
        interactions=fitted.n_interactions,
        seconds=seconds,
        effects=[tuple(map(int, effect)) for effect in effects],
    )
    if hold_out == "tracts":
        return trial
    coverage = _coverage(split_table, path) if path else None
    return replace(trial, coverage=coverage, test_to_training=test.sum() / split_table.train.sum())


def blind_study(split_table: SplitTable, path: ModelPath) -> Study:
    """The study of someone who never had the test tracts' rates, with no baselines."""
    test, table = split_table.split == "test", split_table.table
    blind = replace(table, tracts=table.tracts.assign(actual=np.where(test, np.nan, split_table.y)))
    split = np.where(test, "unobserved", split_table.split)
    return Study.of(
        "Held out", Fit(blind, split, {path.structure: complete_fit(split_table, path, None)})
    )


def _coverage(split_table: SplitTable, path: ModelPath) -> float:
    best = blind_study(split_table, path).at()
    covered = (best.lower <= split_table.y) & (split_table.y <= best.upper)
    return 100 * float(covered[split_table.split == "test"].mean())


def _best_of(split_table: SplitTable, path: ModelPath) -> Baseline:
    point = path.points[path.best]
    return Baseline(
        name=f"{_PAPER_NAMES[path.structure]} ({path.structure})",
        predicted=path.model(path.best).predict(split_table.X),
        n_covariates=len(point.covariates),
        settings="",
        n_main=len(point.main_effects),
        n_interactions=len(point.interactions),
    )
