"""Redo the small points of a hierarchical path from a larger model, by thinning.py's steps.

thinned points replace grown ones if   Σ error(thinned) ≤ (1 + SLIGHT) Σ error(grown)
"""

from collections.abc import Callable

from elaan.model.path import READABLE
from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.blocks import Problem
from elaan.model.solver.raw_point import RawPoint
from elaan.model.solver.search import Search
from elaan.model.solver.thinning import Thinning


class ThinnedPath:
    """Takes a search for each fold down through `sizes`, first moved to `problems` if given.

    `point` says where the searches stand.
    """

    def __init__(
        self,
        searches: list[Search],
        problems: list[Problem] | None,
        point: Callable[[], RawPoint],
        sizes: list[int],
    ) -> None:
        largest = policy.THIN_SHARE * len(searches[-1].fit.blocks)
        for search, problem in zip(searches, problems or (), strict=False):
            search.move_to(problem)
        self._thinnings, self._point = [Thinning(search) for search in searches], point
        self._passed = [(point(), self._effects())]
        self._points: dict[int, RawPoint] = {}
        for size in reversed([size for size in sizes if policy.SMALL < size <= largest]):
            thinned = self._thin_to(size)
            self._passed.append((thinned, self._effects()))
            if len(thinned.effects) == size:
                self._points[size] = thinned

    def merged_into(self, grown: list[RawPoint]) -> list[RawPoint]:
        """The path with its small points thinned, unless held-out rows object."""
        by_size = {len(point.effects): point for point in grown}
        before = sum(by_size[size].error for size in self._points)
        if sum(point.error for point in self._points.values()) > (1 + policy.SLIGHT) * before:
            return grown
        by_size |= self._points
        limit = READABLE * min(point.error for point in by_size.values())
        by_size = {len(point.effects): point for point in self._near_readable(limit)} | by_size
        return [by_size[size] for size in sorted(by_size)]

    def _near_readable(self, limit: float) -> list[RawPoint]:
        """Everyone sees the readable model, so the sizes that the path skips are tried below it."""
        within = [i for i, (point, _) in enumerate(self._passed) if point.error <= limit]
        if not within or within[-1] == len(self._passed) - 1:
            return []
        (above, effects), (below, _) = self._passed[within[-1] : within[-1] + 2]
        for thinning, own in zip(self._thinnings, effects, strict=True):
            thinning.return_to(own)
        tried = map(self._thin_to, range(len(above.effects) - 1, len(below.effects), -1))
        return [point for point in tried if point.error <= limit][-1:]

    def _thin_to(self, size: int) -> RawPoint:
        for thinning in self._thinnings:
            thinning.thin_to(size)
        return self._point()

    def _effects(self) -> list[frozenset[Effect]]:
        return [thinning.effects for thinning in self._thinnings]
