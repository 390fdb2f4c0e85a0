"""What happens along a path: its errors and sizes, and the effects that come and go."""

import numpy as np
import pandas as pd

from elaan.model.path import ModelPath, PathPoint
from elaan.model.scores import rmse
from elaan.study.fit import STRUCTURES, Effect
from elaan.study.study import Study


def selected_effects(point: PathPoint) -> list[Effect]:
    return [*((j,) for j in point.main_effects), *point.interactions]


def plot_count(point: PathPoint) -> int:
    """What a reader faces: a curve for every covariate in use, and a surface for every pair."""
    return len(point.covariates) + len(point.interactions)


def path_table(study: Study) -> pd.DataFrame:
    """One row for each point of each structure's path."""
    return study.remember(
        "path table",
        lambda: pd.DataFrame(
            {
                "structure": structure,
                "point": index,
                "effects": point.n_effects,
                "main_effects": len(point.main_effects),
                "interactions": len(point.interactions),
                "covariates": len(point.covariates),
                "validation_rmse": point.validation_rmse,
                "validation_se": point.validation_se,
                "smoothness": point.smoothness,
                "penalty": point.penalty,
            }
            for structure in STRUCTURES
            if structure in study.paths
            for index, point in enumerate(study.paths[structure].points)
        ),
    )


def smoothness_trials(path: ModelPath) -> pd.DataFrame:
    """Each smoothness tried while tuning, against the best one tried at the same size."""
    columns = ["smoothness", "effects", "validation_rmse"]
    table = pd.DataFrame(np.reshape(path.trials, (-1, 3)), columns=columns).astype({"effects": int})
    least = table.groupby("effects").validation_rmse.transform("min")
    return table.assign(above_best_at_size=table.validation_rmse - least)


def baseline_validation_errors(study: Study) -> dict[str, float]:
    """Each baseline's RMSE on the validation tracts, which is what a path's errors compare with."""

    def compute() -> dict[str, float]:
        rows, found = study.rows("validation"), {}
        for baseline in study.baselines.values():
            errors = (study.actual - baseline.predicted)[rows]
            if np.isfinite(errors).any():
                found[baseline.name] = rmse(errors[np.isfinite(errors)])[0]
        return found

    return study.remember("baseline validation errors", compute)


def _changes(path: ModelPath, index: int) -> tuple[list[Effect], list[Effect]]:
    """The effects that a point adds to the one before it, and those that it removes."""
    now = set(selected_effects(path.points[index]))
    before = set(selected_effects(path.points[index - 1])) if index else set()
    return sorted(now - before), sorted(before - now)


def step_history(study: Study, structure: str) -> tuple[list[Effect], pd.DataFrame]:
    """Every addition and removal, the last step first: the effects, and a row for each.

    An added effect has its importance after the step, and a removed one its importance before.
    """

    def compute() -> tuple[list[Effect], pd.DataFrame]:
        path, effects, rows = study.paths[structure], [], []
        models = (path.model(index) for index in range(len(path.points)))
        importance = [dict(zip(m.effects, m.importance.tolist(), strict=True)) for m in models]
        for index in range(len(path.points) - 1, 0, -1):
            added, removed = _changes(path, index)
            before, after = path.points[index - 1 : index + 1]
            gain = after.validation_rmse - before.validation_rmse
            for change, changed, sizes in (
                ("added", added, importance[index]),
                ("removed", removed, importance[index - 1]),
            ):
                for effect in sorted(changed, key=sizes.__getitem__, reverse=True):
                    effects.append(effect)
                    label = study.effect_label(effect)
                    rows.append((after.n_effects, change, label, sizes[effect], gain))
        columns = ["step_to_effects", "change", "effect", "importance", "step_rmse_change"]
        return effects, pd.DataFrame(rows, columns=columns)

    return study.remember(("step history", structure), compute)


def memberships(study: Study, structure: str) -> dict[Effect, list[int]]:
    """The points that hold each effect, in order of first entry. Curves lead within a step."""

    def compute() -> dict[Effect, list[int]]:
        held: dict[Effect, list[int]] = {}
        for index, point in enumerate(study.paths[structure].points):
            for effect in selected_effects(point):
                held.setdefault(effect, []).append(index)
        return held

    return study.remember(("memberships", structure), compute)


def entry_table(study: Study, structure: str) -> pd.DataFrame:
    """One row per effect that is ever selected, in the order of `memberships`."""

    def compute() -> pd.DataFrame:
        path, held = study.paths[structure], memberships(study, structure)
        return pd.DataFrame(
            {
                "order": np.arange(1, len(held) + 1),
                "effect": [study.effect_label(effect) for effect in held],
                "kind": ["curve" if len(effect) == 1 else "interaction" for effect in held],
                "first_point": [points[0] for points in held.values()],
                "effects_at_entry": [path.points[points[0]].n_effects for points in held.values()],
                "last_point": [points[-1] for points in held.values()],
                "points_held": [len(points) for points in held.values()],
                "in_best_model": [path.best in points for points in held.values()],
            }
        )

    return study.remember(("entry table", structure), compute)
