"""Residuals smoothed over the graph of neighbours."""

import numpy as np
from numba import njit
from scipy import sparse
from scipy.sparse.linalg import splu


class Smoother:
    """Solves (W + λL + κI) u = W r, where W marks the training tracts and L is the Laplacian.

    λ is `stiffness`, which makes neighbours alike, and κ is `shrinkage`, which pulls u to zero.
    """

    def __init__(
        self, graph: sparse.csr_array, train: np.ndarray, stiffness: float, shrinkage: float
    ) -> None:
        diagonal = train + stiffness * graph.sum(axis=1) + shrinkage
        # With no pivoting and a symmetric order, the factors are L and DLᵀ.
        self._factors = splu(
            (sparse.diags_array(diagonal) - stiffness * graph).tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )
        lower = sparse.tril(self._factors.L, -1, format="csc").sorted_indices()
        pivots = self._factors.U.diagonal()
        inverse = _inverse_diagonal(lower.indptr, lower.indices, lower.data, pivots)
        self._train, self._own_share = train, train * inverse[self._factors.perm_c]

    def __call__(self, residual: np.ndarray) -> np.ndarray:
        """Each tract's u, exactly as it would be if that tract were no training tract."""
        known = np.where(self._train, np.nan_to_num(residual), 0.0)
        return (self._factors.solve(known) - self._own_share * known) / (1 - self._own_share)


@njit(nogil=True, cache=True)
def _inverse_diagonal(
    starts: np.ndarray, rows: np.ndarray, lower: np.ndarray, pivots: np.ndarray
) -> np.ndarray:
    """The diagonal of Z = (LDLᵀ)⁻¹, by Takahashi's recurrence, which needs Z only where L is set.

    From the last column to the first: Z[i, j] = −Σ Z[i, k] L[k, j] for i > j, and
    Z[j, j] = 1 / D[j] − Σ Z[k, j] L[k, j], with both sums over k > j.
    """
    diagonal, below = 1 / pivots, np.zeros(len(lower))
    slot_of = np.full(len(pivots), -1)
    for j in range(len(pivots) - 1, -1, -1):
        for slot in range(starts[j], starts[j + 1]):
            slot_of[rows[slot]] = slot
        for slot in range(starts[j], starts[j + 1]):
            k = rows[slot]
            below[slot] -= diagonal[k] * lower[slot]
            for entry in range(starts[k], starts[k + 1]):
                other = slot_of[rows[entry]]
                if other >= 0:
                    below[other] -= below[entry] * lower[slot]
                    below[slot] -= below[entry] * lower[other]
        for slot in range(starts[j], starts[j + 1]):
            diagonal[j] -= below[slot] * lower[slot]
            slot_of[rows[slot]] = -1
    return diagonal
