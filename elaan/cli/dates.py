"""What --date and --goal ask for."""

from elaan.cli.terminal import say
from elaan.count.dated import USUAL_GOAL, DatedSnapshot, on_date, parse_date
from elaan.count.goals import parse_goal
from elaan.count.wording import caution
from elaan.errors import ElaanError
from elaan.study.snapshot import Snapshot
from elaan.text import day


def on_chosen_date(snapshot: Snapshot, date: str | None, goal: str | None = None) -> DatedSnapshot:
    """With no date, on the latest."""
    try:
        wanted = USUAL_GOAL if goal is None else parse_goal(goal)
    except ValueError as error:
        raise ElaanError(f"--goal: {error}") from error
    when = None if date is None else parse_date(date)
    dated = on_date(snapshot, when, wanted)
    if when and when != dated.date:
        say(f"There are no rates for {day(when, True)}, so those of {day(dated.date)} are used.")
    if warning := caution(dated.count):
        say(f"Note: {warning}")
    return dated
