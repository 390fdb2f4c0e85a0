"""Swap moves, priced as if every effect were refitted after each.

Descent prices an effect with the others held, so an early proxy keeps out a better covariate, and
an effect that others could cover for looks indispensable. Here the model's effects and the best
outsiders form one small least-squares problem, in which such things show:

    g(β) = constant − 2 t'β + β'Aβ,     A = B'WB + λ1 S,     t = B'Wy,

with B centred. For the effects M in the model, an outsider o and an insider i,

    gain_o = u' C⁻¹ u,     C = A_oo − A_oM A_MM⁻¹ A_Mo,     u = t_o − A_oM β_M,
    cost_i = β_i' ((A_MM⁻¹)_ii)⁻¹ β_i,     β_M = A_MM⁻¹ t_M.

A swap lowers G by gain_o, less cost_i once o is in M, less λ2 times the change in price. The sweep
operator keeps A_MM⁻¹, β_M, C and u in one matrix and one vector, and moves an effect in or out of M
with one update of low rank. The paper has no such moves.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np
from scipy.linalg import blas

from elaan.model.settings import Effect
from elaan.model.solver.blocks import AnyBlock, Block, Problem, invert
from elaan.model.solver.descent import Fit
from elaan.model.solver.kernels import JITTER, LANES, WIDTH

# Each effect takes part with its least penalised functions, compared on a sample of rows, and only
# the outsiders with most gain are tried. Swaps lowered validation error; these sizes are
# judgements, which keep a round of swaps to a fraction of a second.
FUNCTIONS = 18
SAMPLE_ROWS = 6144
CHUNK_ROWS = 3072
CONTENDERS = 8


def best_swaps(
    fit: Fit,
    outsiders: Sequence[AnyBlock],
    price: Mapping[Effect, float],
    hierarchy: bool,
    enough: float,
) -> list[Effect]:
    """The effects left after swapping for as long as a swap gains more than `enough`.

    Categories and monotone curves take no part, and are held as they are.
    """
    held = [block.effect for block in fit.blocks if not block.swappable]
    blocks = [
        block for block in (*fit.blocks, *outsiders) if isinstance(block, Block) and block.swappable
    ]
    effects = [block.effect for block in blocks]
    if len(held) == len(fit.blocks):
        return held
    pool = _Pool(fit, blocks)
    needed = np.isin([e[0] if len(e) == 1 else -1 for e in effects], sum(held, ())) & hierarchy
    prices = np.array([price[effect] for effect in effects])
    is_parent = np.array(
        [[hierarchy and len(a) < len(b) and a[0] in b for b in effects] for a in effects]
    )
    for _ in range(len(fit.blocks)):
        fit.problem.workers.pulse()
        free = np.flatnonzero(pool.inside & ~needed & ~is_parent[:, pool.inside].any(axis=1))
        ready = np.flatnonzero(~pool.inside & ~is_parent[~pool.inside].any(axis=0))
        if not len(free) or not len(ready):
            break
        gains = pool.gains(ready)
        rates = gains / prices[ready]
        top = np.argsort(-rates, kind="stable")[:CONTENDERS]
        ready = ready[top]
        net = gains[top] - pool.costs_after_adding(free, ready)
        net -= rates.max() * (prices[ready] - prices[free, None])
        net[is_parent[np.ix_(free, ready)]] = -np.inf
        leaving, entering = np.unravel_index(np.argmax(net), net.shape)
        if not net[leaving, entering] > enough:
            break
        pool.toggle(ready[entering])
        pool.toggle(free[leaving])
    return held + [effect for effect, inside in zip(effects, pool.inside, strict=True) if inside]


class _Pool:
    """Normal equations under the sweep operator, with the effects inside the model swept.

    For those, `matrix` holds −A_MM⁻¹ and `target` β_M. For the others they hold C and u.
    """

    def __init__(self, fit: Fit, blocks: list[Block]) -> None:
        inside = [i for i, block in enumerate(fit.blocks) if block.swappable]
        count, active = len(blocks), len(inside)
        slopes = fit.problem.correlations(blocks, fit.clipped())
        coefs = np.zeros_like(slopes)
        coefs[:active] = fit.coef[inside, :WIDTH]
        # A curve with too few functions is padded with the constant, which centring makes inert.
        kept = np.zeros((count, FUNCTIONS), np.intp)
        own = np.tile(np.eye(FUNCTIONS), (count, 1, 1))
        ridge = np.ones((count, FUNCTIONS))
        held, slope = np.zeros((2, count, FUNCTIONS))
        whole_gain = np.zeros(count)
        for i, block in enumerate(blocks):
            gram = block.gram.astype(np.float64)
            penalty, coef = block.penalty[: len(gram)], coefs[i, : len(gram)]
            system = gram - np.outer(gram[0], gram[0]) + np.diag(penalty)  # A_ee
            curvature_per_penalty = system.diagonal()[1:] / (penalty[1:] + 1e-12)
            order = 1 + np.argsort(-curvature_per_penalty, kind="stable")[:FUNCTIONS]
            k = len(order)
            kept[i, :k], ridge[i, :k] = order, penalty[order] + 10 * JITTER
            own[i, :k, :k] = system[order][:, order] + 10 * JITTER * np.eye(k)
            explained = system @ coef  # A_ee β_e
            unexplained = slopes[i, : len(gram)] - penalty * coef  # B_e'Wr − λ1 S_e β_e
            held[i, :k], slope[i, :k] = explained[order], unexplained[order]
            # Their sum is B_e'W(r + B_e β_e), so this is the effect's gain with the others held.
            whole_gain[i] = (explained + unexplained) @ block.inverse @ (explained + unexplained)
        # What the functions left out are worth is taken not to depend on the other effects.
        self.rest = (whole_gain - quadratic(own, held + slope)).clip(min=0)

        self.matrix = _covariance(fit.problem, blocks, kept)
        self.matrix.flat[:: len(self.matrix) + 1] += ridge.ravel()
        # t = Aβ + slope. The slope comes from all rows, so the sample errs only on changes to β.
        self.target = self.matrix @ np.linalg.solve(own, held[..., None]).ravel() + slope.ravel()
        self.inside = np.arange(count) < active
        sweep_in_first(self.matrix, self.target, active * FUNCTIONS)

    def toggle(self, i: int) -> None:
        span = slice(i * FUNCTIONS, (i + 1) * FUNCTIONS)
        sweep(self.matrix, self.target, span, -1 if self.inside[i] else 1)
        self.inside[i] = ~self.inside[i]

    def gains(self, outside: np.ndarray) -> np.ndarray:
        cells, targets = self._by_effect()
        return quadratic(cells[outside, :, outside], targets[outside]) + self.rest[outside]

    def costs_after_adding(self, inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
        """The cost of dropping each insider once each outsider has come in: (inside, outside)."""
        cells, targets = self._by_effect()
        cross = cells[inside[:, None], :, outside]
        leverage = cross @ np.linalg.inv(cells[outside, :, outside])
        coef = targets[inside, None] - (leverage @ targets[outside, :, None])[..., 0]
        covariance = leverage @ cross.swapaxes(2, 3) - cells[inside, :, inside][:, None]
        return quadratic(covariance, coef) + self.rest[inside, None]

    def _by_effect(self) -> tuple[np.ndarray, np.ndarray]:
        shape = (len(self.inside), FUNCTIONS)
        return self.matrix.reshape(*shape, *shape), self.target.reshape(shape)


def sweep(matrix: np.ndarray, target: np.ndarray, span: slice, sign: int) -> None:
    """Sweep some functions into the model, or with a negative sign out of it, in place."""
    pivot = sign * invert(sign * matrix[span, span])
    rows = matrix[span].copy()
    solved, coef = pivot @ rows, pivot @ target[span]
    # matrix -= solved.T @ rows, with no copy.
    blas.dgemm(-1.0, rows.T, solved.T, 1.0, matrix.T, trans_b=True, overwrite_c=True)
    target -= coef @ rows
    matrix[span], matrix[:, span] = sign * solved, sign * solved.T
    matrix[span, span], target[span] = -pivot, sign * coef


def sweep_in_first(matrix: np.ndarray, target: np.ndarray, count: int) -> None:
    """`sweep` for the first functions, which may be half of all, at a third of the cost."""
    first, rest = slice(0, count), slice(count, None)
    pivot = invert(matrix[first, first])
    solved, coef = pivot @ matrix[first, rest], pivot @ target[first]
    target[rest] -= coef @ matrix[first, rest]
    matrix[rest, rest] -= matrix[rest, first] @ solved
    matrix[first, rest], matrix[rest, first] = solved, solved.T
    matrix[first, first], target[first] = -pivot, coef


def quadratic(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """v' M⁻¹ v, for stacks of both."""
    return (vectors * np.linalg.solve(matrices, vectors[..., None])[..., 0]).sum(axis=-1)


def _covariance(problem: Problem, blocks: list[Block], kept: np.ndarray) -> np.ndarray:
    """The covariance of the kept functions. Surfaces share their curves, so each is taken once."""
    rows, weights = problem.sample(SAMPLE_ROWS)
    index: list[int] = []
    places: dict[tuple, int] = {}
    values = np.empty((kept.size, len(rows)), np.float32)
    for block, functions in zip(blocks, kept.tolist(), strict=True):
        first, second, left, right = block.operands
        j, k = block.effect[0], block.effect[-1]
        left = left.T.take(first[rows], axis=1)
        right = right.T.take(second[rows], axis=1) if j != k else np.ones((1, 1), np.float32)
        for function in functions:
            a, b = divmod(function, LANES) if j != k else (function, 0)
            name = (j == k, *((j, a) if a else ()), *((k, b) if b else ()))
            if name not in places:
                np.multiply(left[a], right[b], out=values[len(places)])
                places[name] = len(places)
            index.append(places[name])
    values = values[: len(places)]
    values -= (values @ weights)[:, None]
    values *= np.sqrt(weights)
    parts = np.array_split(values, -(-len(rows) // CHUNK_ROWS), axis=1)
    covariance = reduce(np.add, problem.workers.each(lambda part: part @ part.T, parts))
    return covariance[index].take(index, axis=1).astype(np.float64)
