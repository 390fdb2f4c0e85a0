"""What repeated splits say: the comparison table, and how often each effect is chosen."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy import stats

from elaan.evaluation.trials import Trial
from elaan.study.fit import STRUCTURES, Effect
from elaan.study.stability import Stability


def comparison_table(trials: Sequence[Trial]) -> pd.DataFrame:
    """One row a model: means over splits, and for ELAAN a paired test against the best baseline."""
    frame = pd.DataFrame(asdict(trial) for trial in trials).set_index("model")
    sizes = ["covariates", "main_effects", "interactions", "seconds"]
    by_model = frame.astype(dict.fromkeys(sizes, float)).groupby("model", sort=False)
    table = by_model.agg(name=("name", "first"), rmse=("rmse", "mean"), rmse_se=("rmse", "sem"))
    table = table.join(by_model[sizes].mean())
    errors = frame.pivot(columns="seed", values="rmse")
    ours = table.index.isin(STRUCTURES)
    baseline = table.loc[~ours, "rmse"].idxmin()
    overlap = frame["test_to_training"].mean()
    tests = {
        model: paired_test((errors.loc[model] - errors.loc[baseline]).to_numpy(), overlap)
        for model in table.index[ours]
    }
    table["best_rival"] = np.where(ours, table.loc[baseline, "name"], "")
    table = table.join(pd.DataFrame(tests, index=["p_value", "p_value_corrected"]).T)
    if frame["coverage"].notna().any():
        table["coverage_percent"] = frame["coverage"].astype(float).groupby("model").mean()
    return table.reset_index(drop=True).rename(columns={"name": "model"})


def paired_test(differences: np.ndarray, test_to_training: float) -> tuple[float, float]:
    """One-sided p-values for a mean below zero: the plain t-test, and a corrected one.

    Splits of one table share rows, so the plain test is too eager. Nadeau and Bengio's
    correction widens the variance by the ratio of test rows to training rows.
    """
    count = len(differences)
    if count < 2 or np.ptp(differences) == 0:
        return np.nan, np.nan
    variances = differences.var(ddof=1) * np.array([1 / count, 1 / count + test_to_training])
    plain, corrected = stats.t.cdf(differences.mean() / np.sqrt(variances), count - 1)
    return float(plain), float(corrected)


def effect_stability(trials: Sequence[Trial]) -> dict[str, Stability]:
    """By structure."""
    chosen: dict[str, list[list[Effect]]] = {}
    for trial in trials:
        if trial.model in STRUCTURES:
            chosen.setdefault(trial.model, []).append(list(map(tuple, trial.effects)))
    return {structure: Stability.of_splits(effects) for structure, effects in chosen.items()}
