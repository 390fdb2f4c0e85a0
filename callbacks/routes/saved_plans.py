"""The routes that save a plan and mark its tracts. assets/js/lib/plan-requests.mjs asks them."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from flask import Response, jsonify, request

from callbacks.data.visitors import refusal
from callbacks.plans import filled_plan
from callbacks.server.dashboard import Dashboard
from elaan.errors import ElaanError
from elaan.outreach.saved import fix_plan
from elaan.workspace.plan_store import PlanStore
from layouts.outreach.saved import marks_by_tract, opening


def register(dashboard: Dashboard) -> None:
    library, server = dashboard.library, dashboard.app.server

    def study_key() -> str:
        return request.args.get("study") or library.default_key()

    def answers(act: Callable[..., dict[str, Any]]) -> Callable[..., Response]:
        """Give `act` the study's plans. A refusal is an answer too, for the page to show."""

        @wraps(act)
        def answer(**parts: str) -> Response:
            try:
                if request.method == "POST":
                    library.check_writable()
                response = jsonify(act(library.plans(study_key()), **parts))
            except ElaanError as error:
                if library.read_only and request.method == "POST":
                    return refusal(error, 403)
                response = jsonify({"refusal": str(error)})
            response.cache_control.no_store = True
            return response

        return answer

    @server.post("/plans")
    @answers
    def save_plan(store: PlanStore) -> dict[str, Any]:
        view = dashboard.view(_sent("keys", dict) | {"study": study_key()})
        saved = fix_plan(filled_plan(view), _sent("name", str))
        store.add(saved)
        return {"opens": opening(saved.id) | {"added": None, "struck": None}}

    @server.post("/plans/<plan_id>/name")
    @answers
    def rename_plan(store: PlanStore, plan_id: str) -> dict[str, Any]:
        store.rename(plan_id, _sent("name", str))
        return {}

    @server.post("/plans/<plan_id>/delete")
    @answers
    def delete_plan(store: PlanStore, plan_id: str) -> dict[str, Any]:
        store.delete(plan_id)
        return {}

    @server.post("/plans/<plan_id>/marks")
    @answers
    def mark_tract(store: PlanStore, plan_id: str) -> dict[str, Any]:
        geoid, field, value = (_sent(name, str) for name in ("geoid", "field", "value"))
        return {"value": store.mark(plan_id, geoid, field, value, _sent("was", str | None))}

    @server.get("/plans/<plan_id>/marks")
    @answers
    def list_marks(store: PlanStore, plan_id: str) -> dict[str, Any]:
        if (plan := store.get(plan_id)) is None:
            raise ElaanError("That plan has been deleted.")
        return {"marks": marks_by_tract(plan)}


def _sent(name: str, kind: Any) -> Any:
    body = request.get_json(silent=True)
    value = body.get(name) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise ElaanError(f"The request has no usable “{name}”. Reload the page, and try again.")
    # Half of an emoji, as a cut at a length limit leaves, cannot be stored.
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
