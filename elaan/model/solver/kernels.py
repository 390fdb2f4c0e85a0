"""The loops over rows. None builds a pair's basis; each looks rows up in tables of levels.

With B_jk[i] = U_j[level_ij] ⊗ U_k[level_ik], rows that share a level of j share a factor:

    B_jk'Wr = Σ_l U_j[l] ⊗ (Σ_{i: level_ij = l} w_i r_i U_k[level_ik])        `correlate`
    (B_jk θ)[i] = (U_j[level_ij] Θ) · U_k[level_ik], with θ as a square Θ     `subtract`

A surface's table has eight float32 values to a level, which is one vector register. Kernels release
the GIL and start no threads of their own, so any number of fits can run at once.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

LEVELS = 256
LANES = 8
# Coefficients of any effect fill a row this long; a curve leaves the end at zero.
WIDTH = LANES * LANES
# Two of a covariate's functions have 36 distinct products, padded to whole vectors.
PRODUCTS = 40
# Covers float32 rounding in a Gram matrix. It damps steps and does not move the optimum. It is
# about eight times float32's precision.
JITTER = 1e-6
# Rows go into a matrix product this many at a time.
CHUNK_ROWS = 2048

kernel: Any = njit(nogil=True, cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")
vector_operation: Any = intrinsic
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


def _lanes(context: Any, builder: Any, signature: Any, args: Any, position: int) -> Any:
    """Point at the `args[position + 1]`-th group of eight values in the array `args[position]`."""
    array = context.make_array(signature.args[position])(context, builder, args[position])
    vectors = builder.bitcast(array.data, _VECTOR.as_pointer())
    return builder.gep(vectors, [args[position + 1]])


# Numba does not vectorise a loop as short as eight, so the next two spell the vectors out.
@vector_operation
def _add_lanes(_: Any, total: Any, a: Any, table: Any, b: Any, factor: Any) -> Any:
    """total[a, :] += factor * table[b, :]"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        target, source = (_lanes(context, builder, signature, args, at) for at in (0, 2))
        row = builder.load(source, align=4)
        factors = ir.Constant(row.type, None)
        for lane in range(LANES):
            factors = builder.insert_element(factors, args[4], ir.IntType(32)(lane))
        added = builder.fadd(builder.load(target, align=4), builder.fmul(row, factors))
        builder.store(added, target, align=4)

    return types.void(total, types.intp, table, types.intp, types.float32), generate


@vector_operation
def _subtract_dots(
    _: Any, residual: Any, group: Any, left: Any, first: Any, right: Any, second: Any
) -> Any:
    """residual[i] -= left[first[i], :] @ right[second[i], :], for a group of eight rows."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def data(position: int) -> Any:
            array = context.make_array(signature.args[position])
            return array(context, builder, args[position]).data

        def look_up(position: int, lane: int) -> Any:
            index = args[1].type
            row = builder.add(builder.mul(args[1], index(LANES)), index(lane))
            level = builder.zext(builder.load(builder.gep(data(position + 1), [row])), index)
            table = builder.bitcast(data(position), _VECTOR.as_pointer())
            return builder.load(builder.gep(table, [level]), align=4)

        terms = [builder.fmul(look_up(2, lane), look_up(4, lane)) for lane in range(LANES)]
        # Summing eight rows together takes a third of the shuffles that each would alone.
        mask = ir.VectorType(ir.IntType(32), LANES)
        for half in (4, 2, 1):
            own = [lane + LANES * bool(lane & half) for lane in range(LANES)]
            terms = [
                builder.fadd(
                    builder.shuffle_vector(a, b, mask(own)),
                    builder.shuffle_vector(a, b, mask([lane ^ half for lane in own])),
                )
                for a, b in zip(terms[:half], terms[half:], strict=True)
            ]
        target = _lanes(context, builder, signature, args, 0)
        builder.store(builder.fsub(builder.load(target, align=4), terms[0]), target, align=4)

    return types.void(residual, types.intp, left, first, right, second), generate


@kernel
def correlate(
    first: np.ndarray,
    second: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    weights: np.ndarray,
    residual: np.ndarray,
    out: np.ndarray,
) -> None:
    """out = B'Wr, for a surface whose covariates have levels `first` and `second`, or a curve.

    `left` and `right` are their tables. A curve passes an empty `second`.
    """
    rows = len(first)
    while rows and weights[rows - 1] == 0:  # Validation rows come last.
        rows -= 1
    # Alternate rows use separate sums, so that a run of tied values does not wait on one cell.
    sums = np.empty((2 * LEVELS, LANES), np.float32)
    for level in range(2 * LEVELS):
        for lane in range(LANES):
            sums[level, lane] = 0
    if len(second) == 0:
        for i in range(rows):
            sums[first[i], i & 7] += weights[i] * residual[i]
        for a in range(len(out)):
            out[a] = 0
        for level in range(LEVELS):
            total = 0.0
            for lane in range(LANES):
                total += sums[level, lane]
            for a in range(left.shape[1]):
                out[a] += total * left[level, a]
        return
    for half in range(rows // 2):
        even, odd = np.uintp(2 * half), np.uintp(2 * half + 1)
        _add_lanes(sums, first[even], right, second[even], weights[even] * residual[even])
        _add_lanes(sums, LEVELS + first[odd], right, second[odd], weights[odd] * residual[odd])
    for last in range(rows - rows % 2, rows):
        _add_lanes(sums, first[last], right, second[last], weights[last] * residual[last])
    product = np.empty((LANES, LANES), np.float32)
    for a in range(LANES):
        for b in range(LANES):
            product[a, b] = 0
    for level in range(LEVELS):
        _add_lanes(sums, level, sums, LEVELS + level, 1.0)
        for a in range(LANES):
            _add_lanes(product, a, sums, level, left[level, a])
    for a in range(LANES):
        for b in range(LANES):
            out[a * LANES + b] = product[a, b]


@kernel
def subtract(
    first: np.ndarray,
    second: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    coef: np.ndarray,
    residual: np.ndarray,
) -> None:
    """residual -= B @ coef, for a block given as in `correlate`."""
    values = np.empty((LEVELS, LANES), np.float32)
    if len(second) == 0:
        for level in range(LEVELS):
            total = 0.0
            for a in range(left.shape[1]):
                total += left[level, a] * coef[a]
            values[level, 0] = total
        for i in range(len(first)):
            residual[i] -= values[first[i], 0]
        return
    square = np.empty((LANES, LANES), np.float32)
    for a in range(LANES):
        for b in range(LANES):
            square[a, b] = coef[a * LANES + b]
    for level in range(LEVELS):
        for b in range(LANES):
            values[level, b] = 0
        for a in range(LANES):
            _add_lanes(values, level, square, a, left[level, a])
    for group in range(len(first) // LANES):
        _subtract_dots(residual, group, values, first, right, second)
    for i in range(len(first) - len(first) % LANES, len(first)):
        for b in range(LANES):
            residual[i] -= values[first[i], b] * right[second[i], b]


@kernel
def solve_block(
    inverse: np.ndarray, penalty: np.ndarray, coef: np.ndarray, slope: np.ndarray, step: np.ndarray
) -> float:
    """Given B'Wr in `slope`, move `coef` to its optimum by `step`. Returns the objective's fall."""
    for a in range(len(slope)):
        slope[a] -= penalty[a] * coef[a]
    fall = 0.0
    for a in range(len(inverse)):
        total = 0.0
        for b in range(len(inverse)):
            total += inverse[a, b] * slope[b]
        step[a] = total
        coef[a] += total
        fall += total * slope[a]
    return fall


@kernel
def step_block(
    first: np.ndarray,
    second: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    inverse: np.ndarray,
    penalty: np.ndarray,
    weights: np.ndarray,
    residual: np.ndarray,
    coef: np.ndarray,
    moves_residual: bool,
) -> float:
    """The three above in one call, since each return from a kernel must wait for the GIL."""
    slope, step = np.empty(WIDTH), np.empty(WIDTH)
    for a in range(WIDTH):
        step[a] = 0
    correlate(first, second, left, right, weights, residual, slope)
    fall = solve_block(inverse, penalty, coef, slope, step)
    if moves_residual:
        subtract(first, second, left, right, step, residual)
    return fall


@kernel
def sum_by_level(
    first: np.ndarray, second: np.ndarray, table: np.ndarray, weights: np.ndarray, out: np.ndarray
) -> None:
    """out[first[i]] += weights[i] * table[second[i]], for tables `PRODUCTS` wide."""
    groups = PRODUCTS // LANES
    for i in range(len(first)):
        for group in range(groups):
            _add_lanes(
                out, groups * first[i] + group, table, groups * second[i] + group, weights[i]
            )


@kernel
def gather(
    levels: np.ndarray, tables: np.ndarray, rows: np.ndarray, factors: np.ndarray, out: np.ndarray
) -> None:
    """out[j, a, i] = factors[i] * tables[j, a, levels[j, rows[i]]]"""
    chosen = np.empty(len(rows), np.uint8)
    for j in range(len(tables)):
        for i in range(len(rows)):
            chosen[i] = levels[j, np.uintp(rows[i])]
        for a in range(tables.shape[1]):
            for i in range(len(rows)):
                out[j, a, i] = factors[i] * tables[j, a, chosen[i]]
