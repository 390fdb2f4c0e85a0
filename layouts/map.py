"""The Map page: a headline, the choice of layer, and a map that fills the rest."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.study.layers import LAYER_NAMES, available_layers
from elaan.study.study import Study
from layouts.components import aria, control, goes_to, icon, toggle
from layouts.tiled_map import no_boundaries, tiled_map
from layouts.view import View


def layout(view: View) -> html.Div:
    if view.study.geography is None:
        return no_boundaries(view)
    heading = html.Div(
        [html.H1("Drawing the map…", id="map-title"), html.P(id="map-note", className="note")],
        className="map-heading",
    )
    bar = html.Div([heading, _controls(view.study)], className="map-bar")
    return html.Div([bar, tiled_map("map", in_address=True)], className="map-page")


def _controls(study: Study) -> html.Div:
    layers: Any = [{"value": name, "label": LAYER_NAMES[name]} for name in available_layers(study)]
    menu: Any = {"allowDeselect": False, "maxDropdownHeight": 380, "checkIconPosition": "right"}
    layer = dmc.Select(
        id=control("layer", "predicted"),
        data=layers,
        value="predicted",
        w=210,
        **menu,
        **aria(label="Layer"),
    )
    subject = dmc.Select(
        id="map-subject",
        searchable=True,
        nothingFoundMessage="Nothing by that name",
        comboboxProps={"width": 340, "position": "bottom-end"},
        w=250,
        **menu,
        **aria(label="Covariate or effect to show"),
    )
    show_all = html.Button(
        [icon("close"), f"Show all {study.table.area}s"],
        id="map-show-all",
        hidden=True,
        className="button",
        **goes_to(cell=None, baseline=None),
    )
    return html.Div(
        [
            show_all,
            html.Div(layer, id="map-layer-slot"),
            html.Div(subject, id="map-subject-slot", hidden=True),
            dmc.Switch(id=toggle("compare"), label="Side by side", checked=False),
        ],
        className="row map-controls",
    )
