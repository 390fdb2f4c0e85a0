"""Better small hierarchical models, by thinning a larger one.

Growth keeps a covariate for good once it has surfaces, though later ones may have made it idle.
Going back down, with every other effect refitted, the move taken is the one with the least

    −fall(Z) / price(Z),     Z a surface, or a curve with all its surfaces,

and then an effect is swapped for any curve or surface that lowers G. subsets.py gives the falls.
The paper relaxes its integer program and rounds; this is a local search of the same problem.
"""

from collections.abc import Sequence

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver.search import Search
from elaan.model.solver.subsets import Subsets

# A curve's price, with a surface's as α, at two shares of the starting size and in a straight line
# between. The smallest models favour curves, which recur from sample to sample far more than
# surfaces do; larger ones spare covariates. Tuned on five national splits.
SHARES, CURVE_PRICES = (0.25, 0.5), (0.3, 2.0)
# Judgements, which bound the time.
UNUSED_CURVES, UNUSED_SURFACES = 60, 40
CONTENDERS = 8
MAX_SWAPS = 6
# A swap must gain this share of λ2, so that the model does not churn from one size to the next.
MARGIN = 0.05


class Thinning:
    """Takes a search down from its size, a step at a time."""

    def __init__(self, search: Search) -> None:
        self._search, self._barred = search, set(search.prices.twins - search.fit.covariates)
        self._pool = Subsets(search.fit, search.runners_up(UNUSED_CURVES, UNUSED_SURFACES))
        self._start, self._curve_price = len(search.fit.blocks), 1.0
        search.candidates.keep_to([effect for effect in self._pool.effects if len(effect) == 2])

    def thin_to(self, size: int) -> None:
        """Leave the search refitted at `size` effects, with no new pair of curves that cancel."""
        self._curve_price = float(np.interp(size / self._start, SHARES, CURVE_PRICES))
        while True:
            self._search.problem.workers.pulse()
            self._resize(size)
            for _ in range(MAX_SWAPS):
                if not self._swap():
                    break
            self._search.move_to_effects(sorted(self._pool.inside, key=lambda e: (len(e), e)))
            twin = self._search.new_twin()
            if twin is None:
                return
            self._barred.add(twin)
            self._toggle(self._family(twin))

    @property
    def effects(self) -> frozenset[Effect]:
        return frozenset(self._pool.inside)

    def return_to(self, effects: frozenset[Effect]) -> None:
        """Go on from a model that it passed earlier."""
        self._toggle(sorted(effects ^ self._pool.inside))

    def _resize(self, size: int) -> None:
        inside = self._pool.inside
        while len(inside) > size:
            moves = [self._family(e[0]) if len(e) == 1 else [e] for e in sorted(inside)]
            self._toggle(self._best([m for m in moves if len(m) <= min(len(inside) - size + 1, 4)]))
        while len(inside) < size and (ready := self._ready()):
            self._toggle(self._best([[effect] for effect in ready]))

    def _swap(self) -> bool:
        pool, ready = self._pool, self._ready()
        if not ready:
            return False
        rates = pool.falls([[e] for e in ready]) / [self._price([e]) for e in ready]
        parents = {(j,) for effect in pool.inside if len(effect) == 2 for j in effect}
        swaps = [
            (ready[i], leaving)
            for i in np.argsort(-rates, kind="stable")[:CONTENDERS]
            for leaving in sorted(pool.inside - parents)
            if len(leaving) == 2 or leaving[0] not in ready[i]
        ]
        dearer = np.array([self._price([a]) - self._price([b]) for a, b in swaps])
        net = pool.falls(swaps) - rates.max() * (dearer + MARGIN)
        if not (net > 0).any():
            return False
        self._toggle(swaps[net.argmax()])
        return True

    def _ready(self) -> list[Effect]:
        """The outsiders that could come in alone."""
        inside = self._pool.inside
        return [
            effect
            for effect in self._pool.effects
            if effect not in inside
            and self._barred.isdisjoint(effect)
            and (len(effect) == 1 or all((j,) in inside for j in effect))
        ]

    def _family(self, j: int) -> list[Effect]:
        return sorted(effect for effect in self._pool.inside if j in effect)

    def _best(self, moves: list[list[Effect]]) -> list[Effect]:
        return moves[np.argmax(self._pool.falls(moves) / [self._price(move) for move in moves])]

    def _price(self, effects: Sequence[Effect]) -> float:
        alpha = self._search.prices.alpha
        return sum(self._curve_price if len(effect) == 1 else alpha for effect in effects)

    def _toggle(self, effects: Sequence[Effect]) -> None:
        for effect in effects:
            self._pool.toggle(effect)
