"""Smoothness effect by effect: strong shapes earn a light penalty, faint ones a heavy one.

The paper has one λ1. Here each part p of an effect has its own, by MacKay's evidence update with a
prior that draws it to the common value:

    λ_p = λ1 (df_p + PRIOR) / (λ1 β_p'S_p β_p / s² + PRIOR),

where df_p is the part's share of trace(A_e⁻¹ B_e'WB_e), and s² = r'Wr / (n − all effects' df).
"""

import numpy as np

from elaan.model.solver.descent import EXACT, Fit

# How many degrees of freedom's worth of belief each part has in the common smoothness. A judgement.
PRIOR = 1.0
# An interaction is the best of many on the same rows, so its evidence is discounted. It is the
# customary factor against undersmoothing in cross-validated splines, and was not tuned on record.
CAUTION = 1.4
# When to stop updating: both judgements.
MAX_ROUNDS = 5
SETTLED = 0.02
# With many rows the penalty matters little, so a block is rebuilt only for a change of this share.
DRIFT = 0.2


def refit_adaptively(fit: Fit, common: float) -> None:
    """Update smoothness and coefficients in turn, again only while that changes the fit much."""
    for _ in range(MAX_ROUNDS):
        before = fit.objective()
        _adapt_smoothness(fit, common)
        fit.refit()
        if fit.objective() > (1 - SETTLED) * before:
            return


def _adapt_smoothness(fit: Fit, common: float) -> None:
    """One step of MacKay's evidence update for every part of every effect."""
    problem = fit.problem
    freedoms = [block.freedom for block in fit.blocks]
    spare_rows = max(problem.n_rows - sum(f.sum() for f in freedoms), problem.n_rows / 4)
    noise = max(problem.mean(fit.clipped() ** 2), EXACT) / spare_rows
    drift = DRIFT if problem.takes_short_cuts else 0.0
    for i, effect in enumerate(fit.effects):
        parts = problem.penalties.parts(effect)
        freedom = np.bincount(parts[: len(freedoms[i])], freedoms[i].clip(min=0))
        roughness = np.bincount(parts, problem.penalties.roughness(effect) * fit.coef[i] ** 2)
        own = common * (freedom + PRIOR) / (common * roughness / noise + PRIOR)
        own[2:] *= CAUTION
        if np.abs(own[parts] / fit.blocks[i].smoothness - 1).max() > drift:
            fit.blocks[i] = problem.block(effect, own[parts])
