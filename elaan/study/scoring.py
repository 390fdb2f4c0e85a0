"""Predictions for rows that a study has not seen."""

from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data.reading import ReadOptions, read_covariates
from elaan.data.report import Note
from elaan.study.snapshot import Snapshot
from elaan.study.unseen_states import in_unseen_state, unseen_cautions, unseen_warning


def score_table(
    snapshot: Snapshot, path: Path, sheet: str | None = None
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """GEOID, predicted, lower and upper for each row, and a caution if some row needs one.

    Only the columns in use must be there.
    """
    snapshot = snapshot.fitted
    study, point = snapshot.study, snapshot.point
    fit = study.fits[snapshot.structure]
    used = sorted(snapshot.path_point.covariates | {*fit.intervals.columns})
    names = [study.table.columns[j].name for j in used]
    options = ReadOptions(sheet=sheet, missing=tuple(study.provenance["missing"]))
    frame, notes = read_covariates(path, names, options, fitted=study.table)
    X = np.full((len(frame), len(study.table.columns)), np.nan)
    X[:, used] = frame[names].to_numpy(dtype=float)
    predicted, geoids = snapshot.model.predict(X), frame["GEOID"].to_numpy(dtype=str)
    if fit.place:
        predicted = predicted + fit.place.of(geoids, point)
    predicted = study.possible(predicted)
    unseen = in_unseen_state(study, geoids)
    lower, upper = snapshot.bounds_around(predicted, fit.intervals.spread(X), unseen)
    scores = {"GEOID": frame["GEOID"], "predicted": predicted, "lower": lower, "upper": upper}
    warnings = _scale_warnings(X[:, used], study.X[:, used], names)
    if (cautions := unseen_cautions(study, geoids)) is not None:
        scores["caution"] = cautions
        warnings.append(Note("warning", unseen_warning(study, geoids)))
    return pd.DataFrame(scores), (*notes, *warnings)


def _scale_warnings(new: np.ndarray, fitted: np.ndarray, names: list[str]) -> list[Note]:
    """Name the columns that look to be in other units than the study's."""
    low, high = np.nanmin(fitted, axis=0), np.nanmax(fitted, axis=0)
    outside = ((new < low) | (new > high)).mean(axis=0) > 0.5
    known = (~np.isnan(new)).sum(axis=0)
    shrunk = (known >= 30) & ~(np.abs(new) > 1).any(axis=0) & (np.nanmedian(fitted, axis=0) > 2)
    odd = tuple(np.array(names, dtype=str)[outside | shrunk].tolist())
    text = (
        "These columns lie far from the values that the study was fitted on. "
        "Check that their units match, such as 0-100 against 0-1."
    )
    return [Note("warning", text, odd)] if odd else []
