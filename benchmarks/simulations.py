"""The paper's simulations with default settings: means and standard errors beside its figures.

Each repeat is kept in build/benchmarks/, so a stopped run resumes, until the solver changes.
"""

import argparse
import inspect
from functools import partial

import numpy as np
from joblib import Parallel, delayed

from benchmarks import simulated
from benchmarks.harness import record
from benchmarks.resuming import digest, kept, solver_digest
from elaan.model.fitting import fit_paths

MEASURES = ("ise", "f1_main_effects", "f1_interactions")
# The paper's figures for each measure, by setting and structure.
SMALL = {
    ("normal", 100): {"interactions": (0.220, 85.35, 40.30), "hierarchy": (0.180, 93.46, 66.61)},
    ("normal", 200): {"interactions": (0.077, 90.55, 74.83), "hierarchy": (0.081, 98.52, 82.43)},
    ("normal", 400): {"interactions": (0.035, 97.43, 87.34), "hierarchy": (0.038, 99.31, 90.17)},
    ("skewed", 100): {"interactions": (0.214, 86.17, 38.80)},
    ("skewed", 200): {"interactions": (0.084, 92.12, 71.63)},
    ("skewed", 400): {"interactions": (0.037, 97.01, 86.66)},
    ("uneven", 100): {"interactions": (0.215, 85.53, 40.40)},
    ("uneven", 200): {"interactions": (0.087, 90.72, 71.71)},
    ("uneven", 400): {"interactions": (0.042, 96.41, 81.75)},
}
LARGE = {
    0.1: {"interactions": (0.089, 67.75, 95.17), "hierarchy": (0.074, 98.72, 93.78)},
    0.3: {"interactions": (0.114, 65.90, 95.10), "hierarchy": (0.100, 98.16, 93.48)},
    0.5: {"interactions": (0.124, 60.04, 95.25), "hierarchy": (0.106, 98.87, 94.32)},
    0.7: {"interactions": (0.093, 77.38, 97.12), "hierarchy": (0.106, 97.57, 91.31)},
}


def repeat(simulation, n: int, n_val: int, structures: list[str], seed: tuple) -> list[tuple]:
    rng = np.random.default_rng(seed)
    paths = fit_paths(*simulation.draw(rng, n), *simulation.draw(rng, n_val), structures=structures)
    X_test = simulation.covariates(rng, 10_000)
    return [
        (
            np.mean((path.model(path.best).predict(X_test) - simulation.truth(X_test)) ** 2),
            simulated.f1(path.points[path.best].main_effects, simulation.main_effects),
            simulated.f1(path.points[path.best].interactions, simulation.interactions),
        )
        for path in paths.values()
    ]


def compare(scores: np.ndarray, paper: dict) -> dict:
    """`scores` is (repeat, structure, measure)."""
    means, errors = scores.mean(axis=0), scores.std(axis=0, ddof=1) / np.sqrt(len(scores))
    return {
        structure: {
            measure: {
                "mean": round(means[s, m], 4),
                "se": round(errors[s, m], 4),
                "paper": figures[m],
                "met": means[s, m] <= figures[m] if measure == "ise" else means[s, m] >= figures[m],
            }
            for m, measure in enumerate(MEASURES)
        }
        for s, (structure, figures) in enumerate(paper.items())
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("which", choices=["small", "non-normal", "large"])
    parser.add_argument("--repeats", type=int, help="100, or 25 for the large one, by default")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    if options.which == "large":
        settings = {
            f"correlation {c}": (simulated.large(c), 10_000, 2000, paper)
            for c, paper in LARGE.items()
        }
    else:
        settings = {
            f"{noise} noise, {n} rows": (simulated.small(noise), n, 0, paper)
            for (noise, n), paper in SMALL.items()
            if (noise == "normal") == (options.which == "small")
        }
    repeats = options.repeats or (25 if options.which == "large" else 100)
    results = {"repeats": repeats}
    version = digest(solver_digest(), inspect.getsource(simulated), inspect.getsource(repeat))
    for number, (name, (simulation, n, n_val, paper)) in enumerate(settings.items()):
        scores = Parallel(options.jobs)(
            delayed(kept)(
                f"simulations/{version}/{options.which}-{number}-{i}",
                partial(repeat, simulation, n, n_val, list(paper), (number, i)),
            )
            for i in range(repeats)
        )
        results[name] = compare(np.array(scores), paper)
    record(f"simulation_{options.which.replace('-', '_')}", results)


if __name__ == "__main__":
    main()
