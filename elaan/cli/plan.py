"""`elaan plan`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from elaan.cli.options import Date, Structure, StudyFile, chosen_size
from elaan.cli.terminal import say
from elaan.errors import ElaanError
from elaan.files import check_destination


class RankingKey(StrEnum):
    rate = "rate"
    households = "households"
    shortfall = "shortfall"
    behind = "behind"


def plan(
    study: StudyFile,
    place: Annotated[
        list[str],
        Option(metavar="CODE...", help="States, counties, towns or districts, by code or name."),
    ],
    out: Annotated[
        Path, Option(metavar="FILE", help="Ends in .csv, .xlsx, .geojson, .gpkg or .kml.")
    ],
    more_places: Annotated[list[str] | None, Argument(hidden=True, metavar="")] = None,
    tracts: Annotated[
        int | None, Option(metavar="N", min=1, help="How many tracts; 40 by default.")
    ] = None,
    households: Annotated[
        int | None, Option(metavar="N", min=1, help="How many households, in place of --tracts.")
    ] = None,
    ranking: Annotated[
        RankingKey,
        Option(help="Lowest expected rate, most households, furthest below prediction, or behind."),
    ] = RankingKey.rate,
    structure: Annotated[Structure | None, Option(help="By default, the dashboard's.")] = None,
    size: Annotated[
        str | None, Option(metavar="readable|best|N", help="By default, the dashboard's model.")
    ] = None,
    date: Date = None,
) -> None:
    """Write the Outreach page's plan: the tracts to visit first, and why."""
    if tracts and households:
        raise ElaanError("A plan has one capacity. Give --tracts or --households, not both.")
    check_destination(out, inputs=[study])
    from elaan.cli.dates import on_chosen_date
    from elaan.export import check_export, export_plan
    from elaan.outreach.plan import PlanRequest, make_plan
    from elaan.outreach.plan_words import headline, lead, notices
    from elaan.places.named import other_choices, place_code
    from elaan.study.households import counts_households, formula
    from elaan.study.storage import load_study
    from elaan.study.wording import model_note

    check_export(out)
    opened = load_study(study)
    if (households or ranking == "households") and not counts_households(opened):
        raise ElaanError(f"Cannot plan by households in {study.name}. {formula(opened)}")
    chosen = structure.value if structure else opened.opening_structure
    snapshot = opened.sized(chosen, opened.opens_on if size is None else chosen_size(size))
    if date is not None or ranking == "behind":
        snapshot = on_chosen_date(snapshot, date)
    codes = {place_code(opened.atlas, text): text for text in [*place, *(more_places or ())]}
    for code, text in codes.items():
        if others := other_choices(opened.atlas, text, code):
            say(others)
    request = PlanRequest(
        places=tuple(codes),
        capacity=households or tracts or PlanRequest.capacity,
        unit="households" if households else "tracts",
        ranking=ranking.value,
    )
    made = make_plan(snapshot, request)
    if not made.size:
        area = opened.table.area
        cause = f"no {area} there has households. Add a --place"
        if len(made.order):
            cause = f"the first {area} has {made.doors[0]:,.0f} households. Raise --households"
        raise ElaanError(f"The plan for {made.where} is empty: {cause}.")
    export_plan(made, out)
    print(f"{headline(made)}. {lead(made)}")
    for notice in [*notices(made), model_note(snapshot)]:
        say(notice)
    say(f"Wrote {out}.")
