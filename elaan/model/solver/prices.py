"""What effects cost, in units of λ2.

The paper charges 1 for a curve and α for a surface. While a model is small enough to be read,
it also pays τ for each twin that it uses: a covariate whose curve was found to cancel
another's, by twins.py.

    price = curves + α · surfaces + τ · twins
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

from elaan.model.settings import Effect
from elaan.model.solver import policy


@dataclass(frozen=True)
class Prices:
    alpha: float
    twins: frozenset[int] = frozenset()

    def with_twin(self, j: int) -> "Prices":
        return replace(self, twins=self.twins | {j})

    def of(self, effect: Effect, used: Collection[int]) -> float:
        """The price of one more effect in a model that uses some covariates already."""
        own = 1.0 if len(effect) == 1 else self.alpha
        if self.twins.isdisjoint(effect):
            return own
        return own + policy.TWIN_PRICE * sum(j in self.twins and j not in used for j in effect)

    def each(self, effects: list[Effect]) -> list[float]:
        """What a model would save by losing each of its effects alone."""
        uses = Counter(j for effect in effects for j in effect)
        shared = {j for j, count in uses.items() if count > 1}
        return [self.of(effect, shared) for effect in effects]

    def total(self, effects: Collection[Effect]) -> float:
        twins = self.twins.intersection(j for effect in effects for j in effect)
        return sum(self.of(effect, twins) for effect in effects) + policy.TWIN_PRICE * len(twins)
