"""What a map can show for every tract. A layer's scale does not move along the path."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from elaan.analysis.axes import covariate_axis
from elaan.analysis.confusion_cells import Cell, placed_by
from elaan.analysis.fifths import FIFTH_NAMES, fifths_of
from elaan.data.tract_table import Column
from elaan.maps.scales import Say, Scale, axis_scale, even_scale
from elaan.outreach.columns import column_facts
from elaan.study import wording
from elaan.study.fit import Effect
from elaan.study.households import counts_households, households, left_to_reach
from elaan.study.snapshot import Snapshot
from elaan.study.study import Study
from elaan.text import quantity

LAYER_NAMES = {
    "predicted": "Predicted rate",
    "change": "Change",
    "actual": "Actual rate",
    "difference": "Actual minus predicted",
    "place": "The part due to place",
    "quintile": "Predicted fifths",
    "nonresponding": "Households to reach",
    "driver": "Main driver",
    "covariate": "A covariate",
    "effect": "An effect’s contribution",
}
_IN_A_FORECAST = {
    "predicted": "Forecast rate",
    "actual": "Last count",
    "quintile": "Forecast fifths",
}
_GROUPS_NAMED = 9
_BLOCK_ROWS = 8192


@dataclass(frozen=True, eq=False)
class MapLayer:
    """A value for each tract, NaN where there is none, and how to colour and say it."""

    title: str
    values: NDArray[np.float64]
    scale: Scale
    say: Say

    def reading(self, row: int) -> str:
        value = self.values[row]
        return "No data" if np.isnan(value) else self.say(value)


def available_layers(study: Study) -> dict[str, str]:
    """Each one's name in the menu."""
    has = {
        "change": bool(study.forecast),
        "difference": not study.forecast,
        "nonresponding": counts_households(study),
        "place": study.opening().place_offset is not None,
    }
    names = LAYER_NAMES | (_IN_A_FORECAST if study.forecast else {})
    return {layer: name for layer, name in names.items() if has.get(layer, True)}


def side_by_side(study: Study) -> tuple[str, ...]:
    return "actual", "predicted", "change" if study.forecast else "difference"


def build_layer(snapshot: Snapshot, name: str, subject: Effect = ()) -> MapLayer:
    """One of `LAYER_NAMES`. The covariate and effect layers take their columns as `subject`.

    A tract with no households, such as an airport, has covariates but no rate to predict.
    """
    if name == "covariate":
        return _covariate(snapshot.study, subject[0])
    build = partial(_effect, effect=subject) if name == "effect" else _BUILDERS[name]

    def where_people_live() -> MapLayer:
        layer = build(snapshot)
        return replace(
            layer, values=np.where(households(snapshot.study) == 0, np.nan, layer.values)
        )

    return snapshot.remember(("layer", name, subject), where_people_live)


def baseline_layer(study: Study, baseline: str) -> MapLayer:
    other = study.baselines[baseline]
    return _rate(f"Predicted by {other.name}", study, other.predicted.astype(float))


def cell_layer(snapshot: Snapshot, cell: Cell) -> MapLayer:
    """The predictions of the model whose cell it is or, for two models, which of them it is in."""
    if cell.baseline is None:
        return build_layer(snapshot, "predicted")
    if not cell.is_gap:
        return baseline_layer(snapshot.study, cell.baseline)
    ours, theirs = placed_by(snapshot, cell).values()
    codes = np.full(len(snapshot.study.geoids), -1)
    codes[ours] += 1
    codes[theirs] += 2
    other = snapshot.study.baselines[cell.baseline].name
    return category_layer("Put here by", ("This model only", f"{other} only", "Both"), codes)


def category_layer(title: str, names: Sequence[str], codes: ArrayLike) -> MapLayer:
    """Named groups. A code is a position in `names`, or -1 for a tract that is in none."""
    return _named(title, codes, Scale("categories", tuple(names)))


def _named(title: str, codes: ArrayLike, scale: Scale) -> MapLayer:
    values = np.asarray(codes, dtype=float)
    return MapLayer(
        title, values, scale, lambda code: scale.names[int(code)] if code >= 0 else "None"
    )


def _rate(title: str, study: Study, values: NDArray[np.float64]) -> MapLayer:
    say = partial(_tick, study.table.target)
    scale = study.remember("rate scale", lambda: even_scale(study.measured, "rates", say))
    return MapLayer(title, values, scale, partial(wording.rate, study))


def _predicted(snapshot: Snapshot) -> MapLayer:
    return _rate(wording.terms(snapshot.study).predicted, snapshot.study, snapshot.predicted)


def _actual(snapshot: Snapshot) -> MapLayer:
    return _rate(wording.terms(snapshot.study).measured, snapshot.study, snapshot.study.measured)


def _difference(snapshot: Snapshot) -> MapLayer:
    study = snapshot.study
    scale = study.remember(
        "difference scale", lambda: even_scale(study.opening().difference, "diverging", _signed)
    )
    title = f"Actual − predicted{_in_points(study)}"
    return MapLayer(title, snapshot.difference, scale, partial(wording.change, study))


def _change(snapshot: Snapshot) -> MapLayer:
    study = snapshot.study
    scale = study.remember(
        "change scale", lambda: even_scale(study.opening().change, "diverging", _signed)
    )
    title = f"Change{_in_points(study)}"
    return MapLayer(title, snapshot.change, scale, partial(wording.change, study))


def _place(snapshot: Snapshot) -> MapLayer:
    study = snapshot.study

    def offsets(model: Snapshot) -> NDArray[np.float64]:
        return np.zeros(len(study.geoids)) if model.place_offset is None else model.place_offset

    scale = study.remember(
        "place scale", lambda: even_scale(offsets(study.opening()), "diverging", _signed)
    )
    title = f"Due to place{_in_points(study)}"
    return MapLayer(title, offsets(snapshot), scale, partial(wording.change, study))


def _fifth(snapshot: Snapshot) -> MapLayer:
    scale = Scale("rates", tuple(f"{name} fifth" for name in FIFTH_NAMES))
    return _named(
        f"{wording.terms(snapshot.study).predicted} response",
        fifths_of(snapshot.predicted) - 1.0,
        scale,
    )


def _nonresponding(snapshot: Snapshot) -> MapLayer:
    study = snapshot.study
    scale = study.remember(
        "households scale", lambda: even_scale(left_to_reach(study.opening()), "amounts", quantity)
    )
    return MapLayer("Households to reach", left_to_reach(snapshot), scale, "{:,.0f}".format)


def _driver(snapshot: Snapshot) -> MapLayer:
    study = snapshot.study
    themes = study.remember(
        "driver order", lambda: list(main_themes(study.opening()).value_counts().index)
    )
    positions = pd.Index(themes).get_indexer(main_themes(snapshot))
    return _groups("Main driver", themes, positions, "Other themes")


def _groups(title: str, names: Sequence[str], positions: NDArray[np.intp], rest: str) -> MapLayer:
    """The first few groups in colours of their own. A position of -1 is no data."""
    named = names if len(names) <= _GROUPS_NAMED + 1 else names[:_GROUPS_NAMED]
    # Values stay positions among all groups, so that a tract in the rest still names its own.
    scale = Scale("categories", (*named, rest)[: len(names)])
    values = np.where(positions < 0, np.nan, positions)
    return MapLayer(title, values, scale, lambda position: names[int(position)])


def main_themes(snapshot: Snapshot) -> pd.Series:
    """The theme that moves each prediction most, up or down, as the tract panel groups them."""
    X, model = snapshot.study.inputs, snapshot.model
    theme_of, themes = pd.factorize(column_facts(snapshot.study).themes)
    shares = model.shares(theme_of)

    def strongest() -> NDArray[np.intp]:
        if not model.effects:
            return np.full(len(X), -1)
        blocks = np.array_split(X, len(X) // _BLOCK_ROWS + 1)
        return np.concatenate([np.abs(model.contributions(x) @ shares).argmax(1) for x in blocks])

    return pd.Series(pd.Categorical.from_codes(snapshot.remember("main themes", strongest), themes))


def _covariate(study: Study, j: int) -> MapLayer:
    column = study.table.columns[j]
    if column.levels:
        codes = np.nan_to_num(study.X[:, j], nan=-1).astype(int)
        order = np.argsort(
            -np.bincount(codes[codes >= 0], minlength=len(column.levels)), kind="stable"
        )
        positions = np.append(np.argsort(order), -1)[codes]
        return _groups(column.label, [column.levels[at] for at in order], positions, "All others")
    scale = axis_scale(covariate_axis(study, j), partial(_tick, column))
    return MapLayer(column.label, study.X[:, j], scale, partial(wording.measure, column))


def _effect(snapshot: Snapshot, effect: Effect) -> MapLayer:
    study = snapshot.study

    def fixed_scale() -> Scale:
        reference = _model_with(study, snapshot.structure, effect)
        return even_scale(reference.contribution(effect), "diverging", _signed)

    scale = study.remember(("effect scale", snapshot.structure, effect), fixed_scale)
    title = f"Contribution{_in_points(study)}"
    return MapLayer(title, snapshot.contribution(effect), scale, partial(wording.change, study))


def _model_with(study: Study, structure: str, effect: Effect) -> Snapshot:
    """The model nearest to the best that shows this effect."""
    path = study.paths[structure]
    showing = [index for index, point in enumerate(path.points) if point.shows(effect)]
    return study.at(structure, min(showing, key=lambda i: abs(i - path.best), default=path.best))


def _in_points(study: Study) -> str:
    return " (points)" if study.table.target.unit == "%" else ""


def _signed(value: float) -> str:
    return f"{value:+,g}".replace("-", "−") if value else "0"


_BUILDERS: dict[str, Callable[[Snapshot], MapLayer]] = {
    "predicted": _predicted,
    "change": _change,
    "actual": _actual,
    "difference": _difference,
    "place": _place,
    "quintile": _fifth,
    "nonresponding": _nonresponding,
    "driver": _driver,
}


def _tick(column: Column, value: float) -> str:
    return quantity(value, column.unit, digits=4, compact=True)
