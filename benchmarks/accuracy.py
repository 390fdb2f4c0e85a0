"""Test error, time and memory on the national table, beside LightGBM and EBM in one run."""

import argparse

import numpy as np
import pandas as pd

from benchmarks.harness import benchmark_split, national_folder, record
from benchmarks.isolated import compile_solver, in_fresh_process, measured
from benchmarks.rivals import MODELS

TARGET = "Self_Response_Rate_CEN_2020"
SIZES = (10, 25, 50, 100, 150, 200, 300, 400)


def run(name: str) -> dict:
    table = pd.read_parquet(national_folder() / "table.parquet")
    split = benchmark_split(table["GEOID"])
    X = table.drop(columns=["GEOID", "State_name", "County_name", TARGET]).to_numpy(float)
    y = table[TARGET].to_numpy(float)
    train, validation, test = (
        (X[split == s], y[split == s]) for s in ("train", "validation", "test")
    )
    del table, X

    def rmse(model, rows):
        return round(float(np.sqrt(np.mean((model.predict(rows[0]) - rows[1]) ** 2))), 3)

    result: dict = {}
    with measured(result):
        model, size = MODELS[name](*train, *validation)
    result |= size | {"validation_rmse": rmse(model, validation), "test_rmse": rmse(model, test)}
    if hasattr(model, "path_"):
        result["test_rmse_by_effects"] = {
            point.n_effects: rmse(model.at(i), test)
            for i, point in enumerate(model.path_)
            if point.n_effects in SIZES
        }
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip", action="append", default=[], choices=list(MODELS))
    skipped = parser.parse_args().skip
    in_fresh_process(compile_solver)
    results = {name: in_fresh_process(run, name) for name in MODELS if name not in skipped}
    if reference := results.get("lightgbm"):
        for result in results.values():
            result["error_over_lightgbm"] = round(result["test_rmse"] / reference["test_rmse"], 4)
            result["time_over_lightgbm"] = round(result["seconds"] / reference["seconds"], 2)
    record("accuracy", results)


if __name__ == "__main__":
    main()
