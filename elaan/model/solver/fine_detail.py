"""Whether held-out errors follow some covariate in more detail than its curve can.

    χ² = s'V⁻¹s,     s = Σ_i r_i b(x_i),     V = Σ_i r_i² b(x_i) b(x_i)',

where b holds FINE_SPLINES splines. This is the score test that allows for uneven noise.
"""

import numpy as np
from scipy.stats import chi2

from elaan.model.solver import policy
from elaan.model.solver.design import MISSING, Design
from elaan.model.solver.kernels import LEVELS
from elaan.model.solver.raw_point import RawPoint
from elaan.model.splines import spline_basis


def has_fine_detail(design: Design, point: RawPoint, held_out: np.ndarray) -> bool:
    """Looks along the first covariates to have come in. `held_out` are the residuals' rows."""
    columns = dict.fromkeys(j for e in point.effects for j in e if j not in design.categories)
    for j in list(columns)[: policy.SMALL]:
        levels = design.levels[j, held_out]
        basis = spline_basis(design.places[j, :MISSING], policy.FINE_SPLINES)
        sums, squares = (np.bincount(levels, point.residuals**k, LEVELS)[:MISSING] for k in (1, 2))
        variances, axes = np.linalg.eigh((basis * squares) @ basis.T)
        kept = variances > 1e-6 * variances.max()
        statistic, freedom = ((basis @ sums @ axes)[kept] ** 2 / variances[kept]).sum(), kept.sum()
        matters = statistic - freedom > policy.SLIGHT * len(held_out)
        if matters and chi2.sf(statistic, freedom) < policy.DETAIL_BY_CHANCE:
            return True
    return False
