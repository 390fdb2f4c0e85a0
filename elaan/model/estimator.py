"""The scikit-learn face of the solver."""

import copy
import warnings
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags, check_random_state
from sklearn.utils._param_validation import Interval, StrOptions
from sklearn.utils.validation import _check_sample_weight, check_is_fitted, validate_data

from elaan.model.fitting import solve
from elaan.model.settings import STRUCTURES, Settings


class ElaanRegressor(RegressorMixin, BaseEstimator):
    """A sparse sum of curves and pairwise surfaces, with its size chosen on held-out rows."""

    _parameter_constraints: ClassVar[dict] = {
        "structure": [StrOptions(set(STRUCTURES))],
        "alpha": [Interval(Real, 0, None, closed="neither")],
        "smoothness": [Interval(Real, 0, None, closed="left"), None],
        "robust": ["boolean"],
        "shrink": ["boolean"],
        "n_splines": [tuple, list],
        "max_effects": [Interval(Integral, 1, None, closed="left")],
        "tol": [Interval(Real, 0, None, closed="left")],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        structure: str = "interactions",
        *,
        alpha: float = Settings.alpha,
        smoothness: float | None = Settings.smoothness,
        robust: bool = Settings.robust,
        shrink: bool = Settings.shrink,
        n_splines: tuple[int, int] = Settings.n_splines,
        max_effects: int = Settings.max_effects,
        tol: float = Settings.tol,
        max_iter: int = Settings.max_iter,
        random_state: Any = 0,
    ) -> None:
        self.structure = structure
        self.alpha = alpha
        self.smoothness = smoothness
        self.robust = robust
        self.shrink = shrink
        self.n_splines = n_splines
        self.max_effects = max_effects
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, *, X_val: Any = None, y_val: Any = None
    ) -> "ElaanRegressor":
        """Fit the whole path and keep its best point."""
        self._validate_params()
        settings = self._settings()
        if (X_val is None) != (y_val is None):
            raise ValueError("Give both X_val and y_val, or neither.")
        X, y = self._checked(X, y, reset=True)
        X_val, y_val = (X[:0], y[:0]) if X_val is None else self._checked(X_val, y_val)
        weights = _check_sample_weight(sample_weight, X, ensure_non_negative=True)
        if not weights.any():
            raise ValueError("Sample weights must contain at least one non-zero number.")
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)

        paths, sweeps = solve(X, y, X_val, y_val, [self.structure], settings, weights, int(seed))
        self._path = paths[self.structure]
        self.path_ = self._path.points
        self.best_index_, self.simplest_index_ = self._path.best, self._path.simplest
        self.n_iter_ = max(sweeps, 1)
        self._move_to(self.best_index_)
        if not self.converged_:
            warnings.warn(
                f"Descent had not converged after max_iter={self.max_iter} sweeps. "
                "Raise max_iter or tol.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def predict(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        return self._model.predict(self._checked(X))

    def contributions(self, X: Any) -> pd.DataFrame:
        """One column per purified effect. With `intercept_`, a row sums to its prediction."""
        check_is_fitted(self)
        names = getattr(self, "feature_names_in_", [f"x{j}" for j in range(self.n_features_in_)])
        return pd.DataFrame(
            self._model.contributions(self._checked(X)),
            index=X.index if isinstance(X, pd.DataFrame) else None,
            columns=[" × ".join(names[j] for j in effect) for effect in self._model.effects],
        )

    def at(self, i: int) -> "ElaanRegressor":
        """The fitted model at point i of `path_`, with no refit."""
        check_is_fitted(self)
        if not -len(self.path_) <= i < len(self.path_):
            raise IndexError(f"The path has points 0 to {len(self.path_) - 1}, not {i}.")
        other = copy.copy(self)
        other._move_to(i)
        return other

    def _move_to(self, i: int) -> None:
        point = self.path_[i]
        self._model = self._path.model(i)
        self.main_effects_ = list(point.main_effects)
        self.interactions_ = list(point.interactions)
        self.intercept_ = self._model.intercept
        self.converged_ = point.converged

    def _settings(self) -> Settings:
        sizes = tuple(self.n_splines)
        if len(sizes) != 2 or sizes[0] not in range(4, 41) or sizes[1] not in range(4, 8):
            raise ValueError(
                "n_splines must be two whole numbers: 4 to 40 for a curve, and 4 to 7 for each "
                f"side of a surface. Got {self.n_splines!r}."
            )
        chosen = self.get_params() | {"n_splines": (int(sizes[0]), int(sizes[1]))}
        return Settings(**{name: chosen[name] for name in Settings.__dataclass_fields__})

    def _checked(self, X: Any, *y: Any, reset: bool = False) -> Any:
        """X as float64, with y if it is given."""
        options = {"y_numeric": True} if y else {}
        checked = validate_data(
            self, X, *y, reset=reset, dtype=np.float64, ensure_all_finite="allow-nan", **options
        )
        return checked
