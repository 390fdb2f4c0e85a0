"""How often, and how closely, the path reaches the best possible model of each size.

The objective is the paper's, and the optimum comes from trying every support. With alpha at 1,
the optimum at any λ2 is the best model of some size, so this is the stricter comparison.
"""

import argparse

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.exhaustive import DenseProblem, support_of
from benchmarks.harness import record
from elaan.model.fitting import solve
from elaan.model.settings import Settings

ROWS, LARGEST, CORRELATION = 200, 6, 0.7
COVARIATES = {"main": 12, "interactions": 5, "hierarchy": 5}
PAPER = Settings(smoothness=1e-4, robust=False, shrink=False, n_splines=(8, 4), max_effects=LARGEST)


def random_problem(rng, p):
    """Correlated covariates, four curves and two products, all of random strength."""
    lags = np.abs(np.subtract.outer(range(p), range(p)))
    X = rng.multivariate_normal(np.zeros(p), CORRELATION**lags, ROWS)
    y = rng.normal(0, 0.5, ROWS)
    for j in rng.choice(p, 4, replace=False):
        y += rng.normal() * np.sin(rng.uniform(0.5, 2) * X[:, j] + rng.uniform(0, 6))
    for _ in range(2):
        y += rng.normal() * np.tanh(X[:, rng.choice(p, 2, replace=False)]).prod(axis=1)
    return X, y


def excesses(structure: str, seed: int) -> list[float]:
    """The path's objective over the optimum's, less one, at each size."""
    X, y = random_problem(np.random.default_rng(seed), COVARIATES[structure])
    path = solve(X, y, X, y, [structure], PAPER)[structure].path
    scales = path.model(0).scales
    dense = DenseProblem(X, y, scales, PAPER.n_splines, PAPER.smoothness, pairs=structure != "main")
    return [
        dense.objective(support_of(point))
        / dense.optimum(point.n_effects, structure == "hierarchy")
        - 1
        for point in path.points[1:]
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=30)
    problems = parser.parse_args().problems
    results = {"problems": problems, "rows": ROWS, "sizes": [1, LARGEST]}
    for structure, p in COVARIATES.items():
        with threadpool_limits(1):
            excess = np.concatenate([excesses(structure, seed) for seed in range(problems)])
        results[structure] = {
            "covariates": p,
            "points": len(excess),
            "optimal_percent": round(100 * np.mean(excess < 1e-6), 1),
            "within_1_percent": round(100 * np.mean(excess < 0.01), 1),
            "mean_excess_percent": round(100 * excess.mean(), 3),
            "worst_excess_percent": round(100 * excess.max(), 2),
        }
    record("optimality", results)


if __name__ == "__main__":
    main()
