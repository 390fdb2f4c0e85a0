"""The route that answers the header's search."""

from dataclasses import asdict
from typing import Any

from flask import request

from callbacks.server.dashboard import Dashboard, explain
from elaan.errors import ElaanError
from elaan.outreach.search import search, why_nothing
from elaan.study.places import rows_in


def register(dashboard: Dashboard) -> None:
    @dashboard.app.server.get("/search")
    def answer_search() -> dict[str, Any]:
        query = request.args.get("q", "")
        try:
            study = dashboard.view(request.args).study
        except ElaanError as error:
            return {"matches": [], "message": explain(error)}
        matches = search(study, query)
        return {
            "matches": [asdict(match) for match in matches],
            "message": "" if matches else why_nothing(study, query),
            "mapped": study.geography is not None,
        }

    @dashboard.app.server.get("/search/bounds")
    def answer_bounds() -> dict[str, str | None]:
        """A state's or county's box, as the map's `at`."""
        study = dashboard.view(request.args).study
        rows = rows_in(study, [request.args.get("code", "")])
        bounds = study.geography.bounds_of(rows) if study.geography else None
        return {"at": ",".join(f"{degrees:.3f}" for degrees in bounds) if bounds else None}
