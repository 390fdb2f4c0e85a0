"""The best model's test error over a rival's, on many tables.

The rival is the lasso on places, and EBM on tables of other kinds. Results are kept in
build/benchmarks, so a rival is fitted once. Install the extra `suite` for the public tables.
"""

import argparse
import time
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd

from benchmarks.harness import record
from benchmarks.resuming import kept, solver_digest
from benchmarks.suite_tables import TABLES, Table, splits
from elaan import ElaanRegressor

TUNING_SEED = 1
REPORTING_SEEDS = {"county": 2602, "state": 2601, "wide": 2601, "other": 2601}
EBM = {"interactions": 60, "outer_bags": 2, "n_jobs": 1, "random_state": 0}


def lasso(X: pd.DataFrame, y: np.ndarray):
    from sklearn.impute import SimpleImputer
    from sklearn.linear_model import LassoCV
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    steps = SimpleImputer(strategy="median"), StandardScaler(), LassoCV()
    return make_pipeline(*steps).fit(X, y)


def ebm(X: pd.DataFrame, y: np.ndarray):
    from interpret.glassbox import ExplainableBoostingRegressor

    return ExplainableBoostingRegressor(**EBM).fit(X, y)


@cache
def loaded(table: Table) -> tuple[pd.DataFrame, np.ndarray]:
    return table.load()


def seed_of(table: Table) -> int:
    return TUNING_SEED if table.tuning else REPORTING_SEEDS[table.kind]


def tested(table: Table, fit) -> tuple[float, list]:
    """The RMSE over all the test rows, and the model of each split."""
    X, y = loaded(table)
    residuals, models = [], []
    for test in splits(len(y), seed_of(table)):
        models.append(fit(X[~test], y[~test]))
        residuals.append(y[test] - models[-1].predict(X[test]))
    return float(np.sqrt(np.mean(np.concatenate(residuals) ** 2))), models


def rival_error(table: Table) -> float:
    rival = ebm if table.kind in ("other", "narrow") else lasso
    with warnings.catch_warnings(action="ignore"):
        return kept(f"suite/{_file_name(table)} {rival.__name__}", lambda: tested(table, rival)[0])


def _file_name(table: Table) -> str:
    return f"{table.name.replace('/', ' ')} {seed_of(table)}"


def measure(table: Table, structure: str) -> dict:
    rival = rival_error(table)
    loaded(table)
    started = time.process_time()
    error, models = tested(table, lambda X, y: ElaanRegressor(structure).fit(X, y))
    readable = [model.path_[model.readable_index_] for model in models]
    return {
        "table": table.name,
        "kind": table.kind,
        "rmse": float(f"{error:.4g}"),
        "over_rival": round(error / rival, 3),
        "best_effects": round(np.mean([m.path_[m.best_index_].n_effects for m in models])),
        "readable_plots": round(
            np.mean([len(p.covariates) + len(p.interactions) for p in readable])
        ),
        "cpu_seconds": round((time.process_time() - started) / len(models), 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="use the tables meant for tuning")
    parser.add_argument("--only", nargs="+", default=[], help="kinds of table, or parts of names")
    parser.add_argument("--structure", default="hierarchy")
    options = parser.parse_args()
    rows = []
    for table in TABLES:
        wanted = any(word == table.kind or word in table.name for word in options.only)
        if table.tuning == options.tuning and (wanted or not options.only):
            name = f"suite/{solver_digest()}/{_file_name(table)} {options.structure}"
            rows.append(kept(name, partial(measure, table, options.structure)))
            print(*rows[-1].values(), sep="\t", flush=True)
    by_kind = pd.DataFrame(rows).groupby("kind")["over_rival"].agg(["mean", "max"]).round(3)
    print(by_kind)
    if not (options.tuning or options.only):
        summary = by_kind.to_dict("index")
        record("suite", {"structure": options.structure, "by_kind": summary, "tables": rows})


if __name__ == "__main__":
    main()
