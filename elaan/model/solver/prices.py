"""What effects cost, in units of λ2.

The paper charges 1 for a curve and α for a surface. While a model is small enough to be read,
`shrink` also charges for each covariate j that it uses:

    price = curves + α · surfaces + Σ_j (κ + τ · 1[j is a twin])

κ applies under hierarchy alone. A twin is a covariate whose curve was found to cancel another's.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from elaan.model.settings import Effect

# κ. Tuned between 0 and 1 on two national splits: higher saves covariates, and needs more plots.
COVARIATE_PRICE = 0.3
# τ. A judgement: a twin gets in if it gains about ten times what the next effect would.
TWIN_PRICE = 10.0


@dataclass(frozen=True)
class Prices:
    alpha: float
    covariate: float = 0.0  # κ
    twins: frozenset[int] = frozenset()

    def with_twin(self, j: int) -> "Prices":
        return replace(self, twins=self.twins | {j})

    def of(self, effect: Effect, used: Collection[int]) -> float:
        """The price of one more effect in a model that uses some covariates already."""
        own = 1.0 if len(effect) == 1 else self.alpha
        for j in effect:
            if j not in used:
                own += self.covariate + TWIN_PRICE * (j in self.twins)
        return own

    def each(self, effects: list[Effect]) -> list[float]:
        """What a model would save by losing each of its effects alone."""
        uses = Counter(j for effect in effects for j in effect)
        shared = {j for j, count in uses.items() if count > 1}
        return [self.of(effect, shared) for effect in effects]

    def total(self, effects: Iterable[Effect]) -> float:
        used: set[int] = set()
        total = 0.0
        for effect in effects:
            total += self.of(effect, used)
            used.update(effect)
        return total
