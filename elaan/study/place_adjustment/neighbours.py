"""What its neighbours add to each tract's prediction, in a form that keeps a study small."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from elaan.study.place_adjustment.offsets import PlaceOffsets

# Rounding to a hundredth of the error adds four millionths to it.
_STEPS_IN_ERROR = 100


@dataclass(frozen=True, eq=False)
class NeighbourOffsets:
    """Offsets by model and by tract, as whole `steps`. Other tracts take those of `elsewhere`."""

    geoids: np.ndarray
    steps: np.ndarray
    step: float
    elsewhere: PlaceOffsets
    source: ClassVar[str] = "neighbours"

    @classmethod
    def rounded(
        cls, geoids: np.ndarray, values: np.ndarray, error: float, elsewhere: PlaceOffsets
    ) -> Self:
        step = max(error / _STEPS_IN_ERROR, np.abs(values).max() / np.iinfo(np.int16).max) or 1.0
        return cls(geoids, np.round(values / step).astype(np.int16), float(step), elsewhere)

    def of(self, geoids: ArrayLike, model: int) -> np.ndarray:
        ids = np.asarray(geoids, dtype=str)
        rows = np.searchsorted(self.geoids, ids).clip(max=len(self.geoids) - 1)
        offsets, unknown = self.step * self.steps[model, rows], self.geoids[rows] != ids
        offsets[unknown] = self.elsewhere.of(ids[unknown], model)
        return offsets

    def to_arrays(self) -> dict[str, np.ndarray]:
        # One model's offsets are much like the next one's, so their changes compress well.
        changes = np.diff(self.steps, axis=0, prepend=np.int16(0))
        return {"geoids": self.geoids, "changes": changes, "step": np.array(self.step)}

    @classmethod
    def from_arrays(cls, arrays: dict[str, np.ndarray], elsewhere: PlaceOffsets) -> Self:
        steps = np.cumsum(arrays["changes"], axis=0, dtype=np.int16)
        return cls(arrays["geoids"], steps, float(arrays["step"]), elsewhere)
