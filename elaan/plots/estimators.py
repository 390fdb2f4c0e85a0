"""A fitted estimator dressed as a snapshot, so that one set of figures serves both."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from elaan.data.tract_table import Column, TractTable
from elaan.errors import ElaanError
from elaan.study.fit import Fit, StructureFit
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

if TYPE_CHECKING:
    from elaan.model.estimator import ElaanRegressor

_UNSEEN = "Rare or unseen"
Fitted: TypeAlias = "Snapshot | ElaanRegressor"


def as_snapshot(fitted: Fitted) -> Snapshot:
    """An estimator keeps no rows, so its study's rows are each column's values, sorted apart."""
    if isinstance(fitted, Snapshot):
        return fitted
    from elaan.model.estimator import ElaanRegressor

    if not isinstance(fitted, ElaanRegressor):
        raise ElaanError(
            f"A {type(fitted).__name__} cannot be plotted. Give one model of a study, such as "
            "study.opening(), or a fitted ElaanRegressor, such as a pipeline’s last step."
        )
    if not hasattr(fitted, "path_"):
        raise ElaanError("This ElaanRegressor is not fitted yet. Call its fit(X, y) first.")
    path = fitted._path
    # The model takes any position past a category's last for a rare or unseen value.
    levels = {j: (*map(str, named), _UNSEEN) for j, named in getattr(fitted, "_levels", {}).items()}
    marginals = getattr(fitted, "_marginals", None)
    values = _spanning_values(fitted) if marginals is None else marginals
    names = enumerate(map(str, fitted._names()))
    area: Any = "row"
    table = TractTable(
        tracts=pd.DataFrame({"actual": np.full(len(values), np.nan)}),
        covariates=pd.DataFrame(values),
        columns=tuple(Column(name, name, "", levels=levels.get(j, ())) for j, name in names),
        target=Column("y", "y", ""),
        rate_kind="other",
        area=area,
        notes=(),
    )
    no_predictions = np.empty((len(path.points), 0))
    fit = Fit(
        table=table,
        split=np.full(len(values), "train"),
        structures={path.structure: StructureFit(path, no_predictions, fitted._intervals, None)},
        provenance={"estimator": "ranges" if marginals is None else "marginals"},
    )
    return Study.of("ElaanRegressor", fit).at(path.structure, fitted._index)


def knows_density(study: Study) -> bool:
    return study.provenance.get("estimator") != "ranges"


def _spanning_values(fitted: "ElaanRegressor") -> np.ndarray:
    """The first release kept only each column's scale, and an error for a missing level it saw."""
    arrays = fitted._path.to_arrays()
    values = arrays["scales"][:, 0].T
    last = values[-1].copy()
    last[arrays["curve_columns"][arrays["curve_errors"][:, -1] > 0]] = np.nan
    return np.vstack([values, last])
