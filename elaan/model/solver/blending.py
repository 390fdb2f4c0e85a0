"""With few rows for each covariate, blend the path with a lasso of straight lines.

    f = (1 − share) · (a mean of grown models) + share · c · (a lasso's fit)

There a few effects at full strength are mostly luck, and many faint ones do better. A line is a
curve, so each blend is a sum of curves and surfaces. c undoes the lasso's overall shrinkage, by
least squares. The paper has no such step.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lasso_path

from elaan.model.path import tie_ratio
from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.averaging import mean_point
from elaan.model.solver.blocks import Problem
from elaan.model.solver.raw_point import RawPoint

HeldOut = Callable[[list[np.ndarray]], np.ndarray]


def blended(
    grown: list[RawPoint], problems: list[Problem], held_out: HeldOut, shares: np.ndarray, most: int
) -> list[RawPoint]:
    """The path with blends of up to `most` effects for its end, if they clearly beat its best.

    `problems` are the folds' and then the whole one. `held_out` picks from their residuals.
    """
    best = min(grown, key=lambda point: point.error)
    lassos = _lasso_points(problems, held_out, best)

    def blends_at(share: float) -> Iterator[RawPoint]:
        for lasso in lassos:
            top = max(len(lasso.effects) // 2, 1)
            some = [p for p in grown if min(len(best.effects), top) / 2 <= len(p.effects) <= top]
            if some:
                weights = [share * len(some), *[1 - share] * len(some)]
                yield mean_point([lasso, *some], weights, shares)

    blends = min(
        ([p for p in blends_at(share) if len(p.effects) <= most] for share in policy.LASSO_SHARES),
        key=lambda points: min((point.error for point in points), default=np.inf),
    )
    if not any(blend.error * tie_ratio(len(shares)) < best.error for blend in blends):
        return grown
    first = next(i for i, blend in enumerate(blends) if blend.error < best.error)
    lowest = min(blends, key=lambda blend: blend.error)
    path = grown
    for blend in blends[first:]:
        # A tie goes to the sparser point, to keep out idle effects. Here faint ones are wanted.
        is_sparser = len(blend.effects) < len(lowest.effects)
        if is_sparser and blend.error <= lowest.error * tie_ratio(len(shares)):
            continue
        path = [point for point in path if len(point.effects) < len(blend.effects)] + [blend]
    return path


def _lasso_points(problems: list[Problem], held_out: HeldOut, like: RawPoint) -> list[RawPoint]:
    whole = problems[-1]
    effects, coefs, values = _terms(whole)
    if not effects:
        return []
    residuals = []
    for problem in problems:
        slopes = _lasso(problem, values)
        residuals.append(problem.y - slopes @ values)
    points = []
    for k, row in enumerate(slopes):
        coef: dict[Effect, np.ndarray] = {}
        for i in np.flatnonzero(row):
            coef[effects[i]] = coef.get(effects[i], 0) + row[i] * coefs[i]
        if coef:
            point = replace(
                like,
                effects=list(coef),
                coef=np.array(list(coef.values())),
                intercept=whole.mean(residuals[-1][k]),
                residuals=held_out([own[k] for own in residuals]),
            )
            points.append(point)
    return points


def _terms(whole: Problem) -> tuple[list[Effect], list[np.ndarray], np.ndarray]:
    """Each number's line and missing level, and each category's levels, all of deviation 1.

    A term is its curve, its coefficients there, and its values by row. With any direction, slopes
    are positive, so a free term comes with each sign.
    """
    design, directions = whole.design, whole.settings.directions
    both = (1, -1) if directions else (1,)
    effects: list[Effect] = []
    coefs, values = [], []
    for j in design.usable:
        if j in design.categories:
            table = np.eye(design.n_levels(j))
            shapes = [(level, both) for level in table]
        else:
            table = design.curves.tables[j]
            line_signs = (directions[j],) if j in directions else both
            shapes = [(design.line(j), line_signs), (np.eye(table.shape[1])[-1], both)]
        shares = whole.shares(j)[: len(table)]
        for shape, signs in shapes:
            heights = table @ shape
            deviation = np.sqrt(shares @ (heights - shares @ heights) ** 2)
            for sign in signs if deviation > 1e-4 else ():
                effects.append((j,))
                coefs.append(np.pad(shape, (0, design.width - len(shape))) * sign / deviation)
                values.append(heights[design.levels[j]] * sign / deviation)
    return effects, coefs, np.array(values)


def _lasso(problem: Problem, values: np.ndarray) -> np.ndarray:
    """The terms' slopes at each penalty: (penalty, term)."""
    problem.workers.pulse()
    rows, weights = problem.sample(len(problem.y))
    terms, y = values[:, rows].T, problem.y[rows].astype(np.float64)
    roots = np.sqrt(weights * len(rows), dtype=np.float64)
    terms -= weights @ terms
    terms *= roots[:, None]
    y = (y - weights @ y) * roots
    # A rough optimum will do, since held-out rows judge whatever it is.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        _, slopes, _ = lasso_path(
            terms,
            y,
            alphas=policy.LASSO_PENALTIES,
            positive=bool(problem.settings.directions),
            tol=2e-3,
            max_iter=200,
        )
    fitted = terms @ slopes
    return (slopes * (y @ fitted).clip(min=0) / ((fitted**2).sum(axis=0) + 1e-12)).T
