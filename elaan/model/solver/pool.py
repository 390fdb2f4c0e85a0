"""Moves among a pool of effects, priced as if every effect were refitted after each.

Descent prices an effect with the others held, so an early proxy keeps out a better covariate, and
an effect that others could cover for looks indispensable. Here the model's effects and the best
outsiders form one small least-squares problem, in which such things show:

    g(β) = constant − 2 t'β + β'Aβ,     A = B'WB + λ1 S,     t = B'Wy,

with B centred. A and t are kept under the sweep operator, swept on the effects in the model. Then
for any set Z of effects, inside or out, moving them all across and refitting the rest lowers g by

    fall(Z) = t_Z' (A_ZZ)⁻¹ t_Z.

The paper has no such moves.
"""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from scipy.linalg import blas

from elaan.model.settings import Effect
from elaan.model.solver import policy
from elaan.model.solver.blocks import AnyBlock, Block, invert
from elaan.model.solver.descent import Fit
from elaan.model.solver.kernels import CHUNK_ROWS, JITTER, LANES

Price = Callable[[Effect], float]


class Pool:
    """The effects of a fit and some outsiders. Their functions are compared on `rows` rows."""

    def __init__(self, fit: Fit, outsiders: Sequence[AnyBlock], hierarchy: bool, rows: int) -> None:
        blocks = [*fit.blocks, *(block for block in outsiders if block.swappable)]
        # Where a surface pays for the curves that it carries, its parents carry them instead.
        margins = not (hierarchy and fit.problem.devices.ridges)
        kept = [_functions(block, margins) for block in blocks]
        ends = np.cumsum([len(functions) for functions in kept]).tolist()
        self.effects = [block.effect for block in blocks]
        self.inside = set(fit.effects)
        self.barred: set[int] = set()  # covariates that may not come in
        self._hierarchy = hierarchy
        self._spans = dict(zip(self.effects, map(slice, [0, *ends], ends), strict=False))
        self._cells = {e: list(range(s.start, s.stop)) for e, s in self._spans.items()}

        covariance, self._target = _moments(fit, blocks, kept, rows)
        ridge = np.concatenate([b.penalty[k] for b, k in zip(blocks, kept, strict=True)])
        self._matrix = covariance + np.diag(ridge + 10 * JITTER)
        _sweep_in_first(self._matrix, self._target, ends[len(fit.blocks) - 1])

    def toggle(self, effects: Sequence[Effect]) -> None:
        for effect in effects:
            sign = -1 if effect in self.inside else 1
            _sweep(self._matrix, self._target, self._spans[effect], sign)
            self.inside ^= {effect}

    def falls(self, moves: Sequence[Sequence[Effect]]) -> np.ndarray:
        """For each move, how far g would fall if its effects crossed, in or out."""
        cells = [[cell for effect in move for cell in self._cells[effect]] for move in moves]
        lengths, falls = np.array([len(row) for row in cells]), np.zeros(len(moves))
        for length in np.unique(lengths):
            alike = np.flatnonzero(lengths == length)
            index = np.array([cells[i] for i in alike])
            systems, targets = self._matrix[index[:, :, None], index[:, None]], self._target[index]
            falls[alike] = (targets * np.linalg.solve(systems, targets[..., None])[..., 0]).sum(1)
        return falls

    def ready(self) -> list[Effect]:
        """The outsiders that could come in alone."""
        return [
            effect
            for effect in self.effects
            if effect not in self.inside
            and self.barred.isdisjoint(effect)
            and self.inside.issuperset(self._parents(effect))
        ]

    def swap(self, price: Price) -> None:
        """Swap an insider for an outsider, for as long as that lowers G."""
        for _ in range(policy.SMALL):
            if not (ready := self.ready()):
                return
            rates = self.falls([[effect] for effect in ready]) / list(map(price, ready))
            parents = {parent for effect in self.inside for parent in self._parents(effect)}
            swaps = [
                (ready[i], leaving)
                for i in np.argsort(-rates, kind="stable")[: policy.CONTENDERS]
                for leaving in sorted(self.inside - parents - set(self._parents(ready[i])))
            ]
            dearer = np.array([price(entering) - price(leaving) for entering, leaving in swaps])
            net = self.falls(swaps) - rates.max() * (dearer + policy.SWAP_MARGIN)
            if not (net > 0).any():
                return
            self.toggle(swaps[net.argmax()])

    def _parents(self, effect: Effect) -> list[Effect]:
        return [(j,) for j in effect] if self._hierarchy and len(effect) == 2 else []


def _functions(block: AnyBlock, margins: bool) -> np.ndarray:
    """The least penalised functions of a block. One that is not swappable has one: itself."""
    if not block.swappable:
        return np.zeros(1, np.intp)
    functions, count = np.arange(1, len(block.gram)), policy.POOL_FUNCTIONS[len(block.effect) - 1]
    if len(block.effect) == 2 and not margins:
        functions = functions[(functions > LANES) & (functions % LANES > 0)]
    elif len(block.effect) == 2:
        count += policy.POOL_FUNCTIONS[0]
    curvature_per_penalty = block.gram.diagonal()[functions] / (block.penalty[functions] + 1e-12)
    return functions[np.argsort(-curvature_per_penalty, kind="stable")[:count]]


def _moments(
    fit: Fit, blocks: list[AnyBlock], kept: list[np.ndarray], count: int
) -> tuple[np.ndarray, np.ndarray]:
    """B'WB and t, for the target as Huber's loss sees it.

    t = B'W(fitted) + B'Wr. The second term comes from all rows, so a sample errs only on changes.
    """
    problem, clipped = fit.problem, fit.clipped()
    rows, weights = problem.sample(count)
    fitted, residual = problem.y - fit.residual, clipped - np.float32(problem.mean(clipped))
    whole, slopes = {}, []
    for i, (block, functions) in enumerate(zip(blocks, kept, strict=True)):
        if isinstance(block, Block) and block.swappable:
            slopes.append(block.slope(problem.weights, residual)[functions])
            continue
        whole[i] = np.zeros_like(fitted)
        block.subtract(-fit.coef[i], whole[i])
        whole[i] /= whole[i].std() or 1
        slopes.append(np.array([problem.mean(whole[i] * residual)]))

    fresh, index = _without_repeats(blocks, kept)

    def product(start: int) -> np.ndarray:
        chunk = rows[start : start + CHUNK_ROWS]
        parts = [
            whole[i][None, chunk] if i in whole else _values(block, functions, chunk)
            for i, (block, functions) in enumerate(zip(blocks, fresh, strict=True))
        ]
        values = np.concatenate([np.ones((1, len(chunk)), np.float32), *parts, fitted[None, chunk]])
        values *= np.sqrt(weights[start : start + CHUNK_ROWS])
        return values @ values.T

    products = problem.workers.each(product, range(0, len(rows), CHUNK_ROWS))
    total = reduce(np.add, products, np.zeros(1))
    centred = total[1:, 1:] - np.outer(total[0, 1:], total[0, 1:]) / total[0, 0]
    return centred[index].take(index, axis=1), centred[-1, index] + np.concatenate(slopes)


def _without_repeats(
    blocks: list[AnyBlock], kept: list[np.ndarray]
) -> tuple[list[np.ndarray], list[int]]:
    """Surfaces share their margins: each block's new functions, and where each kept one is."""
    places: dict[tuple, int] = {}
    fresh, index = [], []
    for block, functions in zip(blocks, kept, strict=True):
        known, effect = len(places), block.effect
        for function in functions.tolist():
            a, b = divmod(function, LANES)
            is_margin = len(effect) == 2 and bool(a) != bool(b)
            name = (effect[bool(b)], a + b) if is_margin else (effect, function)
            index.append(places.setdefault(name, len(places)))
        fresh.append(functions[np.array(index[-len(functions) :]) >= known])
    return fresh, index


def _values(block: AnyBlock, functions: np.ndarray, rows: np.ndarray) -> np.ndarray:
    first, second, left, right = block.operands
    if len(block.effect) == 1:
        return left.T[functions].take(first[rows], axis=1)
    a, b = np.divmod(functions, LANES)
    return left.T[a].take(first[rows], axis=1) * right.T[b].take(second[rows], axis=1)


def _sweep(matrix: np.ndarray, target: np.ndarray, span: slice, sign: int) -> None:
    """Sweep some functions into the model, or with a negative sign out of it, in place."""
    pivot = sign * invert(sign * matrix[span, span])
    rows = matrix[span].copy()
    solved, coef = pivot @ rows, pivot @ target[span]
    # matrix -= solved.T @ rows, with no copy.
    blas.dgemm(-1.0, rows.T, solved.T, 1.0, matrix.T, trans_b=True, overwrite_c=True)
    target -= coef @ rows
    matrix[span], matrix[:, span] = sign * solved, sign * solved.T
    matrix[span, span], target[span] = -pivot, sign * coef


def _sweep_in_first(matrix: np.ndarray, target: np.ndarray, count: int) -> None:
    """`_sweep` for the first functions, which may be half of all, at a third of the cost."""
    first, rest = slice(0, count), slice(count, None)
    pivot = invert(matrix[first, first])
    solved, coef = pivot @ matrix[first, rest], pivot @ target[first]
    target[rest] -= coef @ matrix[first, rest]
    matrix[rest, rest] -= matrix[rest, first] @ solved
    matrix[first, rest], matrix[rest, first] = solved, solved.T
    matrix[first, first], target[first] = -pivot, coef
