"""How often 90% intervals hold in states that a study has no rates from, before and after widening.

First each tenth of the states is held out in turn. Then studies of a few states predict the rest.
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.harness import national_folder, record
from elaan.data.reading import read_tables
from elaan.evaluation.trials import blind_study, split_for_trial
from elaan.study.fitting import fit_structures

FEW_STATES = {
    "Virginia": ["51"],
    "Wisconsin": ["55"],
    "Arizona": ["04"],
    "Georgia, Ohio and Washington": ["13", "39", "53"],
    "Colorado": ["08"],
    "Tennessee": ["47"],
    "Maryland and Oregon": ["24", "41"],
    "Six states": ["09", "17", "22", "30", "37", "49"],
}


def covered(split_table) -> dict[str, np.ndarray]:
    """For the readable model and the best, whether each test tract lies in each interval."""
    study = blind_study(split_table, fit_structures(split_table, ["hierarchy"])["hierarchy"])
    intervals, test = study.fits["hierarchy"].intervals, split_table.split == "test"
    spread, actual, hits = intervals.spread(split_table.X[test]), split_table.y[test], {}
    for size in ("readable", "best"):
        model = study.sized("hierarchy", size)
        usual = intervals.half_width(spread, model.point)
        hits[f"{size}_before"] = np.abs(actual - model.predicted[test]) <= usual
        hits[size] = (model.lower[test] <= actual) & (actual <= model.upper[test])
    print(percentages(hits), file=sys.stderr, flush=True)
    return hits


def percentages(*folds: dict[str, np.ndarray]) -> dict[str, float]:
    return {
        name: round(100 * float(np.concatenate([fold[name] for fold in folds]).mean()), 1)
        for name in folds[0]
    }


def only(split_table, states: list[str]):
    inside = split_table.table.tracts["GEOID"].str[:2].isin(states).to_numpy()
    own = np.where(split_table.split == "test", "train", split_table.split)
    return replace(split_table, split=np.where(inside | np.isnan(split_table.y), own, "test"))


if __name__ == "__main__":
    table = read_tables([national_folder() / "table.parquet"])
    folds = [covered(split_for_trial(table, seed, "states")) for seed in range(10)]
    results = {"all": percentages(*folds), "each_tenth": [percentages(fold) for fold in folds]}
    whole = split_for_trial(table, 0)
    few = {name: percentages(covered(only(whole, codes))) for name, codes in FEW_STATES.items()}
    record("held_out_states", results | {"from_few_states": few})
