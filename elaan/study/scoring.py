"""Predictions for rows that a study has not seen."""

from pathlib import Path

import numpy as np
import pandas as pd

from elaan.data.reading import ReadOptions, read_covariates
from elaan.data.report import Note
from elaan.study.snapshot import Snapshot
from elaan.study.unseen_states import in_unseen_state, unseen_cautions, unseen_warning
from elaan.text import count

# The share of the model, by importance, that a row may lack before it is warned of.
_MOST_UNKNOWN = 0.1
_FEWEST_ROWS = 20
_BARE = "Too many of its figures are empty for this prediction or its range to be trusted."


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
    cautions = unseen_cautions(study, geoids)
    if cautions is not None:
        warnings.append(Note("warning", unseen_warning(study, geoids)))
    gaps = _unusual_gaps(snapshot, X)
    if (is_bare := gaps.sum(axis=1) > _MOST_UNKNOWN).any():
        warnings.append(_gaps_warning(snapshot, gaps[is_bare], len(X)))
        others = np.full(len(X), "", dtype=object) if cautions is None else cautions
        cautions = np.array(
            [
                f"{_BARE * bare} {other}".strip()
                for bare, other in zip(is_bare.tolist(), others, strict=True)
            ]
        )
    else:
        warnings += _drift_warnings(snapshot, geoids, predicted)
    if cautions is not None:
        scores["caution"] = cautions
    return pd.DataFrame(scores), (*notes, *warnings)


def _unusual_gaps(snapshot: Snapshot, X: np.ndarray) -> np.ndarray:
    """By cell, the share of the model that a gap hides, in rows unlike any that it learned."""
    study = snapshot.study
    weights = snapshot.model.importance @ snapshot.model.shares()
    gaps, fitted = (
        np.isnan(X) & (weights > 0),
        np.isnan(study.X[study.rows("train")]) & (weights > 0),
    )
    learned = {
        pattern.tobytes()
        for pattern, times in zip(
            *np.unique(np.packbits(fitted, axis=1), axis=0, return_counts=True), strict=True
        )
        if times >= _FEWEST_ROWS
    }
    is_new = np.array(
        [pattern.tobytes() not in learned for pattern in np.packbits(gaps, axis=1)], dtype=bool
    )
    return gaps * is_new[:, None] * weights / (weights.sum() or 1)


def _gaps_warning(snapshot: Snapshot, gaps: np.ndarray, n_rows: int) -> Note:
    lost = gaps.mean(axis=0)
    order = np.argsort(-lost, kind="stable")[: np.count_nonzero(lost)]
    text = (
        f"In {len(gaps):,} of {count(n_rows, 'row')}, empty cells hide about {lost.sum():.0%} of "
        "what the model relies on. Those predictions can be far out, and their intervals are too "
        "narrow. Fill in these columns or, for newer figures on the study's own places, use "
        "`elaan forecast`, which keeps the old values."
    )
    return Note("warning", text, tuple(snapshot.study.table.columns[j].name for j in order))


def _drift_warnings(snapshot: Snapshot, geoids: np.ndarray, predicted: np.ndarray) -> list[Note]:
    """The study's own tracts, if they have moved as a whole, have figures of another year."""
    study = snapshot.study
    rows = pd.Index(study.geoids).get_indexer(geoids)
    moves = (predicted - snapshot.predicted[rows])[rows >= 0]
    if len(moves) < _FEWEST_ROWS or np.median(np.abs(moves)) <= 0.02 * np.nanstd(study.actual):
        return []
    text = (
        f"These figures differ from the study's own for the same {study.table.area}s. If they are "
        "of a later year, inflation and nationwide trends pass here for change in each place. "
        "`elaan forecast` takes those out, and errs less."
    )
    return [Note("warning", text)]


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
