"""The plan that a view describes, and the part of it that is listed."""

from dataclasses import replace

from elaan.errors import ElaanError
from elaan.memo import Memo
from elaan.outreach.listing import Narrowing
from elaan.outreach.plan import Plan, make_plan, rows_of
from elaan.outreach.saved import held_shares, reopen
from elaan.study.saved_plans import SavedPlan
from layouts.state.count_keys import snapshot_on_date
from layouts.state.plan_keys import plan_request
from layouts.state.view import View


def plan_of(view: View) -> Plan:
    """A page's callbacks share one computation of it."""
    snapshot = snapshot_on_date(view)
    if saved := opened_plan(view):
        return reopen(snapshot, saved)
    request = plan_request(view)
    if view.get("unheld"):
        request = replace(request, held=tuple(held_shares(saved_plans(view)).items()))
    plans = snapshot.remember_until_changed("plans", lambda: Memo(4))
    return plans(request, lambda: make_plan(snapshot, request))


def filled_plan(view: View) -> Plan:
    plan = plan_of(view)
    if "plan" in view.corrections:
        raise ElaanError(view.corrections["plan"]["message"])
    if not plan.size:
        raise ElaanError("The plan is empty. Choose a county or a state first.")
    return plan


def saved_plans(view: View) -> list[SavedPlan]:
    """The study's file may have been replaced by one of other tracts, which has no use for them."""
    try:
        plans = view.library.plans(view.study_key).all()
    except ElaanError as error:
        view.correct("plan", str(error))
        return []
    return [plan for plan in plans if len(rows_of(view.study, plan.geoids))]


def opened_plan(view: View) -> SavedPlan | None:
    if not view.get("plan"):
        return None
    saved = view.library.plans(view.study_key).get(view.get("plan"))
    if saved and len(rows_of(view.study, saved.geoids)):
        return saved
    view.correct("plan", "This study has no such saved plan. It may have been deleted.")
    return None


def narrowing_of(view: View, plan: Plan) -> Narrowing:
    names = [segment.name for segment in plan.reasons.segments]
    if (name := view.get("segment")) and name not in names:
        view.correct("segment", "The plan no longer has that segment, so all of it is shown.")
    team = view.get("team") if plan.saved else ""
    return Narrowing(names.index(name) if name in names else None, view.get("filter").strip(), team)
