"""The nation's tracts of 50 households or more: error over LightGBM's, and what directions cost."""

import argparse
import inspect
import time
from functools import partial

import numpy as np

from benchmarks import rivals
from benchmarks.harness import record
from benchmarks.national import FEWEST_HOUSEHOLDS, SEEDS, nation, spread
from benchmarks.resuming import digest, kept, solver_digest
from elaan import ElaanRegressor
from elaan.model.scores import rmse

DIRECTIONS = {
    "pct_poverty": -1,
    "pct_renter": -1,
    "pct_no_internet": -1,
    "pct_bachelors_or_higher": 1,
}


def parts(seed: int) -> list[tuple[np.ndarray, np.ndarray]]:
    large = nation().households >= FEWEST_HOUSEHOLDS
    return [(nation().X[rows & large], nation().y[rows & large]) for rows in nation().split(seed)]


def lightgbm_error(seed: int) -> float:
    train, validation, (X, y) = parts(seed)
    return rmse(y - rivals.lightgbm(*train, *validation)[0].predict(X))[0]


def fitted(seed: int, structure: str, directions: dict[str, int]) -> dict:
    train, (X_val, y_val), (X, y) = parts(seed)
    by_position = {nation().names.index(name): way for name, way in directions.items()}
    started = time.process_time()
    model = ElaanRegressor(structure, monotonic_cst=by_position)
    readable = model.fit(*train, X_val=X_val, y_val=y_val).path_[model.readable_index_]
    return {
        "cpu_seconds": time.process_time() - started,
        "test_rmse": rmse(y - model.predict(X))[0],
        "readable_plots": len(readable.covariates) + len(readable.interactions),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    seeds = parser.parse_args().seeds
    models = {
        "hierarchy": ("hierarchy", {}),
        "interactions": ("interactions", {}),
        "hierarchy with directions": ("hierarchy", DIRECTIONS),
    }
    folder = f"large-tracts/{digest(solver_digest(), str(DIRECTIONS))}"
    fits = {
        name: [kept(f"{folder}/{name}-{seed}", partial(fitted, seed, *how)) for seed in seeds]
        for name, how in models.items()
    }
    version = digest(inspect.getsource(rivals.lightgbm), str(rivals.SETTINGS["lightgbm"]))
    reference = [kept(f"large-tracts/{version}-{s}", partial(lightgbm_error, s)) for s in seeds]
    results: dict = {"seeds": seeds, "directions": DIRECTIONS, "lightgbm": spread(reference)}
    for name, each in fits.items():
        results[name] = {key: spread([fit[key] for fit in each]) for key in each[0]}
        errors = np.array([fit["test_rmse"] for fit in each])
        results[name]["over_lightgbm"] = spread(errors / reference, 4)
    record("large_tracts", results)


if __name__ == "__main__":
    main()
