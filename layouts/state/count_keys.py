"""The keys of a running count: its date, and the goal."""

from datetime import date

from elaan.count.dated import LATEST, USUAL_GOAL, DatedSnapshot, on_date
from elaan.count.following import count_of
from elaan.count.goals import Goal, parse_goal
from elaan.study.snapshot import Snapshot
from elaan.text import day
from layouts.state.view import View

COUNT_KEYS = ("date", "goal")


def has_count(view: View) -> bool:
    return view.study.attachments.rates is not None


def followed(view: View) -> DatedSnapshot:
    """The study on the view's date, or else the latest, whatever the model's slider says."""
    return on_date(view.study.opening(), _date(view), _goal(view))


def snapshot_on_date(view: View) -> Snapshot:
    """The view's model, on its date if it names one."""
    if view.get("date") and not has_count(view):
        view.correct("date", "This study has no dated rates, so it is shown without a date.")
    if not (view.get("date") and has_count(view)):
        return view.snapshot
    return on_date(view.snapshot, _date(view), _goal(view))


def _date(view: View) -> date | None:
    if view.get("date") == LATEST or not (asked := view.parsed("date", date.fromisoformat, None)):
        return None
    count = count_of(view.study)
    found = count.dates[count.position(max(asked, count.dates[0]))]
    if found != asked:
        message = f"There are no rates for {day(asked, True)}, so {day(found, True)} is shown."
        view.correct("date", message, found.isoformat())
    return found


def _goal(view: View) -> Goal:
    try:
        return parse_goal(view.get("goal")) if view.get("goal").strip() else USUAL_GOAL
    except ValueError as error:
        view.correct("goal", str(error))
        return USUAL_GOAL
