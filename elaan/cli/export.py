"""`elaan export`."""

from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from elaan.cli.options import OneStructure, Size, StudyFile, chosen_size
from elaan.cli.terminal import print_features, say, show_progress
from elaan.errors import ElaanError
from elaan.files import check_destination
from elaan.text import shorten

if TYPE_CHECKING:
    from elaan.areas.area_sets import By
    from elaan.study.study import Study

_LEVELS: dict[str, "By"] = {"state": "state", "county": "county", "districts": "districts"}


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
) -> None:
    """Write one row per tract, with its rates, interval and drivers, or one per area."""
    level = _LEVELS.get((by or "").lower())
    districts = None if by is None or level else _districts_file(by)
    check_destination(out, inputs=[study, districts])
    sums = _sums(by, budget=budget, minimum=minimum, maximum=maximum)
    from elaan.areas.comparison import compare_areas
    from elaan.areas.wording import budget_formula, sharing_note
    from elaan.export import check_export, export_tracts
    from elaan.export.areas import export_areas
    from elaan.study.storage import load_study
    from elaan.study.unseen_states import unseen_warning
    from elaan.study.wording import model_note

    check_export(out)
    opened = _divided(load_study(study), districts) if districts else load_study(study)
    if level == "districts" and not opened.overlays.districts:
        raise ElaanError(
            f"{study.name} has no districts. Attach some with `elaan add`, or give --by their file."
        )
    snapshot = opened.sized(structure and structure.value, chosen_size(size))
    say(model_note(snapshot))
    if warning := unseen_warning(opened, opened.geoids):
        say(f"Warning: {warning}")
    if by is None:
        with show_progress() as progress:
            export_tracts(snapshot, out, progress=progress)
        say(f"Wrote {len(snapshot.predicted):,} rows to {out}.")
        return
    comparison = compare_areas(snapshot, level or "districts")
    if sums:
        comparison = comparison.with_budget(sums.pop("budget"), **sums)
    export_areas(comparison, out)
    if sharing := sharing_note(comparison):
        say(sharing)
    if comparison.split:
        say(budget_formula(comparison))
    say(f"Wrote {comparison.division.counted} to {out}.")


def _districts_file(by: str) -> Path:
    if not by or not Path(by).exists():
        raise ElaanError(
            f"--by cannot be “{shorten(by)}”: there is no such file. Give county, state, districts "
            "or a file of districts."
        )
    return Path(by)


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


def _divided(study: "Study", path: Path) -> "Study":
    """The study with the file's districts, for this export alone."""
    from elaan.data.districts_and_sites.reading import read_features
    from elaan.study.attaching import with_districts

    study = with_districts(study, read_features(path))
    districts = study.overlays.districts
    assert districts is not None
    print_features(districts)
    return study
