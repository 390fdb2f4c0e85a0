"""A path of models from empty to large, and the arrays it is saved as."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elaan.model.additive import AdditiveModel, curve_basis
from elaan.model.categories import unpacked
from elaan.model.scores import rmse
from elaan.model.settings import Effect
from elaan.model.splines import unit_columns

# Every array of a saved path. Those `by` curves or surfaces list them point after point.
ARRAYS = (
    "structure",  # its name, as ASCII codes
    "scales",  # (covariate, 2, n): values, and their places on the unit interval
    "trials",  # (trial, 3): smoothness, effects, validation RMSE
    "cross_validated",  # whether errors come from folds of the training rows
    "held_out_rows",  # how many rows they were measured on
    "intercept",  # by point, like the next seven
    "validation_rmse",
    "validation_se",
    "smoothness",
    "penalty",
    "converged",
    "n_curves",
    "n_surfaces",
    "curve_columns",  # by curve, like the next four
    "curve_selected",  # false where the curve only holds parts of surfaces
    "curve_coef",
    "curve_errors",
    "curve_importance",
    "surface_columns",  # by surface, like the next two
    "surface_coef",
    "surface_importance",
)
# The first release's paths lack these. Above, an effect with a category has only zeros for splines.
LEVEL_ARRAYS = (
    "categories",  # their column positions
    "n_own_levels",  # by category
    "own_levels",  # the values that have a level of their own, category after category
    "n_level_values",  # by point
    "level_values",  # point after point, as `unpacked` reads them
)
CHUNK_ROWS = 1024
# Errors closer than this much of twice the held-out log-likelihood are a tie. A judgement.
TIE = 8.0
# The error that a reader gives up for a small model. Part of the public interface, and not tuned.
READABLE = 1.05


@dataclass(frozen=True)
class PathPoint:
    """The effects that were selected at one size, and how well they did on held-out rows.

    Attributes
    ----------
    main_effects : tuple of int
        The columns that were selected as curves.
    interactions : tuple of (int, int)
        The pairs of columns that were selected as surfaces.
    n_effects : int
        How many there are of both.
    validation_rmse, validation_se : float
        The error on held-out rows, and its standard error.
    smoothness : float
        λ1.
    penalty : float
        λ2: the lowest price at which no further effect would enter.
    converged : bool
        Whether descent met its tolerance.

    Examples
    --------
    >>> from elaan import ElaanRegressor
    >>> X = [[i % 7, i % 11] for i in range(77)]
    >>> point = ElaanRegressor("main").fit(X, [b for a, b in X]).path_[1]
    >>> point.n_effects, point.main_effects
    (1, (1,))
    """

    main_effects: tuple[int, ...]
    interactions: tuple[tuple[int, int], ...]
    validation_rmse: float
    validation_se: float
    smoothness: float
    penalty: float
    converged: bool

    @property
    def n_effects(self) -> int:
        return len(self.main_effects) + len(self.interactions)

    @property
    def covariates(self) -> frozenset[int]:
        return frozenset(self.main_effects).union(*self.interactions)

    def shows(self, effect: Effect) -> bool:
        """Whether the model has this effect once purified, when each covariate has a curve."""
        return effect in self.interactions if len(effect) == 2 else effect[0] in self.covariates


class ModelPath:
    """Models of one structure, sparsest first. Point 0 is the empty model."""

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._arrays = {name: np.asarray(arrays[name]) for name in ARRAYS}
        if len(arrays.get("categories", ())):
            self._arrays |= {name: np.asarray(arrays[name]) for name in LEVEL_ARRAYS}
        if len(arrays.get("directions", ())):  # (covariate, 2): its position, and 1 or -1
            self._arrays["directions"] = np.asarray(arrays["directions"])
        self.structure = self._arrays["structure"].tobytes().decode("ascii")
        self.trials = self._arrays["trials"]
        self.cross_validated = bool(self._arrays["cross_validated"].item())
        self._curves = _runs(self._arrays["n_curves"])
        self._surfaces = _runs(self._arrays["n_surfaces"])
        errors = self._arrays["validation_rmse"]
        lowest = self._point(int(np.argmin(errors)))
        # The lowest error, with ties going to the sparser model: an idle effect is shrunk so hard
        # that it costs next to nothing, and would get in half the time.
        tie = tie_ratio(self._arrays["held_out_rows"].item())
        self.best = int(np.argmax(errors <= lowest.validation_rmse * tie + 1e-5 * errors[0]))
        # The sparsest point within one standard error of the lowest.
        within = errors <= lowest.validation_rmse + lowest.validation_se
        self.simplest = min(int(np.argmax(within)), self.best)

    @cached_property
    def points(self) -> tuple[PathPoint, ...]:
        return tuple(self._point(i) for i in range(len(self._curves)))

    @property
    def readable(self) -> int:
        """The sparsest point within 5% of the lowest held-out error."""
        errors = self._arrays["validation_rmse"]
        return min(int(np.argmax(errors <= READABLE * errors.min())), self.best)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "ModelPath":
        return cls(arrays)

    def to_arrays(self) -> dict[str, np.ndarray]:
        return dict(self._arrays)

    def rescored(self, validation_residuals: np.ndarray) -> "ModelPath":
        """The same models, judged by other residuals: (points, validation rows)."""
        scores = [rmse(row) for row in validation_residuals]
        roots, se = (np.array(part) for part in zip(*scores, strict=True))
        judged = {
            "validation_rmse": roots,
            "validation_se": se,
            "cross_validated": np.array([False]),
            "held_out_rows": np.array([validation_residuals.shape[1]]),
        }
        return ModelPath(self._arrays | judged)

    def model(self, i: int) -> AdditiveModel:
        arrays, curves, surfaces = self._arrays, self._curves[i], self._surfaces[i]
        effects: list[Effect] = [(j,) for j in arrays["curve_columns"][curves].tolist()]
        effects += self.points[i].interactions
        by_level = None
        if "categories" in arrays:
            own = (arrays["own_levels"][run] for run in _runs(arrays["n_own_levels"]))
            by_level = unpacked(
                arrays["level_values"][_runs(arrays["n_level_values"])[i]],
                effects,
                dict(zip(arrays["categories"].tolist(), own, strict=True)),
                splines=arrays["surface_coef"].shape[1],
            )
        return AdditiveModel(
            intercept=float(arrays["intercept"][i]),
            effects=tuple(effects),
            importance=np.concatenate(
                [arrays["curve_importance"][curves], arrays["surface_importance"][surfaces]]
            ),
            scales=arrays["scales"],
            curve_coef=arrays["curve_coef"][curves],
            curve_errors=arrays["curve_errors"][curves],
            surface_coef=arrays["surface_coef"][surfaces],
            by_level=by_level,
            directions=dict(arrays["directions"].tolist()) if "directions" in arrays else None,
        )

    def predict_all(self, X: np.ndarray, each: Callable = map) -> np.ndarray:
        """Every point's predictions, (points, rows). An effect's basis serves all its points."""
        X, arrays = np.asarray(X, np.float64), self._arrays
        columns, slots = np.unique(arrays["curve_columns"], return_inverse=True)
        curve_width, width = arrays["curve_coef"].shape[1], arrays["surface_coef"].shape[1]
        numbers = np.arange(len(self._curves))
        curve_coef = np.zeros((len(numbers), len(columns), curve_width))
        curve_coef[numbers.repeat(arrays["n_curves"]), slots] = arrays["curve_coef"]

        owners = numbers.repeat(arrays["n_surfaces"])
        pairs, group = np.unique(arrays["surface_columns"], axis=0, return_inverse=True)
        surfaces = []
        for i, (left, right) in enumerate(np.searchsorted(columns, pairs)):
            points = owners[group == i]
            coef = np.zeros((points[-1] + 1 - points[0], width * width))
            coef[points - points[0]] = arrays["surface_coef"][group == i].reshape(len(points), -1)
            surfaces.append((left, right, slice(points[0], points[-1] + 1), coef))

        def chunk(start: int) -> np.ndarray:
            unit = unit_columns(X[start : start + CHUNK_ROWS], arrays["scales"], columns.tolist())
            basis = curve_basis(unit, curve_width, width)
            total = np.tensordot(curve_coef, basis) + arrays["intercept"][:, None]
            coarse = basis[:, -width:]
            for left, right, points, coef in surfaces:
                total[points] += coef @ (coarse[left, :, None] * coarse[right]).reshape(
                    width**2, -1
                )
            return total

        def by_level(i: int) -> np.ndarray | float:
            return sum(values for _, values in self.model(i).level_contributions(X))

        predicted, starts = np.empty((len(numbers), len(X))), range(0, len(X), CHUNK_ROWS)
        for start, total in zip(starts, each(chunk, starts), strict=True):
            predicted[:, start : start + CHUNK_ROWS] = total
        if "categories" in arrays:
            for row, added in zip(predicted, each(by_level, numbers), strict=True):
                row += added
        return predicted

    def _point(self, i: int) -> PathPoint:
        arrays, curves = self._arrays, self._curves[i]
        selected = arrays["curve_columns"][curves][arrays["curve_selected"][curves]]
        return PathPoint(
            main_effects=tuple(selected.tolist()),
            interactions=tuple(map(tuple, arrays["surface_columns"][self._surfaces[i]].tolist())),
            validation_rmse=float(arrays["validation_rmse"][i]),
            validation_se=float(arrays["validation_se"][i]),
            smoothness=float(arrays["smoothness"][i]),
            penalty=float(arrays["penalty"][i]),
            converged=bool(arrays["converged"][i]),
        )


def tie_ratio(held_out_rows: int) -> float:
    """The largest ratio of two RMSEs that counts as a tie."""
    return (1 + min(TIE / held_out_rows, 0.1)) ** 0.5


def _runs(counts: np.ndarray) -> list[slice]:
    ends = np.cumsum(counts).tolist()
    return [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
