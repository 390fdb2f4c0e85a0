"""Choose the effects: grow a model to a given size, then improve it at that size."""

import numpy as np

from elaan.model.blocks import X, Block, Problem
from elaan.model.descent import EXACT, Fit
from elaan.model.screening import FUNCTIONS, Screen
from elaan.model.settings import Effect

SHORTLIST = 400
RESCAN_GROWTH = 1.35


class Search:
    def __init__(self, problem: Problem, structure: str, smoothness: float) -> None:
        self.problem, self.structure, self.smoothness = problem, structure, smoothness
        self.fit = Fit(problem)
        self.blocks: dict[Effect, Block] = {}
        usable = problem.design.usable
        self.candidates: list[Effect] = [(j,) for j in usable]
        self.screen = None
        self.next_scan = 0.0
        if structure != "main":
            if len(usable) * (len(usable) - 1) // 2 <= SHORTLIST:
                self.candidates += [(j, k) for j in usable for k in usable if j < k]
            else:
                self.screen = Screen(problem)
        self.gains = self._gains()

    def block(self, effect: Effect) -> Block:
        if effect not in self.blocks:
            self.blocks[effect] = self.problem.block(effect, self.smoothness)
        return self.blocks[effect]

    def refitted(self, smoothness: float) -> Fit:
        fit = self.fit.copy()
        fit.blocks = [self.problem.block(effect, smoothness) for effect in fit.effects]
        fit.refit(self.problem.settings.tol)
        return fit

    def adopt(self, fit: Fit, smoothness: float) -> None:
        self.fit, self.smoothness = fit, smoothness
        self.blocks = {block.effect: block for block in fit.blocks}
        self.gains = self._gains()

    @property
    def penalty(self) -> float:
        return max((self._worth(e, g) for e, g in self.gains.items()), default=0.0)

    def _needs(self, effect: Effect) -> list[Effect]:
        if self.structure != "hierarchy" or len(effect) == 1:
            return [effect]
        return [*((j,) for j in effect if (j,) in self.gains), effect]

    def _worth(self, effect: Effect, gain: float) -> float:
        return gain / sum(map(self.problem.price, self._needs(effect)))

    def grow(self, size: int) -> bool:
        fit = self.fit
        start = len(fit.blocks)
        while len(fit.blocks) < size and self.gains:
            effect = max(self.gains, key=lambda e: self._worth(e, self.gains[e]))
            if len(fit.blocks) > start:
                stale = self.gains[effect]
                self.gains[effect] = self._exact([self.block(effect)])[0]
                if self.gains[effect] < 0.9 * stale:
                    continue
            if self.gains[effect] < EXACT:
                break
            for needed in self._needs(effect)[: size - len(fit.blocks)]:
                fit.add(self.block(needed))
                del self.gains[needed]
        if self.problem.settings.robust:
            fit.set_threshold(X["huber"])
        fit.refit(self.problem.settings.tol)
        self.gains = self._gains()
        return len(fit.blocks) > start

    def _exact(self, blocks: list[Block]) -> list[float]:
        slopes = self.problem.correlations(blocks, self.fit.clipped())
        return [
            float(c[: len(b.gram)] @ b.inverse @ c[: len(b.gram)])
            for b, c in zip(blocks, slopes, strict=True)
        ]

    def _gains(self) -> dict[Effect, float]:
        active = set(self.fit.effects)
        if self.screen and len(active) >= self.next_scan:
            self.next_scan = max(RESCAN_GROWTH * len(active), len(active) + 3)
            curves: list[Effect] = [(j,) for j in self.problem.design.usable]
            margins = np.zeros(len(self.problem.design.levels))
            margins[self.screen.columns] = self._exact([self.block(e) for e in curves])
            ridge = self.problem.penalty((0, 1), self.smoothness).reshape(8, 8)
            ridge = 2 * ridge[1 : FUNCTIONS + 1, 1 : FUNCTIONS + 1] + 0.01
            self.candidates = curves + self.screen.best_pairs(
                self.fit.clipped(), SHORTLIST + 2 * len(active), margins, ridge
            )
            self.blocks = {e: self.blocks[e] for e in self.candidates if e in self.blocks}
        outside = [e for e in self.candidates if e not in active]
        return dict(zip(outside, self._exact([self.block(e) for e in outside]), strict=True))
