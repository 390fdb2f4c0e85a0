"""Bias, error and interval coverage in groups of tracts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from elaan.analysis.groups import Groups
from elaan.model.scores import rmse
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study

Figures = dict[str, np.ndarray]

BIAS = "mean_actual_minus_predicted"
_Z_95 = 1.959964
# The chance that any group of one figure is called biased when none is.
_FALSE_ALARM = 0.05
# The level at which one group's bias is called likely.
_LIKELY = 0.1
# Errors are lopsided, so a t-test on fewer tracts than this is not to be trusted.
_FEWEST_TRACTS = 10
# A bias under this share of the model's RMSE would change nobody's plan.
_SMALLEST_BIAS = 0.2


def held_out(study: Study) -> np.ndarray:
    """A mask of the tracts that no model was fitted to. Small groups need them all."""
    return study.remember("held out", lambda: study.rows("test") | study.rows("validation"))


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each group's figures on held-out and on training tracts, and the verdict on its bias.

    A group is `open` if it is neither clear nor likely, yet has too few tracts to be cleared.
    """

    held: Figures
    training: Figures
    is_clear: np.ndarray
    is_likely: np.ndarray
    is_open: np.ndarray


def group_table(snapshot: Snapshot, groups: Groups) -> pd.DataFrame:
    """A row for each group: its test tracts' figures, then the same for `held_out` tracts."""
    tested = _figures(snapshot, groups, snapshot.study.rows("test"))
    found = bias_evidence(snapshot, groups)
    return pd.DataFrame(
        {groups.kind: [group.name for group in groups.groups], "test_tracts": tested.pop("tracts")}
        | tested
        | {f"held_out_{name}": values for name, values in found.held.items()}
        | {"clear_bias": found.is_clear, "likely_bias": found.is_likely}
        | {"too_few_to_clear": found.is_open}
        | {f"training_{name}": found.training[name] for name in ("tracts", BIAS)}
    )


def bias_evidence(snapshot: Snapshot, groups: Groups) -> Evidence:
    """A bias must be large enough to matter on held-out tracts, and more than chance.

    Training tracts add to the evidence: a fit pulls their errors towards zero, so a bias that is
    left among them is no artefact. A clear bias allows for the number of groups, by Bonferroni's
    rule, and a likely one does not.
    """
    return snapshot.remember(("bias", groups), lambda: _evidence(snapshot, groups))


def _evidence(snapshot: Snapshot, groups: Groups) -> Evidence:
    study = snapshot.study
    held = _figures(snapshot, groups, held_out(study))
    training = _biases(snapshot, groups, study.rows("train"))
    every = _biases(snapshot, groups, held_out(study) | study.rows("train"))
    bias, least = held[BIAS], _SMALLEST_BIAS * held_out_rmse(snapshot)
    is_judged = held["tracts"] >= _FEWEST_TRACTS

    def beyond(figures: Figures, chance: float) -> np.ndarray:
        margin = -stdtrit(figures["tracts"] - 1, chance / 2) * figures["mean_se"]
        return is_judged & (np.abs(bias) > least) & (figures[BIAS] * np.sign(bias) > margin)

    strict = _FALSE_ALARM / max(is_judged.sum(), 1)
    is_clear = beyond(held, strict / 2) | beyond(every, strict / 2)
    is_likely = ~is_clear & (beyond(held, _LIKELY / 2) | beyond(every, _LIKELY))
    furthest = np.abs(bias) + stdtrit(held["tracts"] - 1, 0.975) * held["mean_se"]
    is_cleared = is_judged & (furthest <= 2 * least)
    return Evidence(held, training, is_clear, is_likely, ~(is_clear | is_likely | is_cleared))


def held_out_rmse(snapshot: Snapshot) -> float:
    rows = held_out(snapshot.study)
    return snapshot.remember("held-out RMSE", lambda: rmse(snapshot.difference[rows])[0])


def wilson_interval(hits: np.ndarray, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A 95% interval for a proportion that stays sensible for a handful of trials."""
    centre = (hits + _Z_95**2 / 2) / (trials + _Z_95**2)
    margin = _Z_95 * np.sqrt(hits * (trials - hits) / trials + _Z_95**2 / 4) / (trials + _Z_95**2)
    return centre - margin, centre + margin


def _members(groups: Groups, scored: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The scored rows of one group after another, and the group of each."""
    members = [group.rows[scored[group.rows]] for group in groups.groups]
    return np.concatenate(members), np.arange(len(members)).repeat([len(own) for own in members])


def _biases(snapshot: Snapshot, groups: Groups, scored: np.ndarray) -> Figures:
    (rows, group), size = _members(groups, scored), len(groups.groups)
    errors, n = snapshot.difference[rows], np.bincount(group, minlength=size)
    bias = np.bincount(group, errors, size) / np.where(n > 0, n, np.nan)
    squares = np.bincount(group, (errors - bias[group]) ** 2, size)
    variance_of_mean = squares / np.where(n > 1, n * (n - 1), np.nan)
    return {"tracts": n, BIAS: bias, "mean_se": np.sqrt(variance_of_mean)}


def _figures(snapshot: Snapshot, groups: Groups, scored: np.ndarray) -> Figures:
    (rows, group), biases = _members(groups, scored), _biases(snapshot, groups, scored)
    actual, lower, upper = snapshot.study.actual[rows], snapshot.lower[rows], snapshot.upper[rows]
    errors, n = snapshot.difference[rows], biases["tracts"]
    hits = np.bincount(group, (lower <= actual) & (actual <= upper), len(n))
    roots, root_errors = np.transpose([rmse(own) for own in np.split(errors, n.cumsum()[:-1])])
    least, most = wilson_interval(hits, n)
    return {
        "tracts": n,
        "rmse": roots,
        "rmse_se": root_errors,
        BIAS: biases[BIAS],
        "coverage_percent": 100 * hits / n,
        "coverage_lower": 100 * least,
        "coverage_upper": 100 * most,
        "mean_interval_width": np.bincount(group, upper - lower, len(n)) / n,
        "mean_se": biases["mean_se"],
    }
