"""The Map page's callbacks."""

from typing import Any

import numpy as np
from dash import Output
from dash.development.base_component import Component

from callbacks.scenes import scene
from callbacks.server.dashboard import Dashboard
from elaan.analysis.fifths import FIFTHS, cell_rows
from elaan.analysis.importance import ranked_effects
from elaan.maps.findings import cell_finding, finding
from elaan.maps.layers import available_layers, build_layer
from elaan.plots.marks import effect_key
from elaan.study.parts import Effect
from layouts.map import subject_menu
from layouts.state.view import View
from layouts.tiled_map import scene_id

LAYER_KEYS = ("layer", "covariate", "effect", "compare")
SIDE_BY_SIDE = ("actual", "predicted", "difference")


def register(dashboard: Dashboard) -> None:
    @dashboard.draws(
        "map",
        Output(scene_id("map"), "data"),
        Output("map-title", "children"),
        Output("map-note", "children"),
        Output("map-show-all", "hidden"),
        Output("map-layer-slot", "hidden"),
        Output("map-subject", "children"),
        keys=[*LAYER_KEYS, "cell", "baseline"],
    )
    def draw(view: View) -> tuple[Any, ...]:
        snapshot, shown = view.snapshot, shown_layers(view)
        name, subject = shown[-1]
        rows, words = _cell(view) or (None, finding(snapshot, name, subject))
        layers = [build_layer(snapshot, *each) for each in shown]
        hover_keys = {key: view.get(key) for key in LAYER_KEYS}
        drawn = scene(view, layers, highlight=rows, hover_keys=hover_keys)
        menu = _subject_menu(view, name, subject) if subject else None
        return drawn, *words, rows is None, len(shown) > 1, menu


def shown_layers(view: View) -> list[tuple[str, Effect]]:
    """The name and the subject of each map that the address asks for."""
    if view.choice("compare", ["1"], ""):
        return [(name, ()) for name in SIDE_BY_SIDE]
    name = view.choice("layer", available_layers(view.study), "predicted")
    if name not in ("covariate", "effect"):
        return [(name, ())]

    return [(name, view.effect(name, pairs=name == "effect") or _strongest_curve(view))]


def _strongest_curve(view: View) -> Effect:
    """Taken from the best model, so that the slider does not change the subject."""
    ranked = view.study.remember("ranked at best", lambda: ranked_effects(view.study.at()))
    return next((effect for effect, _ in ranked if len(effect) == 1), (0,))


def _subject_menu(view: View, name: str, subject: Effect) -> Component:
    study = view.study
    effects: list[Effect]
    if name == "covariate":
        effects = sorted(((j,) for j in range(len(study.table.columns))), key=study.effect_label)
    else:
        effects = [*(effect for effect, _ in ranked_effects(view.snapshot)), subject]
    options = {effect_key(effect): study.effect_label(effect) for effect in effects}
    return subject_menu(name, options, effect_key(subject), effect_key(_strongest_curve(view)))


def _cell(view: View) -> tuple[np.ndarray, tuple[str, str]] | None:
    """The test tracts of a clicked cell of the confusion of fifths, and their headline."""
    cells = {f"{a}-{p}": (a, p) for a in FIFTHS for p in FIFTHS}
    cell = view.parsed("cell", cells.__getitem__, None)
    if cell is None:
        return None
    baseline = view.choice("baseline", view.study.baselines, "") or None
    rows = cell_rows(view.snapshot, *cell, baseline)
    return rows, cell_finding(view.study, len(rows), *cell, baseline)
