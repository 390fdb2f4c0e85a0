"""The effects outside the model that get an exact gain: every curve, and a shortlist of pairs.

    gain_e = (B_e'Wr)' (B_e'WB_e + λ1 S_e)⁻¹ (B_e'Wr)

The paper's descent visits every pair to check its active set. Here screening.py visits them
roughly, each time that the model has grown by RESCAN_GROWTH.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver.blocks import BLOCKS_PER_TASK, Block, Problem
from elaan.model.solver.descent import Fit
from elaan.model.solver.screening import Screen

# With no more pairs than this, all are always priced and none is screened. This and the growth
# between scans are judgements, which trade time against the chance of missing a pair.
SHORTLIST = 400
RESCAN_GROWTH = 1.5
# The screen's memory grows with the square of this. Past it, pairs come from the best curves.
MAX_SCREENED_COLUMNS = 1000


class Candidates:
    def __init__(self, problem: Problem, with_pairs: bool, smoothness: float) -> None:
        self.problem, self.smoothness = problem, smoothness
        usable = problem.design.usable
        self._curves: list[Effect] = [(j,) for j in usable]
        self._pairs: list[Effect] = []
        self._blocks: dict[Effect, Block] = {}
        self._screen: Screen | None = None
        self._next_scan = np.inf
        if with_pairs and len(usable) * (len(usable) - 1) // 2 <= SHORTLIST:
            self._pairs = list(combinations(usable, 2))
        elif with_pairs:
            self._next_scan = 0

    def reprice(self, problem: Problem, smoothness: float) -> None:
        self.problem, self.smoothness, self._blocks = problem, smoothness, {}

    def blocks(self, effects: Sequence[Effect]) -> list[Block]:
        new = [effect for effect in effects if effect not in self._blocks]
        made = self.problem.workers.batched(
            lambda effect: self.problem.block(effect, self.smoothness), new, BLOCKS_PER_TASK
        )
        self._blocks.update(zip(new, made, strict=True))
        return [self._blocks[effect] for effect in effects]

    def gains(self, fit: Fit) -> dict[Effect, float]:
        """Exact gains of the candidates not in the fit. All pairs are rescanned as it grows."""
        inside, residual = set(fit.effects), fit.clipped()
        if len(inside) >= self._next_scan:
            self._scan(residual, len(inside))
        outside = [effect for effect in self._curves + self._pairs if effect not in inside]
        return dict(zip(outside, self.problem.gains(self.blocks(outside), residual), strict=True))

    def _scan(self, residual: np.ndarray, size: int) -> None:
        problem, usable = self.problem, np.array(self.problem.design.usable)
        curve_gains = np.array(problem.gains(self.blocks(self._curves), residual))
        if self._screen is None:
            best = np.argsort(-curve_gains, kind="stable")[:MAX_SCREENED_COLUMNS]
            self._screen = Screen(problem, usable[np.sort(best)], self.smoothness)
        curve_gains = curve_gains[np.searchsorted(usable, self._screen.columns)]
        # Few rows support few effects, and so need fewer to choose from.
        count = int(np.clip(problem.n_rows / 25, SHORTLIST / 4, SHORTLIST)) + 2 * size
        self._pairs = self._screen.best_pairs(problem, residual, curve_gains, count)
        listed = {*self._curves, *self._pairs}
        self._blocks = {effect: b for effect, b in self._blocks.items() if effect in listed}
        self._next_scan = max(RESCAN_GROWTH * size, size + 3)
