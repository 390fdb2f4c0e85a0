"""Reference fits of the shipped defaults, kept as data in fits.json.

A change to the solver renews them on purpose, in a commit that says why:
python tests/model/golden/fits.py
"""

import json
from pathlib import Path

import numpy as np

from elaan import ElaanRegressor
from elaan.model.settings import STRUCTURES

FILE = Path(__file__).with_name("fits.json")
# With 600 rows the path is cross-validated; with 4,000 it has validation rows and grows longer.
ROWS = (600, 4000)
CASES = [f"{structure} {rows}" for structure in STRUCTURES for rows in ROWS]
# These grow past 120 effects, as the nation's do, and so reach the rest of the solver.
LARGE_ROWS = 20_000
CASES += [f"{structure} {LARGE_ROWS}" for structure in ("interactions", "hierarchy")]


def table(rows, seed):
    """Correlated covariates, one skewed and one with gaps, under uneven, heavy-tailed noise."""
    rng = np.random.default_rng(seed)
    X = 0.6 * rng.normal(size=(rows, 1)) + rng.normal(size=(rows, 12))
    y = 3 * np.sin(X[:, 0]) + X[:, 1] ** 2 + 2 * np.tanh(X[:, 2]) * X[:, 3] + np.abs(X[:, 4])
    y += 0.8 * X[:, 0] * X[:, 5] + 0.3 * X[:, 6]
    y += rng.standard_t(4, rows) * (0.4 + 0.4 * (X[:, 7] > 0))
    X[:, 4] = np.exp(X[:, 4])
    X[rng.random(rows) < 0.05, 1] = np.nan
    return X, y


def large_table(rows, seed):
    """Forty curves and 120 surfaces of falling strength, and two columns that cancel."""
    rng, plan = np.random.default_rng(seed), np.random.default_rng(0)
    X = 0.4 * rng.normal(size=(rows, 1)) + rng.normal(size=(rows, 44))
    X[:, 40] = X[:, 0] + 0.3 * X[:, 40]
    y = 2 * X[:, 0] - X[:, 40] + np.sin(X[:, :40] + np.arange(40)) @ np.geomspace(1.5, 0.2, 40)
    pairs = plan.permutation(np.transpose(np.triu_indices(40, 1)))[:120]
    y += np.tanh(X)[:, pairs].prod(axis=2) @ (
        np.geomspace(1, 0.15, 120) * plan.choice([-1, 1], 120)
    )
    y += rng.standard_t(4, rows) * (0.4 + 0.4 * (X[:, 7] > 0))
    X[:, 4] = np.exp(X[:, 4])
    X[:, 5] = X[:, 5].round(1)
    X[rng.random(rows) < 0.05, 30] = np.nan
    return X, y


def fit(case):
    structure, rows = case.split()[0], int(case.split()[1])
    draw, held_rows = (large_table, 4000) if rows == LARGE_ROWS else (table, 1000)
    held = {} if rows < 1000 else dict(zip(("X_val", "y_val"), draw(held_rows, 1), strict=True))
    model = ElaanRegressor(structure).fit(*draw(rows, 0), **held)
    X, y = draw(2000, 2)
    predicted, readable = model.predict(X), model.at(model.readable_index_)
    return {
        "readable": [readable.main_effects_, [list(pair) for pair in readable.interactions_]],
        "test_rmse": round(float(np.sqrt(np.mean((y - predicted) ** 2))), 5),
        "main_effects": model.main_effects_,
        "interactions": [list(pair) for pair in model.interactions_],
        "validation_rmse": [round(p.validation_rmse, 5) for p in model.path_[: model.best_index_]],
        "predicted": predicted[:12].round(5).tolist(),
        "upper": model.predict_interval(X[:12])[:, 1].round(5).tolist(),
    }


if __name__ == "__main__":
    lines = (f"{json.dumps(case)}: {json.dumps(fit(case))}" for case in CASES)
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
