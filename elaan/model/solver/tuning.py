"""Walk from the empty model to a large one, tuning on held-out rows along the way.

The paper solves a grid of (λ1, λ2) and keeps the best on validation rows. This is one walk through
that grid: each size sets λ2, and λ1 moves by a factor of SMOOTHNESS_STEP when

    mean(d) > EVIDENCE · se(d),     d_i = r_i² now − r_i² after the move, on held-out rows.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from elaan.model.path import tie_ratio
from elaan.model.scores import rmse
from elaan.model.solver.averaging import averaged
from elaan.model.solver.blocks import MANY_ROWS, Problem
from elaan.model.solver.descent import Fit
from elaan.model.solver.noise import reweighted
from elaan.model.solver.penalties import starting_smoothness
from elaan.model.solver.raw_point import RawPoint
from elaan.model.solver.search import Search
from elaan.model.solver.thinned_path import ThinnedPath

# These are judgements. What was measured is that swaps, weights and averaging each lower validation
# error, and that weights taken unchecked hurt a skewed target.

# (below this size, the step to the next): every small size, then round steps.
STEPS = ((30, 1), (50, 2), (100, 5), (200, 10), (400, 50), (np.inf, 60))
# Swaps cost the cube of the size, and matter most in the small models that people read.
SWAP_SIZES = frozenset({*range(1, 11), 15, 20, 25, 30, 40, 50})
# With `shrink`, larger models only gain effects, and are averaged with those before them.
LARGE = 60
# Up to this size a model might be read, and so pays for its twins.
LARGEST_READ = 120
# The best such model is thinned if it is this large.
THIN_FROM = 50
REWEIGHT_SIZES = (8, 40)
# Weights pay off as the model grows, so at first they may add this share to the error.
REWEIGHT_COST = 0.01
RETUNE_GROWTH = 1.7
SMOOTHNESS_STEP = 3.0
# A change of smoothness or loss must win by this many standard errors of the paired difference.
EVIDENCE = 2.0


@dataclass(frozen=True)
class Fold:
    problem: Problem
    held_out: np.ndarray  # row numbers
    weights: np.ndarray  # of those rows


def sizes(limit: int) -> Iterator[int]:
    size = 0
    while size < limit:
        size = min(size + next(step for top, step in STEPS if size < top), limit)
        yield size


class Walk:
    """A search for each fold, and one on all the training rows, grown in step.

    With validation rows there is one fold, whose problem is the whole, and so a single search.
    """

    def __init__(self, whole: Problem, folds: list[Fold], structure: str) -> None:
        self.whole, self.folds, self.settings = whole, folds, whole.settings
        smoothness = self.settings.smoothness
        if smoothness is None:
            smoothness = starting_smoothness(whole.n_rows, len(whole.design.usable))
        self.problems = [fold.problem for fold in folds]
        if self.problems[-1] is not whole:
            self.problems.append(whole)
        self.searches = [Search(problem, structure, smoothness) for problem in self.problems]
        self.sweeps = 0
        self._largest = min(self.settings.largest_model(structure), max(int(whole.n_rows) // 4, 5))
        self.trials: list[tuple[float, int, float]] = []
        weights = np.concatenate([fold.weights for fold in folds])
        self._shares = weights / weights.sum()

    @property
    def final(self) -> Search:
        return self.searches[-1]

    def run(self, on_point: Callable[[list[RawPoint]], None]) -> list[RawPoint]:
        points: list[RawPoint] = []
        thinned, to_thin = None, self._branch()
        for point in self._advance():
            if not points or point.error < min(earlier.error for earlier in points):
                at_best = self._branch()
                to_thin = at_best if len(point.effects) <= LARGEST_READ else to_thin
            points.append(point)
            on_point(points)
            if not thinned and len(point.effects) >= LARGEST_READ:
                thinned = self._start_thinning(to_thin, points)
        self.sweeps = self.final.fit.sweeps
        thinned = thinned or self._start_thinning(to_thin, points)
        small = [point for point in points if not self._is_large(len(point.effects))]
        large = points[len(small) :]
        if not self._is_large(len(at_best.final.fit.blocks)):
            at_best._look_back(small)
        return thinned(small + averaged(large, self._shares))

    def _branch(self) -> "Walk":
        branch = copy.copy(self)
        branch.searches = [search.copy() for search in self.searches]
        return branch

    def _start_thinning(
        self, start: "Walk", points: list[RawPoint]
    ) -> Callable[[list[RawPoint]], list[RawPoint]]:
        """Thin while the path grows on. Returns what puts the thinned points into it."""
        final = start.final
        if not (self.settings.shrink and final.hierarchy and len(final.fit.blocks) >= THIN_FROM):
            return lambda grown: grown
        branch, sizes = start._branch(), [len(point.effects) for point in points]
        # With many rows a small model's error is bias and not noise, and weights only add to it:
        # 0.03 points on the national table's validation rows.
        unweighted = self.problems if self.whole.n_rows >= MANY_ROWS else None
        work = partial(ThinnedPath, branch.searches, unweighted, branch._point, sizes)
        finished = self.whole.workers.beside(work)
        return lambda grown: finished().merged_into(grown)

    def _is_large(self, size: int) -> bool:
        return self.settings.shrink and size > LARGE

    def _advance(self) -> Iterator[RawPoint]:
        """The path, until it is twice as long as its best model."""
        shortest = np.clip(self.whole.n_rows / 25, 12, 30)
        best = latest = self._point()
        yield latest
        next_tuning = 3.0
        for size in sizes(self._largest):
            # Well past the best, a point only has to show that it is worse.
            promising = size <= 1.2 * len(best.effects) + 4
            if self.settings.robust and promising and len(latest.effects) in REWEIGHT_SIZES:
                self._reweight(latest.error)
            for search in self.searches:
                if len(latest.effects) >= LARGEST_READ:
                    search.stop_charging_for_twins()
                # Folds only have to find the right size, so they swap less often.
                due = size in SWAP_SIZES and (search is self.final or size % 5 == 0)
                search.grow(size, drop=not self._is_large(size), swap=promising and due)
            if len(self.final.fit.blocks) <= len(latest.effects):
                return
            settled = self.whole.takes_short_cuts and size > LARGEST_READ
            if promising and size >= next_tuning and not settled:
                next_tuning = RETUNE_GROWTH * size
                self._tune()
            latest = self._point()
            yield latest
            best = min(best, latest, key=lambda point: point.error)
            if size >= max(shortest, 2 * len(best.effects)):
                return

    def _look_back(self, points: list[RawPoint]) -> None:
        """Redo the points just before the best by pruning it, for as long as they tie with it.

        Later points have had more tuning, and their extra effects would get the credit for it.
        """
        lowest = min(range(len(points)), key=lambda i: points[i].error)
        limit = points[lowest].error * tie_ratio(len(self._shares))
        for i in range(lowest - 1, 0, -1):
            size = len(points[i].effects)
            for search in self.searches:
                search.prune(size)
            points[i] = min(points[i], self._point(), key=lambda point: point.error)
            if points[i].error > limit:
                return

    def _reweight(self, error: float) -> None:
        """Move to weights that discount noisy rows, unless the held-out error rises too much."""
        moved = [search.copy() for search in self.searches]
        for search, problem in zip(moved, self.problems, strict=True):
            search.move_to(reweighted(problem, search.fit.residual))
        residuals = self._residuals([search.fit for search in moved])
        if rmse(residuals, self._shares)[0] <= (1 + REWEIGHT_COST) * error:
            self.searches = moved

    def _tune(self) -> None:
        """Try the other loss, then more and less smoothing, on the effects now in the model."""
        final = self.final
        self._record([search.fit for search in self.searches])
        if self.settings.robust:
            # Clipping is biased where errors are lopsided, as counts and rare events are.
            # Squared loss takes over only for as long as it clearly wins.
            self._attempt(
                final.smoothness, not final.robust, EVIDENCE * (1 if final.robust else -1)
            )
        if self.settings.smoothness is None:
            # Without `shrink` nothing else sets the smoothness, so any gain counts.
            evidence, steps = (EVIDENCE, 1) if self.settings.shrink else (0.0, 4)
            for factor in (SMOOTHNESS_STEP, 1 / SMOOTHNESS_STEP):
                start = final.smoothness
                for _ in range(steps):
                    if not self._attempt(final.smoothness * factor, final.robust, evidence):
                        break
                if final.smoothness != start:
                    return

    def _attempt(self, smoothness: float, robust: bool, evidence: float) -> bool:
        """Adopt a smoothness and loss if the held-out rows prefer them clearly enough."""
        fits = [search.refitted(smoothness, robust) for search in self.searches[: len(self.folds)]]
        if smoothness != self.final.smoothness:
            self._record(fits, smoothness)
        current = self._residuals([search.fit for search in self.searches])
        saved = current**2 - self._residuals(fits) ** 2
        mean = self._shares @ saved
        if mean <= evidence * np.linalg.norm(self._shares * (saved - mean)):
            return False
        if len(fits) < len(self.searches):
            fits.append(self.final.refitted(smoothness, robust))
        for search, fit in zip(self.searches, fits, strict=True):
            search.adopt(fit, smoothness, robust)
        return True

    def _record(self, fits: list[Fit], smoothness: float | None = None) -> None:
        error, _ = rmse(self._residuals(fits), self._shares)
        size = len(self.final.fit.blocks)
        self.trials.append((smoothness or self.final.smoothness, size, error))

    def _residuals(self, fits: list[Fit]) -> np.ndarray:
        parts = [
            fit.residual[fold.held_out] - fold.problem.mean(fit.residual)
            for fit, fold in zip(fits, self.folds, strict=False)
        ]
        return np.concatenate(parts, dtype=np.float64)

    def _point(self) -> RawPoint:
        fit = self.final.fit
        residuals = self._residuals([search.fit for search in self.searches])
        return RawPoint(
            fit.effects,
            fit.coef.copy(),
            # Whatever the loss, predictions average out to the target's mean.
            fit.intercept + self.whole.mean(fit.residual),
            residuals,
            *rmse(residuals, self._shares),
            self.final.smoothness,
            self.final.penalty,
            fit.converged,
        )
