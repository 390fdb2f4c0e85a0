"""What coefficients pay. In the design's coordinates every penalty is a diagonal.

    S_j = D'D,     S_jk = D'D ⊗ I + I ⊗ D'D,     D the matrix of second differences

are the paper's. With d the eigenvalues of D'D, the device `ridges` makes them

    S_j[a] = curve_scale (d_a + curve_ridge),
    S_jk[a, b] = d_a + d_b + ridge + both_ways d_a d_b,
    S_jk[a, 0] = S_jk[0, a] = margins d_a,

and the margins also pay carrying_charge / n^1.5, whatever λ1 is. A curve of more splines than usual
pays the same for the same smooth shape. Its further shapes pay only the root of their roughness.
"""

import numpy as np

from elaan.model.settings import Effect, Settings
from elaan.model.solver import policy
from elaan.model.solver.design import Design
from elaan.model.solver.kernels import LANES, WIDTH
from elaan.model.solver.level_blocks import level_roughness


class Penalties:
    def __init__(self, design: Design, devices: policy.Devices, n_rows: float) -> None:
        curves, surfaces, shrinkage = design.curves, design.surfaces, devices.shrinkage
        curve, charge = np.zeros(WIDTH), np.zeros((LANES, LANES))
        curve[: curves.size + 1] = curves.roughness
        surface = np.add.outer(surfaces.roughness, surfaces.roughness)
        # The parts that get a smoothness each. A curve: its line, its bends, and any finer detail.
        # A surface: the curve it carries for either covariate, and the interaction proper.
        row, column = np.divmod(np.arange(WIDTH), LANES)
        parts = (
            (np.arange(WIDTH) > 1).astype(np.intp),
            np.select([row == 0, column == 0], [0, 1], 2),
        )
        if devices.ridges:
            usual = Settings.n_splines[0]
            curve *= ((curves.size - 3) / (usual - 3)) ** 3
            curve[1:] += shrinkage.curve_ridge * usual / curves.size
            curve *= shrinkage.curve_scale
            fine = slice(usual, curves.size)
            curve[fine], parts[0][fine] = np.sqrt(curve[usual] * curve[fine]), 2
            surface[0] *= shrinkage.margins
            surface[:, 0] *= shrinkage.margins
            surface[1:, 1:] += shrinkage.ridge
            surface += shrinkage.both_ways * np.outer(surfaces.roughness, surfaces.roughness)
            # Without it a surface would stand in for its curves for nothing. With many rows that
            # is welcome, since it makes small models better, so the charge fades.
            charge[0, 1:] = charge[1:, 0] = shrinkage.carrying_charge / n_rows**1.5
        # The modes have squared length `size`, which makes this b'Sb in spline coefficients.
        roughness = (curves.size * curve, surfaces.size**2 * surface.ravel())
        self._design = design
        self._roughness, self._charge, self._parts = (
            np.pad(rows, ((0, 0), (0, design.width - WIDTH)))
            for rows in (roughness, (np.zeros(WIDTH), charge.ravel()), parts)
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
