"""`elaan report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from elaan.cli.areas import districts_file, open_divided
from elaan.cli.options import Date, GoalText, StudyFile
from elaan.cli.terminal import say, show_progress
from elaan.errors import ElaanError
from elaan.files import check_destination
from elaan.text import count, day


def report(
    study: StudyFile,
    by: Annotated[
        str,
        Option(metavar="districts|county|state|FILE", help="The areas. FILE holds districts."),
    ],
    out: Annotated[Path, Option(metavar="FILE", help="Ends in .html.")],
    date: Date = "latest",
    goal: GoalText = None,
) -> None:
    """Write a running count's weekly report, with a printed page for each area."""
    if out.suffix.lower() not in (".html", ".htm"):
        raise ElaanError(f"The report is a web page, so {out.name} should end in .html.")
    check_destination(out, inputs=[study, districts_file(by)])
    from elaan.cli.dates import on_chosen_date
    from elaan.weekly_report.writing import reported_areas, write_report

    opened, kind = open_divided(study, by)
    snapshot = on_chosen_date(opened.opening(), date, goal)
    areas = reported_areas(snapshot, kind)
    with show_progress() as progress:
        write_report(snapshot, areas, out, progress)
    say(f"Wrote {count(len(areas), 'page')} for {day(snapshot.date, True)} to {out}.")
