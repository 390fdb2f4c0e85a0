"""Tracts in states where the study has no rates: which they are, and how far to widen intervals."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from elaan.data.ids.fips import state_name
from elaan.model.intervals import COVERAGE
from elaan.text import count, listing

if TYPE_CHECKING:
    from elaan.study.study import Study

_FOLDS = 5
# A line has as many knots as a curve has splines, unless that makes the design too wide.
_KNOTS = (4, 11)
_WIDTH = 800
_PRIOR_ROWS = 3.0
_MOST_ROWS = 20_000
# With fewer states than this, counties are held out in their stead.
_FEWEST_STATES = 3
# The next three come from refits of the national table; see docs/accuracy.md. ELAAN leans on a
# place's own rates more than the stand-in does, and a few states understate how states differ.
_LEANING = 1.5
_MANY_STATES = 10
_LEAST_WIDENING_FROM_FEW = 1.6


def in_unseen_state(study: "Study", geoids: ArrayLike) -> np.ndarray:
    """A mask of the IDs whose state has no actual rate anywhere in the study."""
    return ~np.isin(np.asarray(geoids, dtype="U2"), _seen_states(study))


def unseen_warning(study: "Study", geoids: ArrayLike) -> str:
    """What to say of these tracts if any lie in an unseen state, or else nothing."""
    states = np.asarray(geoids, dtype="U2")
    names = [state_name(code) for code in np.unique(states[in_unseen_state(study, states)])]
    if not names:
        return ""
    text = (
        f"The study has no actual rates from {listing(names)}, so predictions there rest on "
        "other places. Their ranges have been widened"
    )
    if (seen := len(_seen_states(study))) < _MANY_STATES:
        return (
            f"{text}, but with only {count(seen, 'state')} to go on they may still be too narrow."
        )
    return f"{text}, and a whole state can still run high or low."


def unseen_cautions(study: "Study", geoids: ArrayLike) -> np.ndarray | None:
    """Each tract's warning, empty for most, as a file's column; None if no tract needs one."""
    states, of_row = np.unique(np.asarray(geoids, dtype="U2"), return_inverse=True)
    warnings = np.array([unseen_warning(study, [state]) for state in states], dtype=object)
    return warnings[of_row] if any(warnings) else None


def widening(study: "Study", residual: np.ndarray, half_width: np.ndarray) -> float:
    """The factor at which intervals would hold 90% of validation tracts in held-out places.

    Both arrays are by validation tract, and `residual` is before any adjustment for place.
    Refitting the path without each place would take minutes, so a stand-in says how far the
    predictions would move.
    """
    misses = np.abs(residual + _LEANING * study.remember("shifts", lambda: _shifts(study)))
    ratios = np.divide(misses, half_width, out=np.ones(len(misses)), where=half_width > 0)
    least = _LEAST_WIDENING_FROM_FEW if len(_seen_states(study)) < _MANY_STATES else 1.0
    return max(float(np.quantile(ratios, COVERAGE, method="higher")), least)


def _seen_states(study: "Study") -> np.ndarray:
    return study.remember(
        "seen states", lambda: np.unique(study.geoids[~np.isnan(study.measured)].astype("U2"))
    )


def _shifts(study: "Study") -> np.ndarray:
    """How much lower the stand-in predicts each validation tract without that tract's place.

    The stand-in is a ridge regression on broken lines in the best model's covariates.
    """
    train, held = (np.flatnonzero(study.rows(part)) for part in ("train", "validation"))
    train = train[:: -(-len(train) // _MOST_ROWS)]
    digits = "U2" if len(_seen_states(study)) >= _FEWEST_STATES else "U5"
    places, of_row = np.unique(study.geoids[np.r_[train, held]].astype(digits), return_inverse=True)
    shifts = np.zeros(len(held))
    if len(places) < 2:
        return shifts
    fold, held_fold = np.split(of_row % _FOLDS, [len(train)])
    design, held_design = np.split(_broken_lines(study, train, held), [len(train)])
    y = study.actual[train] - study.actual[train].mean()
    grams, pulls = [], []
    for k in range(_FOLDS):
        part = design[fold == k].astype(float)
        grams.append(part.T @ part)
        pulls.append(part.T @ y[fold == k])
    gram, pull = sum(grams) + _PRIOR_ROWS * np.eye(design.shape[1]), sum(pulls)
    whole = np.linalg.solve(gram, pull)
    for k in np.unique(held_fold):
        without = np.linalg.solve(gram - grams[k], pull - pulls[k])
        shifts[held_fold == k] = held_design[held_fold == k] @ (whole - without)
    return shifts


def _broken_lines(study: "Study", train: np.ndarray, held: np.ndarray) -> np.ndarray:
    rows = np.r_[train, held]
    blocks = [np.ones((len(rows), 1), np.float32)]
    used = sorted(study.at().path_point.covariates)
    quantiles = np.linspace(0.002, 0.998, np.clip(_WIDTH // max(len(used), 1), *_KNOTS))
    for j in used:
        x, known = study.X[rows, j], study.X[train, j]
        if levels := study.table.columns[j].levels:
            blocks.append((x[:, None] == np.arange(len(levels))).astype(np.float32))
        elif not np.isnan(known).all():
            knots = np.unique(np.nanquantile(known, quantiles))
            steps = np.arange(len(knots))
            tents = 1 - np.abs(np.interp(x, knots, steps)[:, None] - steps)
            blocks.append(np.fmax(tents, 0).astype(np.float32))
    return np.hstack(blocks)
