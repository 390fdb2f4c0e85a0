"""What the estimator is given, checked and turned into numbers. A refusal names the culprit."""

from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils import check_array

from elaan.model.categories import MAX_OWN_LEVELS
from elaan.model.settings import STRUCTURES, Settings

# By column position, a category's values. The model sees their positions, and -1 for any other.
Levels = dict[int, tuple]


class ArgumentError(ValueError, TypeError):
    """Both kinds, as scikit-learn's own refusal of an argument is."""


def _number(value: Any, kind: Any, lowest: float) -> bool:
    return isinstance(value, kind) and bool(lowest <= value < np.inf)


def _splines(sizes: Any) -> bool:
    pair = isinstance(sizes, tuple | list) and len(sizes) == 2
    return pair and sizes[0] in range(4, 41) and sizes[1] in range(4, 8)


_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "structure": (lambda v: isinstance(v, str) and v in STRUCTURES, f"one of {STRUCTURES}"),
    "alpha": (lambda v: _number(v, Real, 0) and v > 0, "a number above 0"),
    "smoothness": (lambda v: v is None or _number(v, Real, 0), "None, or a number from 0 up"),
    "robust": (lambda v: isinstance(v, bool | np.bool_), "True or False"),
    "shrink": (lambda v: isinstance(v, bool | np.bool_), "True or False"),
    "n_splines": (
        _splines,
        "two whole numbers: 4 to 40 for a curve, and 4 to 7 for each side of a surface",
    ),
    "max_effects": (lambda v: v is None or _number(v, Integral, 1), "None, or a count from 1 up"),
    "tol": (lambda v: _number(v, Real, 0), "a number from 0 up"),
    "max_iter": (lambda v: _number(v, Integral, 1), "a count from 1 up"),
    "random_state": (
        lambda v: v is None or isinstance(v, np.random.RandomState) or _number(v, Integral, 0),
        "None, a whole number from 0 up, or a RandomState",
    ),
}


def checked_settings(arguments: Mapping[str, Any]) -> Settings:
    for name, (allowed, wanted) in _RULES.items():
        if not allowed(arguments[name]):
            raise ArgumentError(f"{name} must be {wanted}. Got {arguments[name]!r}.")
    chosen = {**arguments, "n_splines": tuple(map(int, arguments["n_splines"]))}
    return Settings(
        **{name: chosen[name] for name in Settings.__dataclass_fields__.keys() & chosen}
    )


def checked_directions(
    monotonic_cst: Any, names: np.ndarray | None, n_columns: int, levels: Levels
) -> dict[int, int]:
    """The columns that have a direction, by position."""
    if monotonic_cst is None:
        return {}
    known = [] if names is None else list(names)
    if isinstance(monotonic_cst, Mapping) or (
        isinstance(monotonic_cst, pd.Series) and monotonic_cst.index.inferred_type == "string"
    ):
        given = list(monotonic_cst.items())
    elif np.shape(np.asarray(monotonic_cst, object)) == (n_columns,):
        given = list(enumerate(monotonic_cst))
    else:
        raise ArgumentError(
            f"monotonic_cst must be a dict, or have one entry for each of the {n_columns} columns. "
            f"Got {monotonic_cst!r}."
        )
    directions: dict[int, int] = {}
    for column, direction in given:
        if column not in known and not (_number(column, Integral, 0) and column < n_columns):
            raise ArgumentError(
                f"monotonic_cst names {column!r}, which is no column of X. Use "
                f"{'a name in X, or ' if known else ''}a position from 0 to {n_columns - 1}."
            )
        j = known.index(column) if column in known else int(column)
        name = known[j] if known else j
        if (
            isinstance(direction, bool)
            or not isinstance(direction, Real)
            or direction not in (-1, 0, 1)
        ):
            raise ArgumentError(
                f"monotonic_cst must be 1, -1 or 0. Got {direction!r} for column {name!r}."
            )
        if direction and j in levels:
            raise ArgumentError(
                f"monotonic_cst gives a direction to column {name!r}, whose values have no order. "
                "Give the column as numbers, or leave it out of monotonic_cst."
            )
        if directions.setdefault(j, int(float(direction))) != direction:
            raise ArgumentError(f"monotonic_cst gives column {name!r} two directions. Keep one.")
    return {j: directions[j] for j in sorted(directions) if directions[j]}


def checked_weights(sample_weight: Any, rows: int) -> np.ndarray:
    if sample_weight is None or isinstance(sample_weight, Real):
        sample_weight = np.full(rows, 1.0 if sample_weight is None else sample_weight)
    weights = check_array(
        sample_weight, ensure_2d=False, dtype=np.float64, input_name="sample_weight"
    )
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight has shape {weights.shape}, but X has {rows} rows.")
    if (weights < 0).any():
        raise ValueError("Negative values in data passed to `sample_weight`.")
    if not weights.any():
        raise ValueError("Sample weights must contain at least one non-zero number.")
    return weights


def find_levels(X: Any) -> Levels:
    """The columns that are categories: those of pandas' `category` type, and text."""
    frame, levels = _as_frame(X), {}
    for j, (_, column) in enumerate(() if frame is None else frame.items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels[j] = tuple(column.cat.remove_unused_categories().cat.categories)
        elif column.dtype.kind in "OUS" and _is_text(column.dropna()):
            levels[j] = tuple(sorted(column.dropna().unique(), key=str))
    return levels


def encoded(X: Any, levels: Levels, fitted_names: np.ndarray | None, n_columns: int | None) -> Any:
    """X with each category as positions. Columns that do not match are left for scikit-learn."""
    frame = _as_frame(X, always=bool(levels))
    if frame is None:
        return X
    matches = n_columns in (None, frame.shape[1])
    if fitted_names is not None and isinstance(X, pd.DataFrame):
        matches = _names_match(frame, fitted_names) and matches
    if not matches:
        return X if isinstance(X, pd.DataFrame) else np.zeros(frame.shape)
    frame = frame.copy(deep=False)
    for j, (name, column) in enumerate(list(frame.items())):
        if j in levels:
            frame.isetitem(j, _positions(name, column, levels[j]))
        elif column.dtype.kind not in "biuf":
            try:
                frame.isetitem(j, column.astype(np.float64))
            except (TypeError, ValueError) as error:
                raise ArgumentError(f"Column {name!r} is not numeric: {error}") from error
    return frame if isinstance(X, pd.DataFrame) else frame.to_numpy(np.float64)


def _as_frame(X: Any, always: bool = False) -> pd.DataFrame | None:
    """X as a frame, if it is one or is a table that may hold text."""
    if isinstance(X, pd.DataFrame):
        return X
    if not isinstance(X, np.ndarray | list | tuple):
        return None
    array = np.asarray(X)
    if array.ndim != 2 or not (always or array.dtype.kind in "OUS"):
        return None
    return pd.DataFrame(np.asarray(X, dtype=object))


def _is_text(values: pd.Series) -> bool:
    """Numbers written as text stay numbers, unless they look like codes: whole, and few."""
    if not any(isinstance(value, str) for value in values):
        return False
    try:
        numbers = values.astype(np.float64).dropna()
    except (TypeError, ValueError):
        return True
    return bool((numbers % 1 == 0).all()) and numbers.nunique() <= MAX_OWN_LEVELS


def _positions(name: Any, column: pd.Series, levels: tuple) -> np.ndarray:
    values, missing = column.astype(object), column.isna().to_numpy()
    positions = pd.Index(levels, dtype=object, tupleize_cols=False).get_indexer(values)
    if levels and not missing.all() and (positions[~missing] < 0).all():
        found = values[~missing].iloc[0]
        if all(isinstance(level, str) != isinstance(found, str) for level in levels):
            raise ValueError(
                f"Column {name!r} holds values like {found!r}, but was fitted on values like "
                f"{levels[0]!r}. Give it the type that it had then."
            )
    return np.where(missing, np.nan, positions)


def _names_match(frame: pd.DataFrame, fitted_names: np.ndarray) -> bool:
    """Names the column that is out of order, which scikit-learn would not."""
    if not all(isinstance(name, str) for name in frame.columns):
        return True
    if set(frame.columns) != set(fitted_names):
        return False
    for found, expected in zip(frame.columns, fitted_names, strict=False):
        if found != expected:
            raise ValueError(
                "The feature names should match those that were passed during fit.\n"
                "Feature names must be in the same order as they were in fit.\n"
                f"Found {found!r} where {expected!r} was."
            )
    return True
