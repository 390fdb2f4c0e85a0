"""The scikit-learn face of the solver."""

import copy
import json
import warnings
from dataclasses import replace
from functools import partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from elaan.model.copies import find_copies
from elaan.model.fitting import FEW_VALIDATION_ROWS, Solution, solve
from elaan.model.inputs import (
    checked_directions,
    checked_settings,
    checked_weights,
    encoded,
    find_levels,
)
from elaan.model.intervals import fit_intervals
from elaan.model.settings import Settings
from elaan.model.solver.workers import Workers
from elaan.model.summary import summarise
from elaan.model.tables import lookup_tables
from elaan.progress import silent

# Enough rows to learn where errors run larger.
SPREAD_ROWS = 12_000
MARGINAL_POINTS = 1000


class ElaanRegressor(RegressorMixin, BaseEstimator):
    """A sparse sum of curves and pairwise surfaces, with its size chosen on held-out rows.

    It minimises loss + λ1 · roughness + λ2 · (curves + alpha · surfaces) along a path from the
    empty model up. `robust=False, shrink=False, n_splines=(10, 5)` is the paper's objective.

    Parameters
    ----------
    structure : {"interactions", "hierarchy", "main"}, default="interactions"
        Any curves and surfaces; a surface only with both of its curves; or curves only.
    alpha : float, default=1.0
        The price of a surface, with a curve's as 1.
    smoothness : float or None, default=None
        λ1, or None to tune it along the path.
    robust : bool, default=True
        Use Huber's loss unless held-out rows prefer squared loss, and give less weight to kinds
        of row that are hard to predict.
    shrink : bool, default=True
        Add ridge terms, let each effect find its own smoothness around λ1, and make small models
        easier to read: no curves that cancel, and under hierarchy fewer covariates. With few rows
        for each column, the path's larger models are blended with many faint lines.
    n_splines : (int, int), default=(11, 7)
        Cubic splines in a curve (4 to 40), and along each side of a surface (4 to 7). At the
        default, `shrink` gives curves 32 where held-out rows show finer detail.
    max_effects : int or None, default=None
        Where the path ends at the latest. None means 520, or 560 under hierarchy.
    tol : float, default=4e-4
        Descent at a point stops once a sweep gains less than this share of the loss.
    max_iter : int, default=200
        The most sweeps at a point.
    monotonic_cst : dict, array-like of shape (columns,) or None, default=None
        1 for a column that may never lower the prediction as it rises, -1 for one that may never
        raise it, and 0 for no rule. A dict's keys are names or positions. The rule holds at every
        point of the path, whatever the other columns are. Such a column is in no surface.
    random_state : int, RandomState or None, default=0
        Draws the held-out rows when `fit` is given no `X_val`.

    Attributes
    ----------
    main_effects_ : list of int
        The selected columns, sorted.
    interactions_ : list of (int, int)
        The selected pairs of columns, sorted.
    intercept_ : float
        The mean prediction over the training rows.
    path_ : tuple of PathPoint
        The path's points, sparsest first.
    best_index_ : int
        The point in use after `fit`: the lowest held-out error, ties to the sparser.
    simplest_index_ : int
        The sparsest point within one standard error of the lowest.
    readable_index_ : int
        The sparsest point within 5% of the lowest.
    feature_importances_ : ndarray of shape (columns,)
        Each column's share of the effects' importance.
    converged_ : bool
        Whether descent met `tol` at this point.
    n_iter_ : int
        The sweeps of the whole path.

    Examples
    --------
    >>> import numpy as np
    >>> from elaan import ElaanRegressor
    >>> X = np.random.default_rng(0).uniform(-1, 1, size=(500, 5))
    >>> y = X[:, 0] ** 2 + X[:, 1] * X[:, 2] + np.random.default_rng(1).normal(0, 0.1, 500)
    >>> model = ElaanRegressor().fit(X, y)
    >>> model.main_effects_, model.interactions_
    ([0], [(1, 2)])
    """

    def __init__(
        self,
        structure: str = "interactions",
        *,
        alpha: float = Settings.alpha,
        smoothness: float | None = Settings.smoothness,
        robust: bool = Settings.robust,
        shrink: bool = Settings.shrink,
        n_splines: tuple[int, int] = Settings.n_splines,
        max_effects: int | None = Settings.max_effects,
        tol: float = Settings.tol,
        max_iter: int = Settings.max_iter,
        monotonic_cst: Any = None,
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
        self.monotonic_cst = monotonic_cst
        self.random_state = random_state

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {"monotonic_cst": None, **state}
        if "_unit" in state:  # The first release kept the intervals' unit beside them.
            kept = state["_intervals"]
            state["_intervals"] = replace(kept, factor=kept.factor * state.pop("_unit"))
        if "_path" in state:
            state.setdefault("_levels", {})
        super().__setstate__(state)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, *, X_val: Any = None, y_val: Any = None
    ) -> "ElaanRegressor":
        """Fit the whole path and keep its best point.

        Parameters
        ----------
        X : array-like or DataFrame of shape (rows, columns)
            The covariates, with NaN for a missing value. A column of text, or of pandas'
            `category` type, is fitted level by level.
        y : array-like of shape (rows,)
            The target.
        sample_weight : array-like of shape (rows,), optional
            A weight of 2 counts as the row given twice.
        X_val, y_val : array-like, optional
            Rows that judge the points. Without them, five folds of X do, or from 2,000 rows a
            held-out 15%; the model itself is fitted to all of X either way. Copies of
            training rows are left out of them, with a warning.

        Returns
        -------
        ElaanRegressor
            This estimator, fitted.

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> y = 10 * X[:, 0]
        >>> ElaanRegressor().fit(X[:60], y[:60], X_val=X[60:], y_val=y[60:]).path_[1].main_effects
        (0,)
        """
        settings = checked_settings(self.get_params())
        if (X_val is None) != (y_val is None):
            raise ValueError("Give both X_val and y_val, or neither.")
        self._levels = find_levels(X)
        X, y = self._checked(X, y, reset=True)
        X_val, y_val = (X[:0], y[:0]) if X_val is None else self._checked(X_val, y_val)
        weights = checked_weights(sample_weight, len(X))
        X_val, y_val = self._unseen(X, y, weights, X_val, y_val)
        names = getattr(self, "feature_names_in_", None)
        directions = checked_directions(self.monotonic_cst, names, X.shape[1], self._levels)
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = check_random_state(seed).randint(2**31 - 1)

        solutions = solve(
            X,
            y,
            X_val,
            y_val,
            [self.structure],
            replace(settings, directions=directions),
            weights,
            int(seed),
            categorical=self._levels,
        )
        solution = solutions[self.structure]
        self._path = solution.path
        self.path_ = self._path.points
        self.best_index_, self.simplest_index_ = self._path.best, self._path.simplest
        self.n_iter_ = max(solution.sweeps, 1)
        self._move_to(self.best_index_)
        with Workers(len(y), silent) as workers:
            marginals = workers.beside(partial(_marginals, X, np.flatnonzero(weights)))
            self._calibrate(solution, X, y, X_val, workers)
            self._marginals = marginals()
        if not self.converged_:
            warnings.warn(
                f"Descent had not converged after max_iter={self.max_iter} sweeps. "
                "Raise max_iter or tol.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Predict the target's mean.

        Parameters
        ----------
        X : array-like or DataFrame of shape (rows, columns)
            The columns that `fit` was given, in the same order.

        Returns
        -------
        ndarray of shape (rows,)

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> model.predict([[0.5, 0.9]]).round()
        array([6.])
        """
        check_is_fitted(self)
        return self._model.predict(self._checked(X))

    def predict_interval(self, X: Any) -> np.ndarray:
        """Lower and upper bounds of a 90% prediction interval for each row.

        Parameters
        ----------
        X : array-like or DataFrame of shape (rows, columns)
            The columns that `fit` was given, in the same order.

        Returns
        -------
        ndarray of shape (rows, 2)

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> lower, upper = model.predict_interval(X).T
        >>> bool((lower < upper).all())
        True
        """
        check_is_fitted(self)
        X = self._checked(X)
        half = self._intervals.half_width(self._intervals.spread(X), self._index)
        return self._model.predict(X)[:, None] + np.outer(half, [-1, 1])

    def contributions(self, X: Any) -> pd.DataFrame:
        """One column per purified effect. With `intercept_`, a row sums to its prediction.

        Parameters
        ----------
        X : array-like or DataFrame of shape (rows, columns)
            The columns that `fit` was given, in the same order.

        Returns
        -------
        DataFrame of shape (rows, effects)
            With columns such as "rent" for a curve, and "age × income" for a surface.

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> parts = model.contributions(X)
        >>> list(parts), np.allclose(model.intercept_ + parts.sum(axis=1), model.predict(X))
        (['x0', 'x1'], True)
        """
        check_is_fitted(self)
        names = self._names()
        return pd.DataFrame(
            self._model.contributions(self._checked(X)),
            index=X.index if isinstance(X, pd.DataFrame) else None,
            columns=[" × ".join(names[j] for j in effect) for effect in self._model.effects],
        )

    def at(self, i: int) -> "ElaanRegressor":
        """The fitted model at point i of `path_`, with no refit.

        Parameters
        ----------
        i : int
            A position in `path_`. A negative one counts from the end.

        Returns
        -------
        ElaanRegressor
            A copy. This estimator stays at its own point.

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> model.at(1).main_effects_, model.main_effects_
        ([0], [0, 1])
        """
        check_is_fitted(self)
        if not -len(self.path_) <= i < len(self.path_):
            raise IndexError(f"The path has points 0 to {len(self.path_) - 1}, not {i}.")
        other = copy.copy(self)
        other._move_to(i)
        return other

    @property
    def readable_index_(self) -> int:
        """The sparsest point of `path_` within 5% of the lowest held-out error.

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> model.at(model.readable_index_).main_effects_
        [0, 1]
        """
        check_is_fitted(self)
        return self._path.readable

    @property
    def feature_importances_(self) -> np.ndarray:
        """Each column's share of the effects' importance, which sums to 1 unless there are none.

        An effect's importance is its standard deviation over the training rows. A column has that
        of its curve, and half that of each of its surfaces.

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> model.feature_importances_.round(1)
        array([0.9, 0.1])
        """
        check_is_fitted(self)
        importance = self._model.importance @ self._model.shares()
        return importance / (importance.sum() or 1.0)

    def summary(self, top: int | None = 20) -> str:
        """The model's size and error beside the readable and the best, then its leading effects.

        Parameters
        ----------
        top : int or None, default=20
            How many effects to list. None lists all.

        Returns
        -------
        str
            Lines to print.

        Examples
        --------
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> print(model.summary())  # doctest: +ELLIPSIS
        ELAAN, main: intercept ...
        Effect  Shape  Importance
        x0      rises        2.9...
        """
        check_is_fitted(self)
        if top is not None and top < 0:
            raise ValueError(f"top must be None, or a count from 0 up. Got {top!r}.")
        return summarise(self._path, self._index, self._names(), top)

    def export_tables(self, path: str | PathLike, tolerance: float | None = None) -> float:
        """Write the model as look-up tables, in one JSON file that says how to predict from them.

        Parameters
        ----------
        path : str or path
            The file to write.
        tolerance : float, optional
            The most that the tables' prediction may differ from `predict`, for any row, in the
            target's units. By default about 1% of the predictions' standard deviation.

        Returns
        -------
        float
            The tolerance, which the file states too.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import numpy as np
        >>> from elaan import ElaanRegressor
        >>> X = np.random.default_rng(0).uniform(size=(80, 2))
        >>> model = ElaanRegressor("main").fit(X, 10 * X[:, 0] + X[:, 1])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     model.export_tables(pathlib.Path(folder, "model.json"))
        0.03
        """
        check_is_fitted(self)
        tables = lookup_tables(self._model, self._names(), self._levels, tolerance)
        Path(path).write_text(json.dumps(tables, allow_nan=False) + "\n", "utf-8")
        return tables["tolerance"]

    def _move_to(self, i: int) -> None:
        point = self.path_[i]
        self._index, self._model = i, self._path.model(i)
        self.main_effects_ = list(point.main_effects)
        self.interactions_ = list(point.interactions)
        self.intercept_ = self._model.intercept
        self.converged_ = point.converged

    def _unseen(
        self,
        X: np.ndarray,
        y: np.ndarray,
        weights: np.ndarray,
        X_val: np.ndarray,
        y_val: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The validation rows that copy no training row, or none if that leaves too few."""
        if not len(y_val):
            return X_val, y_val
        rows = np.flatnonzero(np.append(weights, np.ones(len(y_val))))
        ranks, has_copies = find_copies([X, X_val], np.r_[y, y_val], rows, self._levels)
        seen = np.isin(ranks[-len(y_val) :], ranks[: -len(y_val)]) & has_copies
        if not seen.any():
            return X_val, y_val
        kept = ~seen & ((~seen).sum() >= min(FEW_VALIDATION_ROWS, len(y_val) / 2))
        judges = "The others judge" if kept.any() else "Rows held out of X judge"
        warnings.warn(
            f"{seen.sum()} of the {len(y_val)} rows of X_val are copies of training rows, and "
            f"would make the error look too low. {judges} the path instead.",
            stacklevel=3,
        )
        return X_val[kept], y_val[kept]

    def _calibrate(
        self, solution: Solution, X: np.ndarray, y: np.ndarray, held: np.ndarray, workers: Workers
    ) -> None:
        rows = solution.fitted_rows[:SPREAD_ROWS]
        if solution.held_out_rows is not None:
            held = X[solution.held_out_rows]
        parts = workers.each(self._model.predict, np.array_split(X[rows], 4))
        residual = y[rows] - np.concatenate(list(parts))
        self._intervals = fit_intervals(X[rows], residual, held, solution.held_out_residuals)

    def _checked(self, X: Any, *y: Any, reset: bool = False) -> Any:
        """X as float64, with y if it is given. A refusal names the column."""
        names = None if reset else getattr(self, "feature_names_in_", None)
        X = encoded(X, self._levels, names, None if reset else self.n_features_in_)
        options = {"y_numeric": True} if y else {}
        checked = validate_data(
            self, X, *y, reset=reset, dtype=np.float64, ensure_all_finite=False, **options
        )
        infinite = np.isinf(checked[0] if y else checked).any(axis=0)
        if infinite.any():
            raise ValueError(
                f"Column {self._names()[infinite.argmax()]!r} contains infinity. "
                "Use NaN for a missing value."
            )
        return checked

    def _names(self) -> list[str]:
        numbered = [f"x{j}" for j in range(self.n_features_in_)]
        return list(getattr(self, "feature_names_in_", numbered))


def _marginals(X: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Evenly spaced ranks of each column alone, NaN last. Plots take their axes from these."""
    ranks = np.linspace(0, len(rows) - 1, min(len(rows), MARGINAL_POINTS)).round().astype(int)
    return np.column_stack([np.sort(column[rows])[ranks] for column in X.T])
