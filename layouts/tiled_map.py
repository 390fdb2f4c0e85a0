"""The tiled map's frame. A callback sends it scenes, which assets/js/map/ draws."""

from typing import Any

from dash import dcc, html

from layouts.components import empty_state, link
from layouts.state.view import View

STREETS_ORIGIN = "https://tile.openstreetmap.org"


def tiled_map(name: str, *, lasso: bool = False, in_address: bool = False) -> html.Div:
    """A map that fills its parent. With `in_address`, its viewport is the address's `at`."""
    options: Any = {"data-map": name, "data-lasso": lasso, "data-in-address": in_address}
    stores = [dcc.Store(id=scene_id(name)), dcc.Store(id=drawn_id(name))]
    stores += [dcc.Store(id=in_view_id(name))] if in_address else []
    return html.Div([html.Div(className="tiled-map", **options), *stores], className="map-frame")


def scene_id(name: str) -> dict[str, str]:
    """The store to which a callback sends a `scene`."""
    return {"scene": name}


def drawn_id(name: str) -> str:
    """The store that receives `{"ring": [[longitude, latitude], ...]}` when the visitor draws."""
    return f"{name}-drawn"


def in_view_id(name: str) -> str:
    """The store that receives `{"box": bounds, "insets": bool}` as the map moves.

    The box is None while the whole map is in view.
    """
    return f"{name}-in-view"


def no_boundaries(view: View) -> html.Div:
    return empty_state(
        "This study has no boundaries, so it has no map",
        "Its effects, accuracy and outreach lists all work. For a map, fit it again with a file "
        f"of {view.study.table.area} shapes.",
        link("See the effects", "button primary", page="effects"),
        link("Add boundaries", "button", page="data"),
        symbol="map",
    )
