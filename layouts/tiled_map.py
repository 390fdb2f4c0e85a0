"""The tiled map: its frame, and the scenes that a callback sends it. assets/map.js draws them."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from dash import dcc, html
from numpy.typing import ArrayLike, NDArray

from elaan.plots.theme import Theme, ramp
from elaan.study.geography import Bounds, Geography
from elaan.study.layers import Layer
from elaan.study.scales import NO_DATA, Scale
from elaan.study.tiles import MAX_ZOOM
from layouts.components import empty_state, link
from layouts.view import View

STREETS_ORIGIN = "https://tile.openstreetmap.org"


def tiled_map(name: str, *, lasso: bool = False, in_address: bool = False) -> html.Div:
    """A map that fills its parent. With `in_address`, its viewport is the address's `at`."""
    options: Any = {"data-map": name, "data-lasso": lasso, "data-in-address": in_address}
    stores = [dcc.Store(id=scene_id(name)), dcc.Store(id=drawn_id(name))]
    return html.Div([html.Div(className="tiled-map", **options), *stores], className="map-frame")


def scene_id(name: str) -> dict[str, str]:
    """The store to which a callback sends a `scene`."""
    return {"scene": name}


def drawn_id(name: str) -> str:
    """The store that receives `{"ring": [[longitude, latitude], ...]}` when the visitor draws."""
    return f"{name}-drawn"


def no_boundaries(view: View) -> html.Div:
    return empty_state(
        "This study has no boundaries, so it has no map",
        "Its effects, accuracy and outreach lists all work. For a map, fit it again with a file "
        f"of {view.study.table.area} shapes.",
        link("See the effects", "button primary", page="effects"),
        link("Add boundaries", "button", page="data"),
        symbol="map",
    )


def scene(
    view: View,
    layers: Sequence[Layer],
    *,
    highlight: ArrayLike | None = None,
    fit: Bounds | None = None,
    hover_keys: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Linked maps, one for each layer, with a byte a tract and no geometry.

    Rows outside `highlight` are faded. The maps move to `fit` whenever it changes. A hover gives
    the predicted and actual rates, and the layer that the Map page's `hover_keys` would show.
    """
    study, geography = view.study, view.study.geography
    assert geography is not None
    lit = None
    if highlight is not None:
        lit = np.zeros(geography.n_rows, dtype=bool)
        lit[np.asarray(highlight) if np.size(highlight) else []] = True
    # A browser keeps tiles for good, so a study fitted anew under one key needs a new address.
    edition = zlib.crc32(repr(study.provenance).encode())
    return {
        "study": view.study_key,
        "source": f"_map/{view.study_key}/{edition:x}/",
        "maxZoom": MAX_ZOOM,
        "streets": None if study.fictional else STREETS_ORIGIN + "/{z}/{x}/{y}.png",
        "views": list(geography.views.items()),
        "area": study.table.area,
        "fit": fit,
        "highlight": None if lit is None else _packed(np.packbits(lit, bitorder="little")),
        "hover": {key: view.get(key) for key in ("structure", "size")} | dict(hover_keys or {}),
        "panes": [_pane(layer, geography, view.theme, lit) for layer in layers],
    }


def palette(scale: Scale, theme: Theme) -> list[str]:
    n = len(scale.names)
    if scale.colours == "categories":
        return [theme.categories[i % len(theme.categories)] for i in range(n)]
    return ramp(getattr(theme, scale.colours), n)


def _pane(
    layer: Layer, geography: Geography, theme: Theme, lit: NDArray[np.bool_] | None
) -> dict[str, Any]:
    classes = layer.scale.classes(layer.values)
    counts = np.bincount(classes if lit is None else classes[lit], minlength=NO_DATA + 1)
    unmatched = len(geography.tracts.ids) - geography.n_rows
    return {
        "title": layer.title,
        "tracts": _packed(classes),
        "counties": _packed(_commonest_by_county(classes, geography)),
        "colours": palette(layer.scale, theme),
        "names": layer.scale.names,
        "counts": counts[: len(layer.scale.names)].tolist(),
        "ticks": layer.scale.ticks or None,
        "noData": int(counts[NO_DATA]) + (unmatched if lit is None else 0),
    }


def _commonest_by_county(classes: NDArray[np.uint8], geography: Geography) -> NDArray[np.uint8]:
    """The colour that lies beneath the tracts, where small ones fall between the pixels."""
    county = geography.county_positions
    present = np.flatnonzero(np.bincount(classes, minlength=NO_DATA + 1))
    # No data comes first, so that it is the answer for a county with no rows.
    choices = np.r_[NO_DATA, present[present != NO_DATA]].astype(np.uint8)
    column = np.zeros(NO_DATA + 1, dtype=int)
    column[choices] = np.arange(len(choices))
    cells = (county * len(choices) + column[classes])[county >= 0]
    votes = np.bincount(cells, minlength=len(geography.counties.ids) * len(choices))
    return choices[votes.reshape(-1, len(choices)).argmax(axis=1)]


def _packed(array: NDArray[np.uint8]) -> str:
    return base64.b64encode(array.tobytes()).decode()
