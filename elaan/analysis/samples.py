"""Samples of training tracts, so that a slider step costs the same in any study."""

import numpy as np
import pandas as pd

from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

CURVE_SAMPLE = 4000
# A curve is too slight to remark on below this share of the target's standard deviation.
_SLIGHT = 0.02


def has_tracts(study: Study) -> bool:
    """False for the stand-in of a bare estimator, which knows each column only by itself."""
    return "estimator" not in study.provenance


def training_sample(study: Study, size: int) -> np.ndarray:
    def draw() -> np.ndarray:
        rows = np.flatnonzero(study.rows("train"))
        # Rows are sorted by ID, so an even stride also spreads the sample over the country.
        picks = np.linspace(0, len(rows) - 1, min(size, len(rows))).round().astype(int)
        return study.X[rows[picks]]

    return study.remember(("training sample", size), draw)


def target_spread(study: Study) -> float:
    return study.remember("target spread", lambda: float(study.actual[study.rows("train")].std()))


def slight_effect(study: Study) -> float:
    """The size under which an effect is not worth a remark."""
    return _SLIGHT * target_spread(study) if has_tracts(study) else 0.0


def sampled_curves(snapshot: Snapshot) -> pd.DataFrame:
    """What each curve that matters adds to each sampled tract. Columns are covariates."""

    def compute() -> pd.DataFrame:
        study, model = snapshot.study, snapshot.model
        if not has_tracts(study):
            return pd.DataFrame()
        least = slight_effect(study)
        sized = zip(model.effects, model.importance, strict=True)
        curves = [effect for effect, size in sized if len(effect) == 1 and size > least]
        parts = model.contributions(training_sample(study, CURVE_SAMPLE), curves)
        table = pd.DataFrame(parts, columns=[j for (j,) in curves])
        return table.loc[:, np.ptp(parts, axis=0) > 0]

    return snapshot.remember("sampled curves", compute)


def rank_correlations(study: Study, covariates: list[int]) -> np.ndarray:
    """Among these covariates, over the sampled tracts that have both. Zero for a category."""

    def rank() -> np.ndarray:
        ranks = pd.DataFrame(training_sample(study, CURVE_SAMPLE)).rank(pct=True)
        centred = (ranks - ranks.mean()).to_numpy(dtype=np.float32, copy=True)
        centred[:, list(study.table.categorical)] = 0
        return centred

    ranks = study.remember("sampled ranks", rank)[:, covariates]
    known, ranks = (~np.isnan(ranks)).astype(np.float32), np.nan_to_num(ranks)
    squares, shared = (ranks**2).T @ known, known.T @ known
    scale = np.sqrt(squares * squares.T)
    # Two columns that are seldom filled in together can agree by chance.
    usable = (scale > 0) & (shared >= 0.5 * np.minimum.outer(*[known.sum(axis=0)] * 2))
    return np.divide(ranks.T @ ranks, scale, out=np.zeros_like(scale), where=usable)
