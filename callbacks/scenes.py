"""The scenes that a callback sends to a tiled map."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from elaan.analysis.confusion_cells import Cell, cell_rows
from elaan.code_key import code_key
from elaan.data.gazetteer import CREDIT
from elaan.maps.far_tiles import LAST_FAR_ZOOM
from elaan.maps.insets import LAST_INSET_ZOOM, insets
from elaan.maps.layers import MapLayer, cell_layer
from elaan.maps.scales import NO_DATA, Scale
from elaan.maps.tile_sets import overlay_version
from elaan.maps.tiles import MAX_ZOOM
from elaan.places.geography import Bounds, Geography
from elaan.places.overlays import KINDS
from elaan.places.regions import rows_with_prefix
from elaan.plots.palette import Palette, ramp
from elaan.study.study import Study
from layouts.state.view import View
from layouts.tiled_map import STREETS_ORIGIN


def scene(
    view: View,
    layers: Sequence[MapLayer],
    *,
    highlight: ArrayLike | None = None,
    fit: Bounds | None = None,
    hover_keys: Mapping[str, str] | None = None,
    holds_view: bool = False,
) -> dict[str, Any]:
    """Linked maps, one for each layer, with a byte a tract and no geometry.

    Rows outside `highlight` are faded. The maps move to `fit` whenever it changes. A hover gives
    the predicted and actual rates, and the layer that the Map page's `hover_keys` would show.
    A map opens on the selected tract, unless it `holds_view`.
    """
    study, geography = view.study, view.study.geography
    assert geography is not None
    lit = None
    if highlight is not None:
        lit = np.zeros(geography.n_rows, dtype=bool)
        lit[np.asarray(highlight) if np.size(highlight) else []] = True
    # A browser keeps tiles for good, so a new fit, or new code that cuts them, needs a new address.
    version = f"{view.version.fit}-{code_key('maps/**/*')}"
    return {
        "study": view.study_key,
        "source": f"_map/{view.study_key}/{version}/",
        "maxZoom": MAX_ZOOM,
        "lastFarZoom": LAST_FAR_ZOOM,
        "features": len(geography.tracts.ids),
        "streets": None if study.fictional else STREETS_ORIGIN + "/{z}/{x}/{y}.png",
        "views": list(geography.views.items()),
        "insets": _insets(study, geography),
        "lastInsetZoom": LAST_INSET_ZOOM,
        "overlays": _overlays(study),
        "credit": None if study.fictional else CREDIT,
        "area": study.table.area,
        "fit": None if fit and _needs_insets(geography, fit) else fit,
        "holdsView": holds_view,
        "highlight": None if lit is None else _packed(np.packbits(lit, bitorder="little")),
        "hover": {key: view.get(key) for key in ("structure", "size", "page")}
        | dict(hover_keys or {}),
        "panes": [_pane(layer, geography, view.palette, lit) for layer in layers],
    }


def cell_scene(view: View, cell: Cell) -> dict[str, Any]:
    """The test tracts of one cell of a confusion of fifths, with the rest faded."""
    layer, rows = cell_layer(view.snapshot, cell), cell_rows(view.snapshot, cell)
    hover_keys = {"baseline": cell.baseline or ""}
    return scene(view, [layer], highlight=rows, hover_keys=hover_keys, holds_view=True)


def class_colours(scale: Scale, palette: Palette) -> list[str]:
    n = len(scale.names)
    if scale.colours == "categories":
        return [palette.categories[i % len(palette.categories)] for i in range(n)]
    return ramp(getattr(palette, scale.colours), n)


def _insets(study: Study, geography: Geography) -> list[dict[str, Any]]:
    listed = []
    for inset in insets(geography):
        rows = rows_with_prefix(study.places, inset.code)
        span = [int(rows[0]), int(rows[-1]) + 1] if len(rows) else [0, 0]
        listed.append({"name": inset.name, "box": inset.box, "frame": inset.surround, "rows": span})
    return listed


def _needs_insets(geography: Geography, box: Bounds) -> bool:
    """Whether a box reaches from the mainland to an outlying state, as only the whole map does."""
    views = shapely.box(*np.transpose(list(geography.views.values())))
    mainland, *outlying = shapely.intersects(shapely.box(*box), views)
    return bool(mainland and any(outlying) and insets(geography))


def _overlays(study: Study) -> dict[str, Any] | None:
    titles = {kind: each.title for kind in KINDS if (each := getattr(study.overlays, kind))}
    return {"edition": overlay_version(study), "titles": titles} if titles else None


def _pane(
    layer: MapLayer, geography: Geography, palette: Palette, lit: NDArray[np.bool_] | None
) -> dict[str, Any]:
    classes = layer.scale.classes(layer.values)
    counts = np.bincount(classes if lit is None else classes[lit], minlength=NO_DATA + 1)
    unmatched = len(geography.tracts.ids) - geography.n_rows
    return {
        "title": layer.title,
        "tracts": _packed(classes),
        "colours": class_colours(layer.scale, palette),
        "names": layer.scale.names,
        "counts": counts[: len(layer.scale.names)].tolist(),
        "ticks": layer.scale.ticks or None,
        "noData": int(counts[NO_DATA]) + (unmatched if lit is None else 0),
    }


def _packed(array: NDArray[np.uint8]) -> str:
    return base64.b64encode(array.tobytes()).decode()
