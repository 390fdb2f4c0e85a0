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
from elaan.model.solver import policy
from elaan.model.solver.averaging import averaged
from elaan.model.solver.blending import blended
from elaan.model.solver.blocks import Problem
from elaan.model.solver.descent import Fit
from elaan.model.solver.noise import reweighted
from elaan.model.solver.raw_point import RawPoint
from elaan.model.solver.search import Search
from elaan.model.solver.thinned_path import ThinnedPath


@dataclass(frozen=True)
class Fold:
    problem: Problem
    held_out: np.ndarray  # row numbers
    weights: np.ndarray  # of those rows


def sizes(limit: int) -> Iterator[int]:
    size = 0
    while size < limit:
        size = min(size + next(step for top, step in policy.STEPS if size < top), limit)
        yield size


class Walk:
    """A search for each fold, and one on all the training rows, grown in step.

    With validation rows there is one fold, whose problem is the whole, and so a single search.
    """

    def __init__(self, whole: Problem, folds: list[Fold], structure: str) -> None:
        self.whole, self.folds, self.settings = whole, folds, whole.settings
        self.devices, smoothness = whole.devices, self.settings.smoothness
        if smoothness is None:
            smoothness = policy.starting_smoothness(whole.n_rows, len(whole.design.usable))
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
                if self.devices.thinning and len(point.effects) <= policy.LARGEST_READ:
                    to_thin = at_best
            points.append(point)
            on_point(points)
            if not thinned and len(point.effects) >= policy.LARGEST_READ:
                thinned = self._start_thinning(to_thin, points)
        self.sweeps = self.final.fit.sweeps
        thinned = thinned or self._start_thinning(to_thin, points)
        small = [point for point in points if not self._is_large(len(point.effects))]
        if self.devices.looking_back and not self._is_large(len(at_best.final.fit.blocks)):
            at_best._look_back(small)
        points = thinned(small + averaged(points[len(small) :], self._shares))
        if not self.devices.blending:
            return points
        return blended(points, self.problems, self._held_out, self._shares, self._largest)

    def _branch(self) -> "Walk":
        branch = copy.copy(self)
        branch.searches = [search.copy() for search in self.searches]
        return branch

    def _start_thinning(
        self, start: "Walk", points: list[RawPoint]
    ) -> Callable[[list[RawPoint]], list[RawPoint]]:
        """Thin while the path grows on. Returns what puts the thinned points into it."""
        if len(start.final.fit.blocks) < policy.LARGE:
            return lambda grown: grown
        branch, sizes = start._branch(), [len(point.effects) for point in points]
        # With many rows a small model's error is bias and not noise, and weights only add to it.
        unweighted = self.problems if self.devices.short_cuts else None
        work = partial(ThinnedPath, branch.searches, unweighted, branch._point, sizes)
        finished = self.whole.workers.beside(work)
        return lambda grown: finished().merged_into(grown)

    def _is_large(self, size: int) -> bool:
        return self.devices.averaging and size > policy.LARGE

    def _advance(self) -> Iterator[RawPoint]:
        """The path, until it is twice as long as its best model."""
        shortest = np.clip(self.whole.n_rows / 25, 12, 30)
        best = latest = self._point()
        yield latest
        next_tuning = 3.0
        for size in sizes(self._largest):
            # Well past the best, a point only has to show that it is worse.
            promising = size <= 1.2 * len(best.effects) + 4
            if (
                self.devices.noise_weights
                and promising
                and len(latest.effects) == policy.WEIGHTED_FROM
            ):
                self._reweight(latest.error)
            for search in self.searches:
                if len(latest.effects) >= policy.LARGEST_READ:
                    search.stop_charging_for_twins()
                search.grow(
                    size,
                    drop=not self._is_large(size),
                    swap=promising and self._swaps_at(size, search),
                )
            if len(self.final.fit.blocks) <= len(latest.effects):
                return
            settled = self.devices.short_cuts and size > policy.LARGEST_READ
            if promising and size >= next_tuning and not settled:
                next_tuning = policy.GROWTH * size
                self._tune()
            latest = self._point()
            yield latest
            best = min(best, latest, key=lambda point: point.error)
            if size >= max(shortest, 2 * len(best.effects)):
                return

    def _swaps_at(self, size: int, search: Search) -> bool:
        """Swaps cost the cube of the size, and matter most in the small models that people read."""
        if not self.devices.swaps or size >= policy.LARGE:
            return False
        if size > policy.SMALL:
            step = 5 if 2 * size < policy.LARGE else 10
            return size % step == 0 and not self.devices.thinning
        # Folds only have to find the right size.
        return size % 5 == 0 or search is self.final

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
        if rmse(residuals, self._shares)[0] <= (1 + policy.SLIGHT) * error:
            self.searches = moved

    def _tune(self) -> None:
        """Try the other loss, then more and less smoothing, on the effects now in the model."""
        final = self.final
        self._record([search.fit for search in self.searches])
        if self.settings.robust:
            # Clipping is biased where errors are lopsided, as counts and rare events are.
            # Squared loss takes over only for as long as it clearly wins.
            self._attempt(
                final.smoothness, not final.robust, policy.EVIDENCE * (1 if final.robust else -1)
            )
        if self.settings.smoothness is None:
            # Where nothing else sets the smoothness, any gain counts.
            evidence, steps = (policy.EVIDENCE, 1) if self.devices.own_smoothness else (0.0, 4)
            for factor in (policy.SMOOTHNESS_STEP, 1 / policy.SMOOTHNESS_STEP):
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
        return self._held_out([fit.residual for fit in fits])

    def _held_out(self, residuals: list[np.ndarray]) -> np.ndarray:
        parts = [
            residual[fold.held_out] - fold.problem.mean(residual)
            for residual, fold in zip(residuals, self.folds, strict=False)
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
