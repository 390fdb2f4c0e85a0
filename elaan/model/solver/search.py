"""Choose the effects: grow a model to a given size, then improve it by drops and swaps.

The paper fixes λ2 and thresholds each block. Here the size is fixed and λ2 follows from it:

    rate_e = gain_e / price_e,     λ2 = the highest rate outside the model,

with the prices of prices.py. The outsider with the highest rate comes in, and an
insider leaves if cost_e < λ2 price_e, which is the paper's threshold. Under hierarchy, z_jk ≤ z_j
and z_jk ≤ z_k: a pair comes with its missing parents and pays for them, and a parent cannot leave.
"""

import copy
import heapq
from collections.abc import Collection

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.blocks import AnyBlock, Problem
from elaan.model.solver.candidates import Candidates
from elaan.model.solver.descent import EXACT, Fit
from elaan.model.solver.pool import Pool
from elaan.model.solver.prices import Prices
from elaan.model.solver.screening import varied
from elaan.model.solver.shrinkage import refit_adaptively
from elaan.model.solver.twins import Twins


class Search:
    """One structure's model on one problem, always refitted and with its outsiders priced."""

    def __init__(self, problem: Problem, structure: str, smoothness: float) -> None:
        self.hierarchy = structure == "hierarchy"
        self.smoothness, self.robust = smoothness, problem.settings.robust
        self.fit = Fit(problem)
        self.prices = Prices(problem.settings.alpha)
        self._twins = Twins(problem) if problem.devices.twins else None
        self.candidates = Candidates(problem, structure, smoothness)
        self._gains: dict[Effect, float] = {}
        self._rates: dict[Effect, float] = {}
        self._step = 0
        self._price_outsiders()

    @property
    def problem(self) -> Problem:
        return self.fit.problem

    @property
    def penalty(self) -> float:
        """The lowest λ2 at which no outsider would enter."""
        return max(self._rates.values(), default=0.0)

    def copy(self) -> "Search":
        other = copy.copy(self)
        other.fit, other.candidates = self.fit.copy(), self.candidates.copy()
        other._gains, other._rates = dict(self._gains), dict(self._rates)
        return other

    def grow(self, size: int, drop: bool = True, swap: bool = False) -> None:
        """Grow to `size` effects, or fewer if nothing is left to gain."""
        if drop:
            self._drop_weak()
        complete = self._fill(size)
        self._settle()
        # A parent that waits for its surface would look useless to a swap.
        if swap and complete:
            self._swap()
        while (twin := self.new_twin()) is not None:
            self.prices = self.prices.with_twin(twin)
            self.move_to_effects([effect for effect in self.fit.effects if twin not in effect])
            self._fill(size)
            self._settle()

    def new_twin(self) -> int | None:
        """A covariate that cancels an earlier one, where neither has paid a twin's price."""
        pairs = self._twins.cancelling(self.fit) if self._twins else []
        return next((pair[1] for pair in pairs if self.prices.twins.isdisjoint(pair)), None)

    def runners_up(self, count: int) -> list[AnyBlock]:
        """The outsiders of each kind with most gain, among those that could come in alone."""
        ranked = sorted(self._gains, key=self._gains.__getitem__, reverse=True)
        pairs = (e for e in ranked if len(e) == 2 and not self._missing_parents(e))
        singles = [effect for effect in ranked if len(effect) == 1]
        return self.candidates.blocks([*singles[:count], *varied(pairs, count, limit=8)])

    def move_to_effects(self, effects: Collection[Effect]) -> None:
        self.fit = self._refitted_on(effects)
        self._price_outsiders()

    def stop_charging_for_twins(self) -> None:
        """Go on at the paper's prices."""
        self.prices, self._twins = Prices(self.prices.alpha), None
        self._rate_outsiders()

    def prune(self, size: int) -> None:
        """Go back to `size` effects, by dropping those that cost least to lose."""
        fit = self.fit
        costs = dict(zip(fit.effects, fit.drop_costs(), strict=True))
        while len(fit.blocks) > size:
            price = self._insiders_prices()
            fit.drop(min(self._droppable(), key=lambda e: costs[e] / price[e]))
        fit.refit()
        self._price_outsiders()

    def refitted(self, smoothness: float, robust: bool) -> Fit:
        """The same effects under another penalty or loss, for `adopt` to take or leave."""
        fit = self.fit.copy()
        fit.set_threshold(robust)
        self._refit(fit, smoothness)
        return fit

    def adopt(self, fit: Fit, smoothness: float, robust: bool) -> None:
        # Where each effect has its own smoothness, λ1 is only what that is drawn to. It suits
        # effects that have proved themselves, and would misprice those still outside.
        if smoothness != self.smoothness and not self.problem.devices.own_smoothness:
            self.candidates.reprice(self.problem, smoothness)
        self.fit, self.smoothness, self.robust = fit, smoothness, robust
        self._price_outsiders()

    def move_to(self, problem: Problem) -> None:
        """Carry on under other row weights."""
        if problem is not self.problem:
            self.fit.problem = problem
            self.fit.blocks = [problem.block(b.effect, b.smoothness) for b in self.fit.blocks]
            self.candidates.reprice(problem, self.candidates.smoothness)
            self.fit.refit()
            self._price_outsiders()

    def _settle(self) -> None:
        self.fit = self.refitted(self.smoothness, self.robust)
        self._price_outsiders()

    def _refit(self, fit: Fit, smoothness: float) -> None:
        if self.problem.devices.own_smoothness:
            refit_adaptively(fit, smoothness)
            return
        if smoothness != self.smoothness:
            fit.blocks = [self.problem.block(effect, smoothness) for effect in fit.effects]
        fit.refit()

    def _refitted_on(self, effects: Collection[Effect]) -> Fit:
        fit, inside = self.fit.copy(), set(self.fit.effects)
        for effect in sorted(inside.difference(effects)):
            fit.drop(effect)
        # What the dropped effects leave in the residual is large, and no outlier.
        fit.threshold = np.inf
        for block in self.candidates.blocks([effect for effect in effects if effect not in inside]):
            fit.add(block)
        fit.threshold = self.fit.threshold
        if not self.problem.devices.short_cuts:
            fit.refit()
        self._refit(fit, self.smoothness)
        return fit

    def _price_outsiders(self) -> None:
        outside = self.candidates.outside(self.fit, self.penalty or np.inf)
        due = self._due(outside)
        known = self._gains | self.candidates.gains(due, self.fit)
        self._gains = {effect: known[effect] for effect in outside}
        self._rate_outsiders()
        # λ2 is the leader's rate, so that one must be up to date.
        fresh = set(due)
        while (leaders := self._leaders(policy.LEADERS // 2)) and leaders[0] not in fresh:
            due = [effect for effect in leaders if effect not in fresh]
            self._gains |= self.candidates.gains(due, self.fit)
            self._rate_outsiders()
            fresh.update(due)

    def _due(self, outside: list[Effect]) -> list[Effect]:
        """With many rows, only the new outsiders, the leaders and a share of the rest in turn."""
        if not self.problem.devices.short_cuts:
            return outside
        self._step += 1
        chosen = {
            *self._leaders(policy.LEADERS),
            *outside[self._step % policy.REPRICE_EVERY :: policy.REPRICE_EVERY],
        }
        return [effect for effect in outside if effect in chosen or effect not in self._gains]

    def _leaders(self, count: int) -> list[Effect]:
        return heapq.nlargest(count, self._rates, self._rates.__getitem__)

    def _rate_outsiders(self) -> None:
        used = self.fit.covariates
        self._rates = {effect: self._rate(effect, used) for effect in self._gains}

    def _insiders_prices(self) -> dict[Effect, float]:
        return dict(zip(self.fit.effects, self.prices.each(self.fit.effects), strict=True))

    def _missing_parents(self, effect: Effect) -> list[Effect]:
        if not self.hierarchy or len(effect) == 1:
            return []
        return [(j,) for j in effect if (j,) in self._gains]

    def _rate(self, effect: Effect, used: set[int]) -> float:
        """Gain for each unit of price. Under hierarchy a pair also pays for its missing parents."""
        price = self.prices.of(effect, used) + len(self._missing_parents(effect))
        return self._gains[effect] / price

    def _droppable(self) -> list[Effect]:
        effects = self.fit.effects
        parents = {(j,) for e in effects if self.hierarchy and len(e) == 2 for j in e}
        return [effect for effect in effects if effect not in parents]

    def _drop_weak(self) -> None:
        """Drop the effects that are no longer worth their price."""
        fit, penalty, droppable = self.fit, self.penalty, set(self._droppable())
        price = self._insiders_prices()
        for effect, cost in zip(fit.effects, fit.drop_costs(), strict=True):
            if cost < penalty * price[effect] and effect in droppable:
                fit.drop(effect)
                self._gains[effect], self._rates[effect] = cost, cost / price[effect]

    def _fill(self, size: int) -> bool:
        """Add the best outsiders in turn. False if the last pair's parents left it no room."""
        fit, used = self.fit, self.fit.covariates
        queue = [(-rate, effect) for effect, rate in self._rates.items()]
        heapq.heapify(queue)
        while len(fit.blocks) < size and queue:
            _, effect = heapq.heappop(queue)
            if effect not in self._gains:
                continue
            # Gains mostly shrink as the model grows, so only the leader's must be up to date.
            bundle = [*self._missing_parents(effect), effect]
            blocks = self.candidates.blocks(bundle)
            self._gains.update(zip(bundle, self.problem.gains(blocks, fit.clipped()), strict=True))
            rate = self._rate(effect, used)
            if queue and rate < min(-0.98 * queue[0][0], -queue[0][0]):
                heapq.heappush(queue, (-rate, effect))
                continue
            if rate < EXACT:
                break
            for block in sorted(blocks, key=lambda b: (len(b.effect), -self._gains[b.effect])):
                if len(fit.blocks) == size:
                    return False
                fit.add(block)
                used.update(block.effect)
                del self._gains[block.effect]
        return True

    def _swap(self) -> None:
        """Take the swaps that look best with all effects refitted, if a real refit agrees."""
        fit, used = self.fit, self.fit.covariates
        if not fit.blocks:
            return
        ranked = sorted(self._rates, key=self._rates.__getitem__, reverse=True)
        allowed = (effect for effect in ranked if not self._missing_parents(effect))
        count = min(policy.CONTENDERS + len(fit.blocks), policy.OUTSIDERS)
        outsiders = self.candidates.blocks(varied(allowed, count, limit=4))
        pool, own = (
            Pool(fit, outsiders, self.hierarchy, policy.SAMPLE_ROWS),
            self._insiders_prices(),
        )
        pool.swap(lambda effect: own.get(effect) or self.prices.of(effect, used))
        chosen = [effect for effect in pool.effects if effect in pool.inside]
        if set(chosen) == set(fit.effects):
            return
        trial = self._refitted_on(chosen)
        surcharge = self.penalty * (self.prices.total(chosen) - self.prices.total(fit.effects))
        if trial.objective() + surcharge < fit.objective():
            self.fit = trial
            self._price_outsiders()
