"""`elaan export`."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated

from typer import Option

from elaan.cli.areas import districts_file, open_divided
from elaan.cli.options import Date, GoalText, OneStructure, Size, StudyFile, chosen_size
from elaan.cli.terminal import say, show_progress
from elaan.errors import ElaanError
from elaan.files import check_destination


def export(
    study: StudyFile,
    out: Annotated[
        Path, Option(metavar="FILE", help="Ends in .csv, .xlsx, .geojson, .gpkg or .kml.")
    ],
    structure: OneStructure = None,
    size: Size = "best",
    by: Annotated[
        str | None,
        Option(
            metavar="AREAS",
            help="A row for each area: county, state, districts, or a file of districts.",
        ),
    ] = None,
    budget: Annotated[
        str | None, Option(metavar="N", help="Dollars to split by households to reach. Needs --by.")
    ] = None,
    minimum: Annotated[str | None, Option(metavar="N", help="The least for each area.")] = None,
    maximum: Annotated[str | None, Option(metavar="N", help="The most for each area.")] = None,
    date: Date = None,
    goal: GoalText = None,
) -> None:
    """Write one row per tract, with its rates, interval and drivers, or one per area."""
    check_destination(out, inputs=[study, districts_file(by)])
    if goal is not None and date is None:
        raise ElaanError("--goal is for a date of a count. Add --date latest, or another date.")
    sums = _sums(by, budget=budget, minimum=minimum, maximum=maximum)
    from elaan.areas.comparison import compare_areas
    from elaan.areas.wording import budget_formula, sharing_note
    from elaan.cli.dates import on_chosen_date
    from elaan.export import check_export, export_tracts
    from elaan.export.areas import export_areas
    from elaan.study.unseen_states import unseen_warning
    from elaan.study.wording import model_note

    check_export(out)
    opened, level = open_divided(study, by or "county")
    snapshot = opened.sized(structure and structure.value, chosen_size(size))
    if date is not None:
        snapshot = on_chosen_date(snapshot, date, goal)
    say(model_note(snapshot))
    if warning := unseen_warning(opened, opened.geoids):
        say(f"Warning: {warning}")
    if by is None:
        with show_progress() as progress:
            export_tracts(snapshot, out, progress=progress)
        say(f"Wrote {len(snapshot.predicted):,} rows to {out}.")
        return
    comparison = compare_areas(snapshot, level)
    if sums:
        comparison = comparison.with_budget(sums.pop("budget"), **sums)
    export_areas(comparison, out)
    if sharing := sharing_note(comparison):
        say(sharing)
    if comparison.split:
        say(budget_formula(comparison))
    say(f"Wrote {comparison.division.counted} to {out}.")


def _sums(by: str | None, **options: str | None) -> dict[str, Decimal]:
    """The budget and its bounds, of those that were given."""
    from elaan.areas.budget import parse_money

    sums: dict[str, Decimal] = {}
    for name, text in options.items():
        try:
            sums |= {} if text is None else {name: parse_money(text)}
        except ValueError as error:
            raise ElaanError(f"--{name}: {error}") from error
    if sums and "budget" not in sums:
        raise ElaanError(f"--{next(iter(sums))} bounds each area's part of a sum. Add --budget.")
    if sums and by is None:
        raise ElaanError(
            "--budget is split among areas. Add --by county, state, districts or their file."
        )
    return sums
