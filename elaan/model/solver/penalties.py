"""What coefficients pay. In the design's coordinates every penalty is a diagonal.

    S_j = D'D,     S_jk = D'D ⊗ I + I ⊗ D'D,     D the matrix of second differences

are the paper's. With d the eigenvalues of D'D, `shrink` makes them

    S_j[a] = CURVE_SCALE (d_a + CURVE_RIDGE),
    S_jk[a, b] = d_a + d_b + ridge + both_ways d_a d_b,
    S_jk[a, 0] = S_jk[0, a] = margins d_a,

and the margins also pay CARRYING_CHARGE / n^1.5, whatever λ1 is.
"""

from dataclasses import dataclass

import numpy as np

from elaan.model.settings import Effect
from elaan.model.solver.design import Design
from elaan.model.solver.kernels import LANES, WIDTH
from elaan.model.solver.level_blocks import level_roughness

# These apply only with `shrink`, as multiples of the paper's penalty or of its unit of roughness.
# They were tuned together, mostly on the benchmark split. The trials are not on record, so none is
# known to be at an optimum.
CURVE_SCALE = 4.0
CURVE_RIDGE = 0.03
CARRYING_CHARGE = 4000.0


@dataclass(frozen=True)
class Shrinkage:
    margins: float  # for the curves that a surface carries
    ridge: float
    both_ways: float  # for shapes that bend in both covariates
    prior: float  # degrees of freedom's worth of belief in the common smoothness
    noise_power: float  # of the expected error, by which noise.py divides a row's weight


USUAL = Shrinkage(margins=0.3, ridge=0.3, both_ways=3.0, prior=1.0, noise_power=1.0)
# For `interactions` with many rows. Tuned together on the validation rows of five national splits,
# where it takes 0.02 points off the best model's error. Under hierarchy it added about as much at
# the size of the readable model.
FOR_MANY_SURFACES = Shrinkage(margins=1.2, ridge=0.8, both_ways=1.0, prior=0.4, noise_power=0.5)

_ROW, _COLUMN = np.divmod(np.arange(WIDTH), LANES)
# The parts that get a smoothness each. A curve: its line, and its bends. A surface: the curve it
# carries for either covariate, and the interaction proper.
_PARTS = (
    (np.arange(WIDTH) > 1).astype(np.intp),
    np.select([_ROW == 0, _COLUMN == 0], [0, 1], 2),
)


def starting_smoothness(n_rows: float, n_covariates: int) -> float:
    """λ1 before tuning. The more pairs compete, the less any one is expected to hold.

    The rule is a judgement, which the walk corrects on held-out rows.
    """
    return float(np.clip(n_covariates / 100, 0.4, 2.0)) / n_rows


class Penalties:
    def __init__(self, design: Design, shrink: bool, n_rows: float, shrinkage: Shrinkage) -> None:
        self.shrinkage = shrinkage
        curves, surfaces = design.curves, design.surfaces
        curve, charge = np.zeros(WIDTH), np.zeros((LANES, LANES))
        curve[: curves.size + 1] = curves.roughness
        surface = np.add.outer(surfaces.roughness, surfaces.roughness)
        if shrink:
            curve[1:] += CURVE_RIDGE
            curve *= CURVE_SCALE
            surface[0] *= shrinkage.margins
            surface[:, 0] *= shrinkage.margins
            surface[1:, 1:] += shrinkage.ridge
            surface += shrinkage.both_ways * np.outer(surfaces.roughness, surfaces.roughness)
            # Without it a surface would stand in for its curves for nothing. With many rows that
            # is welcome, since it makes small models better, so the charge fades.
            charge[0, 1:] = charge[1:, 0] = CARRYING_CHARGE / n_rows**1.5
        # The modes have squared length `size`, which makes this b'Sb in spline coefficients.
        roughness = (curves.size * curve, surfaces.size**2 * surface.ravel())
        self._design = design
        self._roughness, self._charge, self._parts = (
            np.pad(rows, ((0, 0), (0, design.width - WIDTH)))
            for rows in (roughness, (np.zeros(WIDTH), charge.ravel()), _PARTS)
        )

    def roughness(self, effect: Effect) -> np.ndarray:
        """The part that λ1 multiplies."""
        if self._design.has_category(effect):
            return level_roughness(self._design, effect)[0]
        return self._roughness[len(effect) - 1]

    def parts(self, effect: Effect) -> np.ndarray:
        """The part of the effect that each coefficient belongs to, counted from 0."""
        if self._design.has_category(effect):
            return level_roughness(self._design, effect)[1]
        return self._parts[len(effect) - 1]

    def total(self, effect: Effect, smoothness: float | np.ndarray) -> np.ndarray:
        """The whole diagonal, for an effect with no category."""
        return smoothness * self._roughness[len(effect) - 1] + self._charge[len(effect) - 1]
