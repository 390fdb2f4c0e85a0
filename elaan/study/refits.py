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
    """`spans` has, for each effect, (refit, start, end): the sizes over which a refit shows it.

    A span includes its start and not its end. A size means a refit's model that is nearest to it.
    """

    count: int
    spans: dict[Effect, list[tuple[int, int, int]]]

    @classmethod
    def of(cls, paths: Sequence[ModelPath]) -> "Refits":
        spans: dict[Effect, list[tuple[int, int, int]]] = defaultdict(list)
        for refit, path in enumerate(paths):
            halfway = [(a.n_effects + b.n_effects) // 2 + 1 for a, b in pairwise(path.points)]
            since: dict[Effect, int] = {}
            for start, point in zip([0, *halfway], path.points, strict=True):
                shown = {*((j,) for j in point.covariates), *point.interactions}
                for effect in since.keys() - shown:
                    spans[effect].append((refit, since[effect], start))
                since = {effect: since.get(effect, start) for effect in shown}
            for effect, start in since.items():
                spans[effect].append((refit, start, _ANY_LARGER))
        return cls(len(paths), dict(spans))

    def showing(self, effects: Sequence[Effect], size: int) -> int:
        """How many of the refits have any of these effects in their model of this size."""
        spans = (span for effect in effects for span in self.spans.get(effect, ()))
        return len({refit for refit, start, end in spans if start <= size < end})

    def to_json(self) -> dict[str, Any]:
        return {"count": self.count, "spans": sorted(self.spans.items())}

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> "Refits":
        spans = {tuple(effect): list(map(tuple, held)) for effect, held in entry["spans"]}
        return cls(entry["count"], spans)
