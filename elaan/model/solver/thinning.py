"""Better small hierarchical models, by thinning a larger one.

Growth keeps a covariate for good once it has surfaces, though later ones may have made it idle.
Going back down, with every other effect refitted, the move taken is the one with the least

    −fall(Z) / price(Z),     Z a surface, or a curve with all its surfaces,

and then an effect is swapped for any curve or surface that lowers G. pool.py gives the falls.
The paper relaxes its integer program and rounds; this is a local search of the same problem.
"""

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.pool import Pool
from elaan.model.solver.search import Search


class Thinning:
    """Takes a search down from its size, a step at a time."""

    def __init__(self, search: Search) -> None:
        self._search, fit = search, search.fit
        self._pool = Pool(fit, search.runners_up(policy.OUTSIDERS), True, len(fit.residual))
        self._pool.barred = set(search.prices.twins - fit.covariates)
        self._start, self._curve_price = len(fit.blocks), 1.0
        search.candidates.keep_to([effect for effect in self._pool.effects if len(effect) == 2])

    def thin_to(self, size: int) -> None:
        """Leave the search refitted at `size` effects, with no new pair of curves that cancel."""
        self._curve_price = float(np.interp(size / self._start, *policy.CURVE_PRICES))
        while True:
            self._search.problem.workers.pulse()
            self._resize(size)
            self._pool.swap(self._price)
            self._search.move_to_effects(sorted(self._pool.inside, key=lambda e: (len(e), e)))
            twin = self._search.new_twin()
            if twin is None:
                return
            self._pool.barred.add(twin)
            self._pool.toggle(self._family(twin))

    @property
    def effects(self) -> frozenset[Effect]:
        return frozenset(self._pool.inside)

    def return_to(self, effects: frozenset[Effect]) -> None:
        """Go on from a model that it passed earlier."""
        self._pool.toggle(sorted(effects ^ self._pool.inside))

    def _resize(self, size: int) -> None:
        inside = self._pool.inside
        while len(inside) > size:
            moves = [self._family(e[0]) if len(e) == 1 else [e] for e in sorted(inside)]
            self._take_best([m for m in moves if len(m) <= min(len(inside) - size + 1, 4)])
        while len(inside) < size and (ready := self._pool.ready()):
            self._take_best([[effect] for effect in ready])

    def _family(self, j: int) -> list[Effect]:
        return sorted(effect for effect in self._pool.inside if j in effect)

    def _take_best(self, moves: list[list[Effect]]) -> None:
        prices = [sum(map(self._price, move)) for move in moves]
        self._pool.toggle(moves[np.argmax(self._pool.falls(moves) / prices)])

    def _price(self, effect: Effect) -> float:
        return self._curve_price if len(effect) == 1 else self._search.prices.alpha
