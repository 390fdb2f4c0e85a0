"""What can be asked of the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Column positions: (j,) for a curve, (j, k) with j < k for a surface.
Effect = tuple[int, ...]

STRUCTURES = ("main", "interactions", "hierarchy")


@dataclass(frozen=True)
class Settings:
    """The objective and the length of the path. `ElaanRegressor` documents each field."""

    alpha: float = 1.0
    smoothness: float | None = None
    robust: bool = True
    shrink: bool = True
    n_splines: tuple[int, int] = (11, 7)
    max_effects: int | None = None
    tol: float = 4e-4
    max_iter: int = 200
    directions: Mapping[int, int] = field(default_factory=dict)  # `monotonic_cst`, by position

    def largest_model(self, structure: str) -> int:
        """Hierarchy gets longer by default, since many of its effects are only there as parents."""
        return self.max_effects or (560 if structure == "hierarchy" else 520)
