"""Smoothness effect by effect: strong shapes earn a light penalty, faint ones a heavy one.

The paper has one λ1. Here each part p of an effect has its own, by MacKay's evidence update with a
prior that draws it to the common value:

    λ_p = λ1 (df_p + prior) / (λ1 β_p'S_p β_p / s² + prior),

where df_p is the part's share of trace(A_e⁻¹ B_e'WB_e), and s² = r'Wr / (n − all effects' df).
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from elaan.model.solver import policy
from elaan.model.solver.descent import EXACT, Fit


def refit_adaptively(fit: Fit, common: float) -> None:
    """Update smoothness and coefficients in turn, again only while that changes the fit much."""
    for _ in range(fit.problem.settings.max_iter):
        before = fit.objective()
        _adapt_smoothness(fit, common)
        fit.refit()
        if fit.objective() >= (1 - policy.SETTLED) * before - EXACT:
            return


def _adapt_smoothness(fit: Fit, common: float) -> None:
    """One step of MacKay's evidence update for every part of every effect."""
    problem = fit.problem
    freedoms = [block.freedom for block in fit.blocks]
    spare_rows = max(problem.n_rows - sum(f.sum() for f in freedoms), problem.n_rows / 4)
    noise = max(problem.mean(fit.clipped() ** 2), EXACT) / spare_rows
    prior = problem.devices.shrinkage.prior
    drift = policy.DRIFT if problem.devices.short_cuts else 0.0
    for members in _alike(fit):
        effect = fit.blocks[members[0]].effect
        parts = problem.penalties.parts(effect)
        in_part = np.eye(parts.max() + 1)[parts]
        freedom = np.array([freedoms[i] for i in members]).clip(min=0)
        freedom = freedom @ in_part[: freedom.shape[1]]
        roughness = (problem.penalties.roughness(effect) * fit.coef[members] ** 2) @ in_part
        own = common * (freedom + prior) / (common * roughness / noise + prior)
        for i, smoothness in zip(members, own[:, parts], strict=True):
            if np.abs(smoothness / fit.blocks[i].smoothness - 1).max() > drift:
                fit.blocks[i] = problem.block(fit.blocks[i].effect, smoothness.copy())


def _alike(fit: Fit) -> Iterable[list[int]]:
    """The positions of effects with the same parts: curves, surfaces, and each with a category."""
    groups = defaultdict(list)
    for i, effect in enumerate(fit.effects):
        groups[effect if fit.problem.design.has_category(effect) else len(effect)].append(i)
    return groups.values()
