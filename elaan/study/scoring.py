"""Predictions for rows that a study has not seen."""

from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data.reading import ReadOptions, read_covariates
from elaan.data.report import Note
from elaan.study.snapshot import Snapshot, interval_bounds


def score_table(
    snapshot: Snapshot, path: Path, sheet: str | None = None
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """GEOID, predicted, lower and upper for each row. Only the columns in use must be there."""
    study, point = snapshot.study, snapshot.point
    fit = study.fits[snapshot.structure]
    used = sorted(snapshot.path_point.covariates | {*fit.intervals.columns})
    names = [study.table.columns[j].name for j in used]
    options = ReadOptions(sheet=sheet, missing=tuple(study.provenance["missing"]))
    frame, notes = read_covariates(path, names, options, fitted=study.table)
    X = np.full((len(frame), len(study.table.columns)), np.nan)
    X[:, used] = frame[names].to_numpy(dtype=float)
    predicted = snapshot.model.predict(X)
    if fit.place:
        predicted = predicted + fit.place.of(frame["GEOID"], point)
    half_width = fit.intervals.half_width(fit.intervals.spread(X), point)
    lower, upper = interval_bounds(predicted, half_width, study)
    scores = {"GEOID": frame["GEOID"], "predicted": predicted, "lower": lower, "upper": upper}
    return pd.DataFrame(scores), (*notes, *_scale_warnings(X[:, used], study.X[:, used], names))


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
