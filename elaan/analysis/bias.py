"""Bias, error and interval coverage in groups of tracts."""

import numpy as np
import pandas as pd
from scipy import stats

from elaan.analysis.groups import Groups
from elaan.model.scores import rmse
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

_Z_95 = 1.959964
# The chance that any group of one figure is called biased when none is.
_FALSE_ALARM = 0.05
# Errors are lopsided, so a t-test on fewer tracts than this is not to be trusted.
_FEWEST_TRACTS = 10
# A bias under this share of the model's RMSE would change nobody's plan.
_SMALLEST_BIAS = 0.2


def held_out(study: Study) -> np.ndarray:
    """A mask of the tracts that no model was fitted to. Small groups need them all."""
    return study.remember("held out", lambda: study.rows("test") | study.rows("validation"))


def group_table(snapshot: Snapshot, groups: Groups) -> pd.DataFrame:
    """A row for each group: its test tracts' figures, then the same for `held_out` tracts.

    `clear_bias` marks a mean error that chance does not explain, allowing for the number of groups
    by Bonferroni's rule, and that is large enough to matter.
    """
    study = snapshot.study
    tested = _figures(snapshot, groups, study.rows("test")).rename(
        columns={"tracts": "test_tracts"}
    )
    held = _figures(snapshot, groups, held_out(study))
    bias, is_judged = held.mean_actual_minus_predicted.abs(), held.tracts >= _FEWEST_TRACTS
    surprising = stats.t.isf(_FALSE_ALARM / 2 / max(is_judged.sum(), 1), held.tracts - 1)
    matters = bias > _SMALLEST_BIAS * rmse(snapshot.difference[held_out(study)])[0]
    return pd.concat(
        [
            pd.Series([group.name for group in groups.groups], name=groups.kind),
            tested,
            held.add_prefix("held_out_"),
            (is_judged & matters & (bias > surprising * held.mean_se)).rename("clear_bias"),
        ],
        axis=1,
    )


def wilson_interval(hits: float, trials: float) -> tuple[float, float]:
    """A 95% interval for a proportion that stays sensible for a handful of trials."""
    centre = (hits + _Z_95**2 / 2) / (trials + _Z_95**2)
    margin = _Z_95 * np.sqrt(hits * (trials - hits) / trials + _Z_95**2 / 4) / (trials + _Z_95**2)
    return centre - margin, centre + margin


def _figures(snapshot: Snapshot, groups: Groups, scored: np.ndarray) -> pd.DataFrame:
    actual, lower, upper = snapshot.study.actual, snapshot.lower, snapshot.upper
    difference = snapshot.difference

    def line(rows: np.ndarray) -> dict[str, float]:
        errors, n = difference[rows], len(rows)
        hits = np.sum((lower[rows] <= actual[rows]) & (actual[rows] <= upper[rows]))
        (root, root_se), (least, most) = rmse(errors), wilson_interval(hits, n)
        return {
            "tracts": n,
            "rmse": root,
            "rmse_se": root_se,
            "mean_actual_minus_predicted": errors.mean(),
            "coverage_percent": 100 * hits / n,
            "coverage_lower": 100 * least,
            "coverage_upper": 100 * most,
            "mean_interval_width": np.mean(upper[rows] - lower[rows]),
            "mean_se": errors.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan,
        }

    return pd.DataFrame([line(group.rows[scored[group.rows]]) for group in groups.groups])
