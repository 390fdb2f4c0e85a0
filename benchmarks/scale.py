"""The `interactions` path on a generated table of the paper's size, and on ten times its rows."""

import argparse

import numpy as np

from benchmarks.harness import record
from benchmarks.isolated import compile_solver, in_fresh_process, measured
from elaan.model.fitting import fit_paths

COVARIATES, FACTORS, CURVES, SURFACES = 295, 12, 60, 300


def generate(n: int) -> tuple[np.ndarray, np.ndarray]:
    """Correlated, skewed covariates with gaps, and enough real effects for a whole path."""
    shape, rng = np.random.default_rng(0), np.random.default_rng(1)
    factors = rng.standard_normal((FACTORS, n))
    X = np.empty((COVARIATES, n))
    for x in X:
        x[:] = shape.normal(0, 0.2, FACTORS) @ factors + rng.normal(0, 0.7, n)
    y = rng.normal(0, 3, n)
    for rank, j in enumerate(shape.choice(COVARIATES, CURVES, replace=False)):
        y += 4 / (1 + rank) ** 0.6 * np.sin(X[j] + shape.uniform(0, 6))
    for rank in range(SURFACES):
        j, k = shape.choice(COVARIATES, 2, replace=False)
        y += 3 / (1 + rank) ** 0.35 * np.tanh(X[j]) * np.tanh(X[k])
    np.exp(X[::3], out=X[::3])
    X[::4, ::25] = np.nan
    return X.T, y


def run(n: int) -> dict:
    X, y = generate(n)
    cut = n * 8 // 9
    result = {"rows": n, "covariates": COVARIATES, "table_gb": round(X.nbytes / 1e9, 2)}
    with measured(result):
        paths = fit_paths(X[:cut], y[:cut], X[cut:], y[cut:], structures=["interactions"])
    path = paths["interactions"]
    return result | {
        "points": len(path.points),
        "largest_model": path.points[-1].n_effects,
        "validation_rmse": round(path.points[path.best].validation_rmse, 3),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=74_000)
    rows = parser.parse_args().rows
    in_fresh_process(compile_solver)
    base, tenfold = (in_fresh_process(run, n) for n in (rows, 10 * rows))
    ratios = {
        key: round(tenfold[key] / base[key], 1) for key in ("seconds", "cpu_seconds", "peak_gb")
    }
    record("scale", {"base": base, "tenfold": tenfold, "ratios": ratios})


if __name__ == "__main__":
    main()
