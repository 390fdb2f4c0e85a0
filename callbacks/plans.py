"""The plan that a view describes."""

from elaan.errors import ElaanError
from elaan.memo import Memo
from elaan.outreach.plan import Plan, make_plan
from layouts.state.count_keys import snapshot_on_date
from layouts.state.plan_keys import plan_request
from layouts.state.view import View


def plan_of(view: View) -> Plan:
    """A page's callbacks share one computation of it."""
    snapshot, request = snapshot_on_date(view), plan_request(view)
    plans = snapshot.remember_until_changed("plans", lambda: Memo(4))
    return plans(request, lambda: make_plan(snapshot, request))


def filled_plan(view: View) -> Plan:
    plan = plan_of(view)
    if not plan.size:
        raise ElaanError("The plan is empty. Choose a county or a state first.")
    return plan
