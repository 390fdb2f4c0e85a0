"""Baselines that are linear in some design: Ridge, three Lassos, and the Low Response Score."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Ridge, lasso_path
from sklearn.preprocessing import SplineTransformer

from elaan.study.fit import Baseline
from elaan.study.split_table import SplitTable

_MOST_PAIRS = 3000
_PAIRS_PER_ROUND = 300
_PATIENCE = 6


@dataclass(frozen=True)
class _Tuned:
    predicted: np.ndarray
    coefficients: np.ndarray
    penalty: float


def ridge(split_table: SplitTable) -> Baseline:
    design, _ = split_table.standardised
    y = split_table.y[split_table.train]
    penalties = len(y) * np.logspace(-7, 3, 31)
    targets = np.repeat(y[:, None], len(penalties), axis=1)
    predictions = Ridge(alpha=penalties).fit(design[split_table.train], targets).predict(design).T
    best = int(np.argmin([split_table.validation_error(row) for row in predictions]))
    count = split_table.X.shape[1]
    settings = f"penalty {penalties[best] / len(y):.2g}"
    return Baseline("Ridge", predictions[best].copy(), count, settings, count, 0)


def lasso(split_table: SplitTable) -> Baseline:
    return _additive_lasso("Lasso", split_table, *split_table.standardised)


def spline_lasso(split_table: SplitTable) -> Baseline:
    """Each covariate as itself and as cubic splines in its training rank."""
    design, source = split_table.standardised
    count = split_table.X.shape[1]
    splines = SplineTransformer(n_knots=5, include_bias=False).fit([[0.0], [1.0]])
    blocks = [design]
    for column in design.T[:count]:
        known = np.sort(column[split_table.train])
        ranks = np.interp(column, known, rankdata(known) / len(known))
        blocks.append(split_table.standardise(splines.transform(ranks[:, None])))
    source = np.r_[source, np.repeat(np.arange(count), splines.n_features_out_)]
    return _additive_lasso("Splines with Lasso", split_table, np.hstack(blocks), source)


def pairs_lasso(split_table: SplitTable) -> Baseline:
    """Every product of two covariates is a candidate, though few are ever built.

    One matrix product scores all pairs against the residual. Those that the Lasso would admit
    join the design, until none is left or validation error stops falling.
    """
    base, source = split_table.standardised
    count = split_table.X.shape[1]
    training = base[split_table.train, :count]
    spread = (training**2).T @ training**2 / len(training)
    spread = np.sqrt(np.maximum(spread - (training.T @ training / len(training)) ** 2, 1e-6))
    best, pairs = _tune_lasso(split_table, base), np.empty((0, 2), dtype=int)
    while len(pairs) < _MOST_PAIRS:
        residual = (split_table.y - best.predicted)[split_table.train]
        pull = np.triu(np.abs((training.T * residual) @ training) / len(training) / spread, 1)
        pull[*pairs.T] = 0
        strongest = np.argsort(-pull, axis=None, kind="stable")[:_PAIRS_PER_ROUND]
        admitted = np.unravel_index(strongest[pull.flat[strongest] > best.penalty], pull.shape)
        kept = pairs[best.coefficients[len(source) :] != 0]
        wider = np.vstack([kept, np.column_stack(admitted)])
        if len(wider) == len(kept):
            break
        products = split_table.standardise(base[:, wider[:, 0]] * base[:, wider[:, 1]])
        tuned = _tune_lasso(split_table, np.hstack([base, products]))
        if split_table.validation_error(tuned.predicted) >= split_table.validation_error(
            best.predicted
        ):
            break
        best, pairs = tuned, wider
    used = best.coefficients != 0
    mains, pairs = set(source[used[: len(source)]]), pairs[used[len(source) :]]
    return Baseline(
        "Lasso with pairs",
        best.predicted,
        len(mains | set(pairs.ravel())),
        f"penalty {best.penalty:.2g}",
        len(mains),
        len(pairs),
    )


def low_response_score(split_table: SplitTable) -> Baseline | None:
    """The Bureau's score on the target's scale, by a straight line through the training rows."""
    score = split_table.table.tracts["low_response_score"].to_numpy(dtype=float)
    rows = split_table.train & ~np.isnan(score)
    if len(np.unique(score[rows])) < 3:
        return None
    slope, intercept = np.polyfit(score[rows], split_table.y[rows], 1)
    settings = f"{intercept:.1f} {'−' if slope < 0 else '+'} {abs(slope):.2f} × score"
    return Baseline("Low Response Score", intercept + slope * score, 1, settings, 1, 0)


def _additive_lasso(
    name: str, split_table: SplitTable, design: np.ndarray, source: np.ndarray
) -> Baseline:
    tuned = _tune_lasso(split_table, design)
    count = len(set(source[tuned.coefficients != 0]))
    return Baseline(name, tuned.predicted, count, f"penalty {tuned.penalty:.2g}", count, 0)


def _tune_lasso(split_table: SplitTable, design: np.ndarray) -> _Tuned:
    """Walk the penalty down from the empty model until validation error has turned."""
    training, held = np.asfortranarray(design[split_table.train]), design[split_table.validation]
    mean = split_table.y[split_table.train].mean()
    y, held_y = (
        split_table.y[split_table.train] - mean,
        split_table.y[split_table.validation] - mean,
    )
    gram, pull = np.ascontiguousarray(training.T @ training), training.T @ y
    penalties = max(np.abs(pull).max() / len(y), 1e-12) * np.logspace(0, -4.5, 46)
    path, errors = [np.zeros(len(pull))], [np.mean(held_y**2)]
    for penalty in penalties[1:]:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            _, coefficients, _ = lasso_path(
                training,
                y,
                alphas=[penalty],
                precompute=gram,
                Xy=pull,
                coef_init=path[-1].copy(),
                check_input=False,
            )
        path.append(coefficients[:, 0])
        errors.append(np.mean((held_y - held @ path[-1]) ** 2))
        if len(errors) - np.argmin(errors) > _PATIENCE:
            break
    best = int(np.argmin(errors))
    return _Tuned(mean + design @ path[best], path[best], float(penalties[best]))
