"""How often each effect is chosen when a structure is fitted again."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

from elaan.model.path import ModelPath
from elaan.model.settings import Effect

# Refits are on halves of the training tracts. Splits are `elaan evaluate`'s, which keeps only
# each split's best model, and so shows that at every size.
Kind = Literal["refits", "splits"]
KINDS: tuple[Kind, ...] = ("refits", "splits")
_ANY_LARGER = 10**6


@dataclass(frozen=True, eq=False)
class Stability:
    """`spans` has, for each effect, (refit, start, end): the sizes over which a refit shows it.

    A span includes its start and not its end. A size means a refit's model that is nearest to it.
    """

    kind: Kind
    count: int
    spans: dict[Effect, list[tuple[int, int, int]]]

    @classmethod
    def of_refits(cls, paths: Sequence[ModelPath]) -> "Stability":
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
        return cls("refits", len(paths), dict(spans))

    @classmethod
    def of_splits(cls, chosen: Sequence[Iterable[Effect]]) -> "Stability":
        spans: dict[Effect, list[tuple[int, int, int]]] = defaultdict(list)
        for split, effects in enumerate(chosen):
            for effect in effects:
                spans[effect].append((split, 0, _ANY_LARGER))
        return cls("splits", len(chosen), dict(spans))

    def share(self, effect: Effect, size: int = 0) -> float:
        return self.showing([effect], size) / self.count

    def showing(self, effects: Sequence[Effect], size: int) -> int:
        """How many of the refits have any of these effects in their model of this size."""
        spans = (span for effect in effects for span in self.spans.get(effect, ()))
        return len({refit for refit, start, end in spans if start <= size < end})

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, "count": self.count, "spans": sorted(self.spans.items())}

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> "Stability":
        spans = {tuple(effect): list(map(tuple, held)) for effect, held in entry["spans"]}
        return cls(entry["kind"], entry["count"], spans)
