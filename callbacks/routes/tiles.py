"""What a tiled map asks of the server: tiles, labels, and one tract at a time."""

import gzip
from typing import Any

import numpy as np
import orjson
import shapely
from dash import MATCH, ClientsideFunction, Input, Output, State
from flask import Blueprint, Response, abort, request

from callbacks.map import shown_layers
from callbacks.server.dashboard import Dashboard
from elaan.data.ids import fips
from elaan.errors import ElaanError
from elaan.maps.count_layers import hover_rows
from elaan.maps.insets import insets, moved_centres
from elaan.maps.layers import baseline_layer, build_layer
from elaan.maps.place_labels import one_pixel_zooms, place_labels
from elaan.maps.tile_sets import far_tiles, land_tiles, overlay_tiles, overlay_version
from elaan.maps.tiles import TILE_PIXELS, Tiles
from elaan.places.districts import district_shares
from elaan.places.geography import Geography
from elaan.places.nearby import near
from elaan.places.regions import rows_in
from elaan.places.tracts import tract_name
from elaan.study.study import Study
from layouts.state.count_keys import followed, has_count
from layouts.state.view import View

VECTOR_TILE = "application/vnd.mapbox-vector-tile"


def register(dashboard: Dashboard) -> None:
    store = {"scene": MATCH}
    dashboard.app.clientside_callback(
        ClientsideFunction("elaan", "scene"),
        Output(store, "clear_data"),  # Never set: Dash wants an output to match.
        Input(store, "data"),
        State(store, "id"),
    )
    routes = Blueprint("map", __name__, url_prefix="/_map/<key>/<_version>")

    def mapped(key: str) -> tuple[Study, Geography]:
        try:
            study = dashboard.library.get(key)
        except ElaanError:
            abort(404)
        return study, study.geography or abort(404)

    @routes.get("/tiles/<int:z>/<int:x>/<int:y>")
    def tile(key: str, _version: str, z: int, x: int, y: int) -> Response:
        return _tile(land_tiles(mapped(key)[0]), z, x, y)

    @routes.get("/far/<int:z>/<int:x>/<int:y>")
    def far_tile(key: str, _version: str, z: int, x: int, y: int) -> Response:
        return _tile(far_tiles(mapped(key)[0]), z, x, y, "application/octet-stream")

    @routes.get("/overlays/<digest>/<int:z>/<int:x>/<int:y>")
    def overlay_tile(key: str, _version: str, digest: str, z: int, x: int, y: int) -> Response:
        study, _ = mapped(key)
        if digest != overlay_version(study):
            abort(404)
        return _tile(overlay_tiles(study), z, x, y)

    @routes.get("/labels")
    def labels(key: str, _version: str) -> Response:
        return _lasting(_labels(*mapped(key)), "application/geo+json")

    @routes.get("/centres")
    def centres(key: str, _version: str) -> Response:
        """Each row's longitude, latitude and one-pixel zoom, for dots on the smallest.

        The insets' rows then come again, where they are drawn.
        """
        study, geography = mapped(key)

        def pack() -> bytes:
            zooms = one_pixel_zooms(geography.shapes)
            again = rows_in(study.places, [inset.code for inset in insets(geography)])
            moved = np.column_stack([moved_centres(geography), zooms])[again]
            columns = np.vstack([np.column_stack([geography.centres, zooms]), moved])
            return gzip.compress(columns.astype("<f4").tobytes(), 1)

        return _lasting(study.places.remember("centres", pack), "application/octet-stream")

    @routes.get("/feature/<int:feature>")
    def hover(key: str, _version: str, feature: int) -> dict[str, Any]:
        _, geography = mapped(key)
        if feature >= len(geography.tracts.ids):
            abort(404)
        zoom = np.clip(request.args.get("zoom", 0, type=int), 0, 20)
        outline = _outline(geography.tracts.shapes[feature], 180 / TILE_PIXELS / 2.0**zoom)
        view = dashboard.view(request.args.to_dict() | {"study": key})
        return _describe(view, geography, feature) | {"outline": outline}

    @routes.get("/outline")
    def selected(key: str, _version: str) -> dict[str, Any]:
        study, geography = mapped(key)
        row = study.row_of(request.args.get("tract", ""))
        if row is None or geography.shapes[row] is None:
            return {}
        return {"outline": _outline(geography.shapes[row], 0), "bounds": geography.bounds_of(row)}

    dashboard.app.server.register_blueprint(routes)


def prepare_map(study: Study) -> None:
    """Make what the first view of the map needs, before anyone asks."""
    if geography := study.geography:
        for tiles in (far_tiles, land_tiles):
            tiles(study).prepare(next(iter(geography.views.values())))
        _labels(study, geography)


def _tile(tiles: Tiles, z: int, x: int, y: int, mimetype: str = VECTOR_TILE) -> Response:
    try:
        return _lasting(tiles.gzipped(z, x, y), mimetype)
    except IndexError:
        abort(404)


def _labels(study: Study, geography: Geography) -> bytes:
    return study.places.remember(
        "labels", lambda: gzip.compress(orjson.dumps(place_labels(study, geography)), 3)
    )


def _describe(view: View, geography: Geography, feature: int) -> dict[str, Any]:
    geoid = str(geography.tracts.ids[feature])
    if feature >= geography.n_rows:
        place = f"{fips.county_name(geoid)}, {fips.state_name(geoid)}"
        return {
            "name": tract_name(geoid),
            "place": place,
            "rows": [["Not in the table", ""]],
        }
    shown = dict.fromkeys([*shown_layers(view), ("predicted", ()), ("actual", ())])
    layers = [build_layer(view.snapshot, *each) for each in shown]
    if (baseline := view.get("baseline")) in view.study.baselines:
        layers.insert(0, baseline_layer(view.study, baseline))
    rows = [[layer.title, layer.reading(feature)] for layer in layers]
    if view.get("count") and has_count(view):
        rows = hover_rows(followed(view), feature)
    return {
        "id": geoid,
        "name": tract_name(geoid),
        "place": _location(view.study, feature),
        "rows": rows,
    }


def _location(study: Study, row: int) -> str:
    """Lines that say where a row is, with the district that holds most of it."""
    lines = [f"Near {town}"] if (town := near(study.places)[row]) else []
    shares, districts = district_shares(study.atlas), study.overlays.districts
    if districts and shares is not None and (own := shares[[row]]).nnz:
        name = districts.names[own.indices[own.data.argmax()]]
        lines.append(name if own.data.max() > 0.999 else f"Partly in {name}")
    return "\n".join([*lines, study.places.county_and_state(row)])


def _outline(shape: shapely.Geometry | None, tolerance: float) -> dict[str, Any] | None:
    return shape and shapely.geometry.mapping(shape.simplify(tolerance) if tolerance else shape)


def _lasting(gzipped: bytes, mimetype: str) -> Response:
    """An answer that never changes at its address, and is kept compressed."""
    headers = {"Cache-Control": "private, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.accept_encodings:
        return Response(gzip.decompress(gzipped), mimetype=mimetype, headers=headers)
    return Response(gzipped, mimetype=mimetype, headers=headers | {"Content-Encoding": "gzip"})
