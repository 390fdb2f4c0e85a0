"""Test error on five splits of the national table, beside LightGBM and EBM; time and memory too.

Each fit is kept in build/benchmarks/, so a run resumes, and the slow rivals can be run apart with
--only. A fit is made again when its code changes. Delete the folder to time everything afresh.
"""

import argparse
import inspect
from functools import partial
from importlib import import_module

import numpy as np

from benchmarks import rivals
from benchmarks.harness import record
from benchmarks.isolated import compile_solver, in_fresh_process, measured
from benchmarks.national import FEWEST_HOUSEHOLDS, SEEDS, nation, spread
from benchmarks.resuming import digest, kept, solver_digest
from elaan.model.scores import rmse
from elaan.model.settings import STRUCTURES

SIZES = (10, 25, 50, 100, 150, 200, 300, 400)
# Each is also given over the reference's, split by split.
COMPARED = ("test_rmse", "test_rmse_50_households", "seconds")
REFERENCE, TARGET_RATIO = "lightgbm", 1.015


def run(name: str, seed: int) -> dict:
    masks = nation().split(seed)
    large = nation().households[masks[2]] >= FEWEST_HOUSEHOLDS
    train, validation, (X_test, y_test) = ((nation().X[m], nation().y[m]) for m in masks)
    nation.cache_clear()

    import_module(rivals.LIBRARIES.get(name, "elaan.model.estimator"))  # No part of a fit.
    result: dict = {}
    with measured(result):
        model, size = rivals.MODELS[name](*train, *validation)
    errors = y_test - model.predict(X_test)
    result |= size | {
        "test_rmse": rmse(errors)[0],
        "test_rmse_50_households": rmse(errors[large])[0],
    }
    for i, point in enumerate(getattr(model, "path_", ())):
        if point.n_effects in SIZES:
            errors = y_test - model.at(i).predict(X_test)
            result[f"test_rmse_at_{point.n_effects}_effects"] = rmse(errors)[0]
    return result


def one_fit(name: str, seed: int, wanted: bool) -> dict | None:
    source = inspect.getsource(rivals.MODELS[name]), str(rivals.SETTINGS.get(name))
    version = digest(*source, solver_digest() if name in STRUCTURES else "")
    compute = partial(in_fresh_process, run, name, seed) if wanted else None
    return kept(f"accuracy/{name}-{version}-{seed}", compute)


def summary(fits: dict[int, dict], reference: dict[int, dict]) -> dict:
    """Means and spreads over the seeds that have been fitted."""
    keys = [key for key in next(iter(fits.values())) if all(key in fit for fit in fits.values())]
    result = {"seeds": list(fits)}
    result |= {key: spread([fit[key] for fit in fits.values()]) for key in keys}
    if both := [seed for seed in fits if seed in reference]:
        for key in COMPARED:
            ratios = np.array([fits[seed][key] / reference[seed][key] for seed in both])
            result[f"{key}_over_{REFERENCE}"] = spread(ratios, 4)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    models = list(rivals.MODELS)
    parser.add_argument("--only", nargs="*", default=models, choices=models, help="models to fit")
    parser.add_argument("--skip", action="append", default=[], choices=models)
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS, help="splits to fit")
    options = parser.parse_args()
    in_fresh_process(compile_solver)
    fits: dict[str, dict[int, dict]] = {}
    for seed in sorted({*SEEDS, *options.seeds}):
        for name in models:
            wanted = seed in options.seeds and name in options.only and name not in options.skip
            if fit := one_fit(name, seed, wanted):
                fits.setdefault(name, {})[seed] = fit
    results = {name: summary(fits[name], fits.get(REFERENCE, {})) for name in fits}
    record("accuracy", {"target_ratio": TARGET_RATIO, "settings": rivals.SETTINGS, **results})


if __name__ == "__main__":
    main()
