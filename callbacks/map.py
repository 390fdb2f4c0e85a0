"""The Map page's callbacks."""

from typing import Any

import numpy as np
from dash import Input, Output, State, no_update
from dash.development.base_component import Component

from callbacks.scenes import scene
from callbacks.server.dashboard import Dashboard
from elaan.analysis.fifths import FIFTHS, cell_rows
from elaan.analysis.importance import ranked_effects
from elaan.maps.extents import rows_in_view
from elaan.maps.findings import cell_finding, finding
from elaan.maps.layers import available_layers, build_layer
from elaan.plots.marks import effect_key
from elaan.study.parts import Effect
from layouts.map import subject_menu
from layouts.state.view import View
from layouts.tiled_map import in_view_id, scene_id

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
        State(in_view_id("map"), "data"),
        keys=[*LAYER_KEYS, "cell", "baseline"],
    )
    def draw(view: View, in_view: Any) -> tuple[Any, ...]:
        snapshot, shown = view.snapshot, shown_layers(view)
        name, subject = shown[-1]
        rows, words = _cell(view) or (None, _headline(view, in_view))
        layers = [build_layer(snapshot, *each) for each in shown]
        hover_keys = {key: view.get(key) for key in LAYER_KEYS}
        drawn = scene(view, layers, highlight=rows, hover_keys=hover_keys)
        menu = _subject_menu(view, name, subject) if subject else None
        return drawn, *words, rows is None, len(shown) > 1, menu

    @dashboard.handles(
        Output("map-title", "children", allow_duplicate=True),
        Output("map-note", "children", allow_duplicate=True),
        Input(in_view_id("map"), "data"),
    )
    def follow_the_view(view: View, in_view: Any) -> Any:
        return no_update if _cell(view) else _headline(view, in_view)


def shown_layers(view: View) -> list[tuple[str, Effect]]:
    """The name and the subject of each map that the address asks for."""
    if view.choice("compare", ["1"], ""):
        return [(name, ()) for name in SIDE_BY_SIDE]
    name = view.choice("layer", available_layers(view.study), "predicted")
    if name not in ("covariate", "effect"):
        return [(name, ())]

    return [(name, view.effect(name, pairs=name == "effect") or _strongest_curve(view))]


def _headline(view: View, in_view: Any) -> tuple[str, str]:
    """`in_view` is what the map last said that it shows; with no usable box, that is all."""
    try:
        west, south, east, north = map(float, in_view["box"])
    except (TypeError, ValueError, LookupError):
        rows = None
    else:
        box, with_insets = (west, south, east, north), bool(in_view.get("insets"))
        rows = rows_in_view(view.study, box, with_insets) if view.study.geography else None
    return finding(view.snapshot, *shown_layers(view)[-1], rows)


def _strongest_curve(view: View) -> Effect:
    """Taken from the opening model, so that the slider does not change the subject."""
    ranked = view.study.remember("ranked at opening", lambda: ranked_effects(view.study.opening()))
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
