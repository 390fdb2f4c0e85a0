"""Walk from the empty model to a large one, tuning smoothness on held-out rows along the way."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from elaan.model.blocks import Problem
from elaan.model.descent import Fit
from elaan.model.path import root_mean_square
from elaan.model.search import Search
from elaan.model.settings import Effect

EVERY_SIZE_UP_TO = 30
SMOOTHNESS_STEP = 3.0


@dataclass(frozen=True)
class Fold:
    problem: Problem
    held_out: np.ndarray  # row numbers
    weights: np.ndarray  # the user's weight of every row


@dataclass(frozen=True)
class Stop:
    """A point of the path as the solver leaves it, with the target standardised."""

    effects: list[Effect]
    coef: np.ndarray
    intercept: float
    noise: float  # mean squared training residual
    error: float
    error_se: float
    smoothness: float
    penalty: float
    sweeps: int
    converged: bool


def sizes(limit: int) -> Iterator[int]:
    """Every small size, then round steps of at most 7%."""
    size = 0
    while size < limit:
        step = next(
            s
            for top, s in ((30, 1), (50, 2), (75, 5), (150, 5), (300, 10), (np.inf, 20))
            if size < top
        )
        size = min(size + step, limit)
        yield size


def walk(
    whole: Problem, folds: list[Fold], weights: np.ndarray, structure: str, on_stop: Callable
) -> tuple[list[Stop], list[tuple[float, int, float]]]:
    settings = whole.settings
    smoothness = settings.smoothness if settings.smoothness is not None else 0.3 / whole.n_rows
    searches = [Search(fold.problem, structure, smoothness) for fold in folds]
    shared = bool(folds) and folds[0].problem is whole
    final = searches[0] if shared else Search(whole, structure, smoothness)
    everyone = searches if shared else [*searches, final]
    trials = []

    def bias(fit: Fit) -> float:
        shares = weights * (fit.problem.weights > 0)
        return float((shares * fit.residual).sum() / shares.sum())

    def score(fits: list[Fit]) -> tuple[float, float]:
        if not folds:
            return 0.0, 0.0
        errors = [fit.residual[f.held_out] - bias(fit) for fit, f in zip(fits, folds, strict=True)]
        return root_mean_square(np.concatenate(errors), np.concatenate([f.weights for f in folds]))

    def stop() -> Stop:
        fit = final.fit
        return Stop(
            fit.effects,
            fit.coef.copy(),
            fit.intercept + bias(fit),
            whole.mean(fit.residual**2),
            *score([s.fit for s in searches]),
            final.smoothness,
            final.penalty,
            fit.sweeps,
            fit.converged,
        )

    stops = [stop()]
    next_tuning = 4.0
    for size in sizes(min(settings.max_effects, max(int(whole.n_rows) // 4, 3))):
        if not [search.grow(size) for search in everyone][-1]:
            break
        if settings.smoothness is None and size >= next_tuning:
            next_tuning = 1.6 * size
            error = score([s.fit for s in searches])[0]
            trials.append((smoothness, size, error))
            for factor in (SMOOTHNESS_STEP, 1 / SMOOTHNESS_STEP):
                fits = [s.refitted(smoothness * factor) for s in searches]
                trials.append((smoothness * factor, size, score(fits)[0]))
                if trials[-1][2] < error:
                    smoothness *= factor
                    if not shared:
                        fits.append(final.refitted(smoothness))
                    for search, fit in zip(everyone, fits, strict=True):
                        search.adopt(fit, smoothness)
                    break
        stops.append(stop())
        on_stop(stops)
        best = min(stops, key=lambda s: s.error)
        if size >= max(EVERY_SIZE_UP_TO, 2 * len(best.effects)):
            break
    return stops, trials
