"""The route that answers the header's search."""

from dataclasses import asdict
from typing import Any

from flask import request

from callbacks.server.dashboard import Dashboard, explain
from elaan.errors import ElaanError
from elaan.maps.extents import place_bounds
from elaan.places.search import search, why_nothing


def register(dashboard: Dashboard) -> None:
    @dashboard.app.server.get("/search")
    def answer_search() -> dict[str, Any]:
        """`places=1` leaves out tracts, and ties go to `states`, such as 17,26."""
        query = request.args.get("q", "")
        try:
            study = dashboard.view(request.args).study
        except ElaanError as error:
            return {"matches": [], "message": explain(error)}
        tracts = request.args.get("places") != "1"
        states = request.args.get("states", "").split(",")
        matches = search(study.atlas, query, tracts=tracts, states=states)
        return {
            "matches": [asdict(match) for match in matches],
            "message": "" if matches else why_nothing(study.atlas, query, tracts=tracts),
            "mapped": study.geography is not None,
        }

    @dashboard.app.server.get("/search/bounds")
    def answer_bounds() -> dict[str, str | None]:
        """A place's box, as the map's `at`."""
        study = dashboard.view(request.args).study
        bounds = place_bounds(study, request.args.get("code", ""))
        return {"at": ",".join(f"{degrees:.3f}" for degrees in bounds) if bounds else None}
