"""The effects outside the model that get an exact gain: every curve, and a shortlist of pairs.

    gain_e = (B_e'Wr)' (B_e'WB_e + λ1 S_e)⁻¹ (B_e'Wr)

The paper's descent visits every pair to check its active set. Here screening.py visits them
roughly, each time that the model has grown by the factor GROWTH.
"""

import copy
from collections.abc import Callable, Sequence
from itertools import combinations, compress, islice

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.blocks import BLOCKS_PER_TASK, AnyBlock, Problem
from elaan.model.solver.descent import EXACT, Fit
from elaan.model.solver.screening import Screen


class Candidates:
    def __init__(self, problem: Problem, structure: str, smoothness: float) -> None:
        with_pairs, self._hierarchy = structure != "main", structure == "hierarchy"
        self.problem, self.smoothness = problem, smoothness
        usable = problem.design.usable
        self._curves: list[Effect] = [(j,) for j in usable]
        # A covariate with a direction is in no pair, so its curve is all that it does.
        self._pairable = ~np.isin(usable, list(problem.settings.directions))
        pairable = list(compress(usable, self._pairable))
        self._pairs: list[Effect] = []
        self._blocks: dict[Effect, AnyBlock] = {}
        self._rough: dict[Effect, AnyBlock] = {}
        self._screen: Screen | None = None
        self._next_scan = np.inf
        if with_pairs and len(pairable) * (len(pairable) - 1) // 2 <= policy.SHORTLIST:
            self._pairs = list(combinations(pairable, 2))
        elif with_pairs:
            self._next_scan = 0

    def copy(self) -> "Candidates":
        other = copy.copy(self)
        other._blocks, other._rough = dict(self._blocks), dict(self._rough)
        return other

    def reprice(self, problem: Problem, smoothness: float) -> None:
        self.problem, self.smoothness, self._blocks, self._rough = problem, smoothness, {}, {}

    def keep_to(self, pairs: list[Effect]) -> None:
        """Price no other pairs from now on."""
        self._pairs, self._next_scan = pairs, np.inf

    def blocks(self, effects: Sequence[Effect]) -> list[AnyBlock]:
        self._make(effects, self.problem.block, self._blocks)
        return [self._blocks[effect] for effect in effects]

    def _make(self, effects: Sequence[Effect], make: Callable, kept: dict) -> None:
        new = [effect for effect in effects if effect not in kept]
        made = self.problem.workers.batched(
            lambda effect: make(effect, self.smoothness), new, BLOCKS_PER_TASK
        )
        kept.update(zip(new, made, strict=True))

    def outside(self, fit: Fit, penalty: float) -> list[Effect]:
        """The candidates not in the fit. All pairs are rescanned as it grows."""
        inside = set(fit.effects)
        if len(inside) >= self._next_scan:
            self._scan(fit, penalty)
        return [effect for effect in self._curves + self._pairs if effect not in inside]

    def gains(self, effects: Sequence[Effect], fit: Fit) -> dict[Effect, float]:
        if self.problem.devices.short_cuts:
            unmade = [e for e in effects if len(e) == 2 and e not in self._blocks]
            self._make(unmade, self.problem.rough_block, self._rough)
        self.blocks([effect for effect in effects if effect not in self._rough])
        blocks = [self._blocks.get(effect) or self._rough[effect] for effect in effects]
        gains = self.problem.gains(blocks, fit.clipped())
        return dict(zip(effects, gains, strict=True))

    def _scan(self, fit: Fit, penalty: float) -> None:
        residual, inside = fit.clipped(), fit.effects
        problem, usable, size = self.problem, np.array(self.problem.design.usable), len(inside)
        curve_gains = np.array(problem.gains(self.blocks(self._curves), residual))
        usable, curve_gains = usable[self._pairable], curve_gains[self._pairable]
        smooth = ~np.isin(usable, list(problem.design.categories))
        # Few rows support few effects, and so need fewer to choose from.
        count = int(np.clip(problem.n_rows / 25, policy.SHORTLIST / 4, policy.SHORTLIST)) + 2 * size
        self._pairs = []
        if smooth.sum() > 1:
            if self._screen is None:
                best = np.argsort(-curve_gains[smooth], kind="stable")[: policy.MOST_SCREENED]
                self._screen = Screen(problem, usable[smooth][np.sort(best)], self.smoothness)
            screened = curve_gains[np.searchsorted(usable, self._screen.columns)]
            wanted = policy.SCAN_CLARITY * fit.loss() / max(penalty, EXACT)
            rows = int(max(min(wanted, len(residual)), policy.SAMPLE_ROWS))
            unpaid = self._hierarchy & ~np.isin(self._screen.columns, list(fit.covariates))
            self._pairs = self._screen.best_pairs(problem, residual, screened, unpaid, count, rows)
        if not smooth.all():
            in_use = np.isin(usable, [j for effect in inside for j in effect])
            ranked = usable[np.lexsort([-curve_gains, ~in_use])].tolist()
            self._pairs += self._category_pairs(ranked, residual, count // 4)
        listed = {*self._curves, *self._pairs}
        self._blocks = {effect: b for effect, b in self._blocks.items() if effect in listed}
        self._rough = {effect: b for effect, b in self._rough.items() if effect in listed}
        self._next_scan = max(policy.GROWTH * size, size + 3)

    def _category_pairs(self, ranked: list[int], residual: np.ndarray, count: int) -> list[Effect]:
        """The best pairs with a category, among those of the first covariates in `ranked`."""
        pairs = ((min(j, k), max(j, k)) for i, j in enumerate(ranked) for k in ranked[:i])
        tried = list(islice(filter(self.problem.design.has_category, pairs), policy.MOST_SCREENED))
        gains = np.array(self.problem.gains(self.blocks(tried), residual))
        return [tried[i] for i in np.argsort(-gains, kind="stable")[:count]]
