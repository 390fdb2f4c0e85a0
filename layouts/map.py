"""The Map page: a headline, the choice of layer, and a map that fills the rest."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from elaan.maps.layers import available_layers
from elaan.study.study import Study
from layouts.components import aria, control, goes_to, icon, toggle
from layouts.state.view import View
from layouts.tiled_map import no_boundaries, tiled_map


def layout(view: View) -> html.Div:
    if view.study.geography is None:
        return no_boundaries(view)
    heading = html.Div(
        [html.H1("Drawing the map…", id="map-title"), html.P(id="map-note", className="note")],
        className="map-heading",
    )
    bar = html.Div([heading, _controls(view.study)], className="map-bar")
    return html.Div([bar, tiled_map("map", in_address=True)], className="map-page")


def subject_menu(name: str, options: dict[str, str], chosen: str, default: str) -> dmc.Select:
    """The choice of covariate or of effect."""
    return _menu(
        control(name, default),
        options,
        chosen,
        searchable=True,
        nothingFoundMessage="Nothing by that name",
        comboboxProps={"width": 340, "position": "bottom-end"},
        w=250,
        **aria(label=name.capitalize()),
    )


def _menu(tie: dict[str, str], options: dict[str, str], chosen: str, **more: Any) -> dmc.Select:
    data: Any = [{"value": value, "label": label} for value, label in options.items()]
    return dmc.Select(
        id=tie,
        data=data,
        value=chosen,
        allowDeselect=False,
        maxDropdownHeight=380,
        checkIconPosition="right",
        **more,
    )


def _controls(study: Study) -> html.Div:
    layers = available_layers(study)
    layer = _menu(control("layer", "predicted"), layers, "predicted", w=210, **aria(label="Layer"))
    show_all = html.Button(
        [icon("close"), f"Show all {study.table.area}s"],
        id="map-show-all",
        hidden=True,
        className="button",
        **goes_to(cell=None, matrix=None, baseline=None),
    )
    return html.Div(
        [
            show_all,
            html.Div(layer, id="map-layer-slot"),
            html.Div(id="map-subject"),
            dmc.Switch(id=toggle("compare"), label="Side by side", checked=False),
        ],
        className="row map-controls",
    )
