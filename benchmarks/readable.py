"""The readable `hierarchy` model on five splits of the nation: its size, error and stability."""

import argparse
from functools import partial

import numpy as np

from benchmarks.harness import record
from benchmarks.national import SEEDS, nation, spread
from benchmarks.resuming import kept, solver_digest
from elaan import ElaanRegressor
from elaan.model.scores import rmse

# Two curves cancel if each has this importance, in points, and they correlate below that.
VISIBLE, OPPOSED = 0.3, -0.7
FIRST = 30
# Later points do not change the first ones, so the halves' paths stop here.
PATH_LENGTH = 120


def fit(train: np.ndarray, validation: np.ndarray, **options) -> ElaanRegressor:
    X, y = nation().X, nation().y
    model = ElaanRegressor("hierarchy", **options)
    return model.fit(X[train], y[train], X_val=X[validation], y_val=y[validation])


def cancelling(model: ElaanRegressor) -> list[list[str]]:
    parts = model.contributions(nation().X)
    curves = parts[[name for name in parts if "×" not in name and parts[name].std() >= VISIBLE]]
    names = [nation().names[int(name[1:])] for name in curves]
    opposed = np.triu(np.corrcoef(curves.T) < OPPOSED)
    return [[names[a], names[b]] for a, b in np.argwhere(opposed)]


def one_split(seed: int) -> dict:
    train, validation, test = nation().split(seed)
    best = fit(train, validation)
    readable = best.at(best.readable_index_)
    errors = [rmse(nation().y[test] - m.predict(nation().X[test]))[0] for m in (readable, best)]
    return {
        "plots": len(readable.main_effects_) + len(readable.interactions_),
        "covariates": len(readable.main_effects_),
        "test_rmse": errors[0],
        "best_test_rmse": errors[1],
        "error_over_best": errors[0] / errors[1],
        "cancelling": cancelling(readable),
    }


def shared_by_halves(seed: int) -> int:
    """How many of its FIRST effects the path of one half of the tracts shares with the other's."""
    _, validation, _ = nation().split(seed)
    lots = np.random.default_rng(seed).permutation(len(validation)) % 2 == 0
    chosen = []
    for half in (lots, ~lots):
        path = fit(half & ~validation, half & validation, max_effects=PATH_LENGTH).path_
        point = next(point for point in path if point.n_effects >= FIRST)
        chosen.append({*point.main_effects, *point.interactions})
    return len(chosen[0] & chosen[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    seeds, folder = parser.parse_args().seeds, f"readable/{solver_digest()}"
    splits = [kept(f"{folder}/split-{seed}", partial(one_split, seed)) for seed in seeds]
    shared = [kept(f"{folder}/halves-{seed}", partial(shared_by_halves, seed)) for seed in seeds]
    pairs = [pair for split in splits for pair in split.pop("cancelling")]
    results = {name: spread([split[name] for split in splits]) for name in splits[0]}
    stability = {f"first_{FIRST}_shared_by_halves": spread(shared)}
    record("readable", {"seeds": seeds, **results, "cancelling_pairs": pairs, **stability})


if __name__ == "__main__":
    main()
