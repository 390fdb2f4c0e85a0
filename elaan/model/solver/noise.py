"""Give less weight to the kinds of row that are hard to predict, such as nearly empty tracts.

    w_i ← w_i / max(s(x_i), 1/2)^noise_power,     s(x) ≈ E[|r| given x] / E|r|

s is a sum of curves, fitted by this same solver. The paper keeps W = I/n.
"""

from dataclasses import replace

import numpy as np

from elaan.model.solver import policy
from elaan.model.solver.blocks import Problem
from elaan.model.solver.search import Search


def reweighted(problem: Problem, residual: np.ndarray) -> Problem:
    """Divide each row's weight by the size of error expected there, from a few curves.

    The weights depend on covariates alone, so the fit still aims at the mean.
    """
    sizes = np.abs(residual)
    sizes = (sizes / max(problem.mean(sizes), 1e-6)).clip(max=6)
    settings = replace(problem.settings, robust=False, directions={})
    devices = replace(problem.devices, ridges=True, own_smoothness=True, twins=False)
    errors = Problem(problem.design, sizes, problem.weights, settings, problem.workers, devices)
    search = Search(errors, "main", 1 / problem.n_rows)
    for size in range(1, 2 * policy.SMALL + 1):
        if search.penalty <= policy.NOISE_EVIDENCE * search.fit.loss() / problem.n_rows:
            break
        search.grow(size)
    if not search.fit.blocks:
        return problem
    expected = errors.y - search.fit.residual
    power = devices.shrinkage.noise_power
    return problem.with_weights(problem.weights / expected.clip(min=0.5) ** power)
