"""A fitted model in a few lines of text."""

from collections.abc import Sequence

import numpy as np

from elaan.model.additive import AdditiveModel
from elaan.model.path import ModelPath
from elaan.model.settings import Effect

# A curve "rises" if its net rise is this share of all its ups and downs, tails aside. A judgement.
ONE_WAY = 0.8


def summarise(path: ModelPath, index: int, names: Sequence[str], top: int | None) -> str:
    index = range(len(path.points))[index]
    model = path.model(index)
    sizes: list[tuple[str, ...]] = [("Model", "Point", "Curves", "Surfaces", "Held-out RMSE")]
    for name, i in (("this", index), ("readable", path.readable), ("best", path.best)):
        point = path.points[i]
        counts = (i, len(point.covariates), len(point.interactions))
        sizes.append((name, *map(str, counts), f"{point.validation_rmse:.4g}"))

    ranked = np.argsort(-model.importance, kind="stable")
    effects = [("Effect", "Shape", "Importance")]
    for i in ranked[:top]:
        effect = model.effects[i]
        name = " × ".join(names[j] for j in effect)
        effects.append((name, _shape(model, effect), f"{model.importance[i]:#.3g}"))
    lines = [f"ELAAN, {path.structure}: intercept {model.intercept:.4g}", "", *_table(sizes, 1), ""]
    if not len(ranked):
        return "\n".join([*lines, "This model has no effects."])
    lines += _table(effects, 2)
    if hidden := len(ranked) - len(effects) + 1:
        lines.append(f"and {hidden} more")
    return "\n".join([*lines, "", "Importance is an effect's standard deviation, in y's units."])


def _shape(model: AdditiveModel, effect: Effect) -> str:
    if len(effect) == 2:
        return "surface"
    j = effect[0]
    if model.is_category(j):
        return "by level"
    if model.direction(j):
        return "set to rise" if model.direction(j) > 0 else "set to fall"
    steps = np.diff(model.curve(j, model.scales[j, 0, 12:-12]))
    if abs(steps.sum()) <= ONE_WAY * np.abs(steps).sum():
        return "bends" if steps.any() else "flat"
    return "rises" if steps.sum() > 0 else "falls"


def _table(rows: Sequence[tuple[str, ...]], words: int) -> list[str]:
    """The first `words` columns to the left, and numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if i < words else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]
