"""Twins: curves that cancel each other, or whose covariates are near-duplicates.

A model can move credit between twins almost freely, so only their sum means much.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from elaan.analysis.axes import covariate_axis
from elaan.analysis.samples import CURVE_SAMPLE, rank_correlations, sampled_curves, training_sample
from elaan.analysis.trends import binned_means
from elaan.study.fit import Effect
from elaan.study.snapshot import Snapshot

CANCELLING = -0.7  # the correlation of two curves' contributions
DUPLICATE = 0.9  # the rank correlation of two covariates, of either sign
_BINS = 14


@dataclass(frozen=True)
class Family:
    """An effect by itself, or twins with the standard deviation of their sum.

    Twins are led by the one along which their sum varies most, which is the one to draw it on.
    """

    members: tuple[Effect, ...]
    importance: float

    @property
    def lead(self) -> Effect:
        return self.members[0]

    @property
    def has_twins(self) -> bool:
        return len(self.members) > 1


def ranked_families(snapshot: Snapshot) -> list[Family]:
    """Every effect in exactly one family, the most important family first."""

    def compute() -> list[Family]:
        model = snapshot.model
        sizes = dict(zip(model.effects, model.importance.tolist(), strict=True))
        families = [_family(snapshot, twins, sizes) for twins in _twins(snapshot)]
        joined = {effect for family in families for effect in family.members}
        families += [Family((e,), size) for e, size in sizes.items() if e not in joined]
        return sorted(families, key=lambda family: -family.importance)

    return snapshot.remember("families", compute)


def family_of(snapshot: Snapshot, effect: Effect) -> Family:
    return next(family for family in ranked_families(snapshot) if effect in family.members)


def joint_curve(snapshot: Snapshot, family: Family, j: int) -> pd.DataFrame:
    """What the twins add up to, on average, among tracts at each value of covariate j."""
    total = sampled_curves(snapshot)[[k for (k,) in family.members]].to_numpy().sum(axis=1)
    return _along(snapshot, j, total)


def closest_twin(snapshot: Snapshot, family: Family, j: int) -> tuple[int, float]:
    """The twin that most opposes j's curve, and the correlation of their contributions."""
    curves = sampled_curves(snapshot)
    agreement = curves[[k for (k,) in family.members if k != j]].corrwith(curves[j])
    return int(agreement.idxmin()), float(agreement.min())


def _twins(snapshot: Snapshot) -> list[list[int]]:
    curves = sampled_curves(snapshot)
    if curves.shape[1] < 2:
        return []
    linked = np.corrcoef(curves.to_numpy().T) < CANCELLING
    linked |= np.abs(rank_correlations(snapshot.study, curves.columns.tolist())) > DUPLICATE
    n_groups, group = connected_components(linked, directed=False)
    groups = (curves.columns[group == each].tolist() for each in range(n_groups))
    return [twins for twins in groups if len(twins) > 1]


def _family(snapshot: Snapshot, twins: list[int], sizes: dict[Effect, float]) -> Family:
    parts = sampled_curves(snapshot)[twins].to_numpy()
    # Each curve's own spread is known, so the sample need only supply their correlations.
    total = parts @ ([sizes[j,] for j in twins] / parts.std(axis=0))

    def explained(j: int) -> float:
        means = _along(snapshot, j, total)
        return float(means.tracts @ means.effect**2)

    lead = max(twins, key=explained)
    others = sorted(((j,) for j in twins if j != lead), key=lambda effect: -sizes[effect])
    return Family(((lead,), *others), float(total.std()))


def _along(snapshot: Snapshot, j: int, values: np.ndarray) -> pd.DataFrame:
    study = snapshot.study
    x = training_sample(study, CURVE_SAMPLE)[:, j]
    return binned_means(x, values, _BINS, covariate_axis(study, j).levels)
