"""Bias, error and interval coverage in groups of tracts."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from elaan.analysis.groups import Groups
from elaan.model.scores import rmse
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

Figures = dict[str, np.ndarray]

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
    """A row for each group: its test tracts' figures, then the same for `held_out` tracts."""
    tested = _figures(snapshot, groups, snapshot.study.rows("test"))
    held, is_clear = held_out_figures(snapshot, groups)
    return pd.DataFrame(
        {groups.kind: [group.name for group in groups.groups], "test_tracts": tested.pop("tracts")}
        | tested
        | {f"held_out_{name}": values for name, values in held.items()}
        | {"clear_bias": is_clear}
    )


def held_out_figures(snapshot: Snapshot, groups: Groups) -> tuple[Figures, np.ndarray]:
    """Each group's figures on `held_out` tracts, and whether its bias is clear.

    That is a mean error that chance does not explain, allowing for the number of groups by
    Bonferroni's rule, and that is large enough to matter.
    """
    held = _figures(snapshot, groups, held_out(snapshot.study))
    bias, is_judged = np.abs(held["mean_actual_minus_predicted"]), held["tracts"] >= _FEWEST_TRACTS
    surprising = -stdtrit(held["tracts"] - 1, _FALSE_ALARM / 2 / max(is_judged.sum(), 1))
    matters = bias > _SMALLEST_BIAS * held_out_rmse(snapshot)
    return held, is_judged & matters & (bias > surprising * held["mean_se"])


def held_out_rmse(snapshot: Snapshot) -> float:
    rows = held_out(snapshot.study)
    return snapshot.remember("held-out RMSE", lambda: rmse(snapshot.difference[rows])[0])


def wilson_interval(hits: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A 95% interval for a proportion that stays sensible for a handful of trials."""
    centre = (hits + _Z_95**2 / 2) / (trials + _Z_95**2)
    margin = _Z_95 * np.sqrt(hits * (trials - hits) / trials + _Z_95**2 / 4) / (trials + _Z_95**2)
    return centre - margin, centre + margin


def _figures(snapshot: Snapshot, groups: Groups, scored: np.ndarray) -> Figures:
    members = [group.rows[scored[group.rows]] for group in groups.groups]
    rows, n = np.concatenate(members), np.array([len(own) for own in members])
    group = np.arange(len(n)).repeat(n)
    actual, lower, upper = snapshot.study.actual[rows], snapshot.lower[rows], snapshot.upper[rows]
    errors = snapshot.difference[rows]

    def sums(values: np.ndarray) -> np.ndarray:
        return np.bincount(group, values, len(n))

    bias, hits = sums(errors) / n, sums((lower <= actual) & (actual <= upper))
    roots, root_errors = np.transpose([rmse(own) for own in np.split(errors, n.cumsum()[:-1])])
    least, most = wilson_interval(hits, n)
    return {
        "tracts": n,
        "rmse": roots,
        "rmse_se": root_errors,
        "mean_actual_minus_predicted": bias,
        "coverage_percent": 100 * hits / n,
        "coverage_lower": 100 * least,
        "coverage_upper": 100 * most,
        "mean_interval_width": sums(upper - lower) / n,
        "mean_se": np.sqrt(sums((errors - bias[group]) ** 2) / np.where(n > 1, n - 1, np.nan) / n),
    }
