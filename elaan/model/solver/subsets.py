"""Every subset of a pool of effects as one small least-squares problem, under hierarchy.

As in exchange.py, A = B'WB + λ1 S and t = B'Wy are kept swept on the effects M in the model. Then
for any set Z of effects, inside or out, moving them all across and refitting the rest lowers g by

    fall(Z) = t_Z' (A_ZZ)⁻¹ t_Z,

with A and t as they stand after the sweep. Unlike exchange.py this uses all rows, and few functions
of each effect, so that the pool can hold a hundred effects and the curves of unused covariates too.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver.blocks import AnyBlock
from elaan.model.solver.descent import Fit
from elaan.model.solver.exchange import quadratic, sweep, sweep_in_first
from elaan.model.solver.kernels import JITTER, LANES

# The least penalised functions that stand for a curve in the model, an unused curve and a surface.
# Judgements: the cost grows with the square of their total.
CURVE_FUNCTIONS, UNUSED_FUNCTIONS, SURFACE_FUNCTIONS = 7, 4, 10
CHUNK_ROWS = 4096


class Subsets:
    def __init__(self, fit: Fit, unused: Sequence[AnyBlock]) -> None:
        blocks = [*fit.blocks, *(block for block in unused if block.swappable)]
        kept = [_functions(block, i < len(fit.blocks)) for i, block in enumerate(blocks)]
        ends = np.cumsum([len(functions) for functions in kept]).tolist()
        self.effects = [block.effect for block in blocks]
        self.inside = set(fit.effects)
        self._spans = dict(zip(self.effects, map(slice, [0, *ends], ends), strict=False))
        self._cells = {e: list(range(s.start, s.stop)) for e, s in self._spans.items()}

        moments = _moments(fit, blocks, kept)
        ridge = np.concatenate([b.penalty[k] for b, k in zip(blocks, kept, strict=True)])
        self._matrix = moments[:-1, :-1] + np.diag(ridge + 10 * JITTER)
        self._target = moments[-1, :-1].copy()
        sweep_in_first(self._matrix, self._target, ends[len(fit.blocks) - 1])

    def toggle(self, effect: Effect) -> None:
        sweep(self._matrix, self._target, self._spans[effect], -1 if effect in self.inside else 1)
        self.inside ^= {effect}

    def falls(self, moves: Sequence[Sequence[Effect]]) -> np.ndarray:
        """For each move, how far g would fall if its effects crossed, in or out."""
        cells = [[cell for effect in move for cell in self._cells[effect]] for move in moves]
        lengths, falls = np.array([len(row) for row in cells]), np.zeros(len(moves))
        for length in np.unique(lengths):
            alike = np.flatnonzero(lengths == length)
            index = np.array([cells[i] for i in alike])
            systems = self._matrix[index[:, :, None], index[:, None]]
            falls[alike] = quadratic(systems, self._target[index])
        return falls


def _functions(block: AnyBlock, inside: bool) -> np.ndarray:
    """A surface's margins are left to its parents. An unswappable effect is one function."""
    if not block.swappable:
        return np.zeros(1, np.intp)
    functions = np.arange(1, len(block.gram))
    count = CURVE_FUNCTIONS if inside else UNUSED_FUNCTIONS
    if len(block.effect) == 2:
        functions, count = (
            functions[(functions > LANES) & (functions % LANES > 0)],
            SURFACE_FUNCTIONS,
        )
    curvature_per_penalty = block.gram.diagonal()[functions] / (block.penalty[functions] + 1e-12)
    return functions[np.argsort(-curvature_per_penalty, kind="stable")[:count]]


def _moments(fit: Fit, blocks: list[AnyBlock], kept: list[np.ndarray]) -> np.ndarray:
    """The covariance of the kept functions and, last, of the target as Huber's loss sees it."""
    problem = fit.problem
    rows, weights = problem.sample(len(problem.y))
    target = problem.y - fit.residual + fit.clipped()
    whole = {}
    for i, block in enumerate(fit.blocks):
        if not block.swappable:
            whole[i] = np.zeros_like(target)
            block.subtract(-fit.coef[i], whole[i])
            whole[i] /= whole[i].std() or 1

    def product(start: int) -> np.ndarray:
        chunk = rows[start : start + CHUNK_ROWS]
        parts = [
            whole[i][None, chunk] if i in whole else _values(block, functions, chunk)
            for i, (block, functions) in enumerate(zip(blocks, kept, strict=True))
        ]
        values = np.concatenate([np.ones((1, len(chunk)), np.float32), *parts, target[None, chunk]])
        values *= np.sqrt(weights[start : start + CHUNK_ROWS])
        return values @ values.T

    products = problem.workers.each(product, range(0, len(rows), CHUNK_ROWS))
    total = reduce(np.add, products, np.zeros(1))
    return total[1:, 1:] - np.outer(total[0, 1:], total[0, 1:]) / total[0, 0]


def _values(block: AnyBlock, functions: np.ndarray, rows: np.ndarray) -> np.ndarray:
    first, second, left, right = block.operands
    if len(block.effect) == 1:
        return left.T[functions].take(first[rows], axis=1)
    a, b = np.divmod(functions, LANES)
    return left.T[a].take(first[rows], axis=1) * right.T[b].take(second[rows], axis=1)
