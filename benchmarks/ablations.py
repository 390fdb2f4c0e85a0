"""What each device of the solver buys: the same fits with it on and off, on the tuning tables."""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from benchmarks import simulated, simulations
from benchmarks.harness import record
from benchmarks.national import nation
from benchmarks.resuming import kept, solver_digest
from benchmarks.suite import TUNING_SEED, loaded
from benchmarks.suite_tables import TABLES, splits
from elaan import ElaanRegressor
from elaan.model.scores import rmse
from elaan.model.solver import policy

NATIONAL_SEED, REPEATS = 11, 12


def national(structure: str) -> dict:
    """One error is noisy, so they are averaged along the path and over both held-out parts."""
    train, validation, test = (
        (nation().X[m], nation().y[m]) for m in nation().split(NATIONAL_SEED)
    )
    model = ElaanRegressor(structure).fit(*train, X_val=validation[0], y_val=validation[1])
    sizes = np.array([point.n_effects for point in model.path_])
    errors = np.array([rmse(test[1] - row)[0] for row in model._path.predict_all(test[0])])
    errors = (errors + [point.validation_rmse for point in model.path_]) / 2
    readable = model.path_[model.readable_index_]
    return {
        "rmse_15_to_30_effects": errors[(sizes >= 15) & (sizes <= 30)].mean(),
        "rmse_last_three_points": errors[-3:].mean(),
        "readable_plots": len(readable.covariates) + len(readable.interactions),
        "readable_covariates": len(readable.covariates),
    }


def tables(*names: str) -> dict:
    """The geometric mean of their errors, on one split each."""
    errors = []
    for X, y in (loaded(table) for table in TABLES if table.name.endswith(names)):
        test = splits(len(y), TUNING_SEED)[0]
        model = ElaanRegressor("hierarchy").fit(X[~test], y[~test])
        errors.append(rmse(y[test] - model.predict(X[test]))[0])
    return {"rmse": np.exp(np.log(errors).mean())}


def simulation() -> dict:
    repeat = partial(simulations.repeat, simulated.small("uneven"), 400, 0, ["interactions"])
    scores = np.mean([repeat((77, i))[0] for i in range(REPEATS)], axis=0)
    return dict(zip(simulations.MEASURES, scores, strict=True))


TRIALS: dict[str, Callable[[], dict]] = {
    "nation": partial(national, "hierarchy"),
    "nation, interactions": partial(national, "interactions"),
    "counties": partial(tables, "Alameda County", "Wayne County", "Dallas County", "Maine"),
    "low noise": partial(tables, "concrete", "diamonds"),
    "simulation": simulation,
}
# Each device is tried where it acts.
WHERE = {
    "blending": ["counties"],
    "fine_curves": ["low noise"],
    "ridges": ["counties", "simulation"],
    "own_smoothness": ["counties", "simulation"],
    "noise_weights": ["nation", "simulation"],
    "looking_back": ["simulation"],
    "swaps": ["nation, interactions"],
    "shrinkage": ["nation, interactions"],
    "twins": ["nation"],
    "thinning": ["nation"],
    "averaging": ["nation"],
    "short_cuts": ["nation"],
}


def without(device: str, trial: str) -> dict:
    usual = policy.devices
    off = {device: policy.Shrinkage() if device == "shrinkage" else False} if device else {}
    with patch.object(policy, "devices", lambda *facts: replace(usual(*facts), **off)):
        started = time.process_time()
        results = TRIALS[trial]() | {"cpu_seconds": time.process_time() - started}
    return {name: float(f"{value:.4g}") for name, value in results.items()}


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    results: dict = {}
    for device, trials in WHERE.items():
        for trial in trials:
            for off in ("", device):
                result = kept(
                    f"ablations/{solver_digest()}/{trial}-{off}", partial(without, off, trial)
                )
                results.setdefault(trial, {})[f"without {off}" if off else "all on"] = result
    record("ablations", results)


if __name__ == "__main__":
    main()
