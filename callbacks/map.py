"""The Map page's callbacks."""

from typing import Any

from dash import Input, Output, State
from dash.development.base_component import Component

from callbacks.scenes import cell_scene, scene
from callbacks.server.dashboard import Dashboard
from elaan.analysis.confusion_cells import Cell, cell_finding, cell_rows
from elaan.analysis.importance import ranked_effects
from elaan.maps.extents import rows_in_view
from elaan.maps.findings import finding
from elaan.maps.layers import available_layers, build_layer, side_by_side
from elaan.plots.marks import effect_key
from elaan.study.fit import Effect
from layouts.map import subject_menu
from layouts.state.cell_keys import CELL_KEYS, CELLS, chosen_cell
from layouts.state.view import View
from layouts.tiled_map import in_view_id, scene_id

LAYER_KEYS = ("layer", "covariate", "effect", "compare")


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
        keys=[*LAYER_KEYS, *CELL_KEYS],
        shared=True,
    )
    def draw(view: View, in_view: Any) -> tuple[Any, ...]:
        snapshot, cell = view.snapshot, _cell(view)
        if cell and cell.baseline:
            # A baseline has no other layers.
            return cell_scene(view, cell), *_headline(view, in_view), False, True, None
        shown = shown_layers(view)
        name, subject = shown[-1]
        drawn = scene(
            view,
            [build_layer(snapshot, *each) for each in shown],
            highlight=cell_rows(snapshot, cell) if cell else None,
            hover_keys={key: view.get(key) for key in LAYER_KEYS},
            holds_view=cell is not None,
        )
        menu = _subject_menu(view, name, subject) if subject else None
        return drawn, *_headline(view, in_view), cell is None, len(shown) > 1, menu

    @dashboard.handles(
        Output("map-title", "children", allow_duplicate=True),
        Output("map-note", "children", allow_duplicate=True),
        Input(in_view_id("map"), "data"),
    )
    def follow_the_view(view: View, in_view: Any) -> Any:
        return _headline(view, in_view)


def shown_layers(view: View) -> list[tuple[str, Effect]]:
    """The name and the subject of each map that the address asks for."""
    if view.choice("compare", ["1"], ""):
        return [(name, ()) for name in side_by_side(view.study)]
    name = view.choice("layer", available_layers(view.study), "predicted")
    if name not in ("covariate", "effect"):
        return [(name, ())]

    return [(name, view.effect(name, pairs=name == "effect") or _strongest_curve(view))]


def _headline(view: View, in_view: Any) -> tuple[str, str]:
    """`in_view` is what the map last said that it shows; with no usable box, that is all."""
    if cell := _cell(view):
        return cell_finding(view.snapshot, cell), f"The other {view.study.table.area}s are faded."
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
    ranked = view.study.remember(
        "ranked at opening", lambda: ranked_effects(view.study.fitted.opening())
    )
    return next((effect for effect, _ in ranked if len(effect) == 1), (0,))


def _subject_menu(view: View, name: str, subject: Effect) -> Component:
    study = view.study
    effects: list[Effect]
    if name == "covariate":
        effects = sorted(((j,) for j in range(len(study.table.columns))), key=study.effect_label)
    else:
        effects = [*(effect for effect, _ in ranked_effects(view.snapshot.fitted)), subject]
    options = {effect_key(effect): study.effect_label(effect) for effect in effects}
    return subject_menu(name, options, effect_key(subject), effect_key(_strongest_curve(view)))


def _cell(view: View) -> Cell | None:
    if view.study.forecast:
        return None
    return chosen_cell(view) if view.parsed("cell", CELLS.__getitem__, None) else None
