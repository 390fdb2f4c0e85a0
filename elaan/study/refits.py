"""What refits of one structure chose, at every size of model."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from elaan.model.path import ModelPath
from elaan.model.settings import Effect

_ANY_LARGER = 10**6


@dataclass(frozen=True, eq=False)
class Refits:
    """`spans` has, for each effect, the ranges of sizes over which one refit or another shows it.

    A range includes its start and not its end. A size means a refit's model that is nearest to it.
    """

    count: int
    spans: dict[Effect, list[tuple[int, int]]]

    @classmethod
    def of(cls, paths: Sequence[ModelPath]) -> "Refits":
        spans: dict[Effect, list[tuple[int, int]]] = defaultdict(list)
        for path in paths:
            halfway = [(a.n_effects + b.n_effects) // 2 + 1 for a, b in pairwise(path.points)]
            since: dict[Effect, int] = {}
            for start, point in zip([0, *halfway], path.points, strict=True):
                shown = {*((j,) for j in point.covariates), *point.interactions}
                for effect in since.keys() - shown:
                    spans[effect].append((since[effect], start))
                since = {effect: since.get(effect, start) for effect in shown}
            for effect, start in since.items():
                spans[effect].append((start, _ANY_LARGER))
        return cls(len(paths), dict(spans))

    def showing(self, effect: Effect, size: int) -> int:
        """How many of the refits have the effect in their model of this size."""
        return sum(start <= size < end for start, end in self.spans.get(effect, ()))

    def to_json(self) -> dict[str, Any]:
        return {"count": self.count, "spans": sorted(self.spans.items())}

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> "Refits":
        spans = {tuple(e): [(start, end) for start, end in held] for e, held in entry["spans"]}
        return cls(entry["count"], spans)
