"""`elaan fetch`."""

from dataclasses import replace
from typing import Annotated

from typer import Option

from elaan.cli.options import Level
from elaan.cli.terminal import print_fit, print_forecast, print_notes, say, show_progress
from elaan.errors import ElaanError


def fetch(
    year: Annotated[int | None, Option(help="The release; by default 2019, the paper's.")] = None,
    state: Annotated[
        list[str] | None, Option(metavar="S", help="A name, postal or FIPS code. Repeatable.")
    ] = None,
    block_groups: Annotated[
        bool, Option("--block-groups", help="Fit block groups in place of tracts.")
    ] = False,
    districts: Annotated[
        str | None,
        Option(metavar="cities|congress", help="Add the Bureau's outlines of these districts."),
    ] = None,
    forecast: Annotated[
        bool,
        Option(
            "--forecast", help="Then forecast from the newest release. --year is 2022 by default."
        ),
    ] = False,
    level: Level = None,
) -> None:
    """Download the Planning Database and matching boundaries, then fit."""
    from elaan.data.census.download import fetch_districts
    from elaan.data.census.releases import DISTRICT_TITLES, FORECAST_FROM_YEAR, find_release
    from elaan.data.districts_and_sites.reading import read_features
    from elaan.study.attaching import with_districts
    from elaan.workspace.forecasts import fetch_forecast
    from elaan.workspace.library import Library
    from elaan.workspace.recipes import fetch_study

    library, states, outlines = Library(), state or (), None
    find_release(year)
    if level is not None and not forecast:
        raise ElaanError(
            "--level is the overall rate of a forecast. Add --forecast, or leave it out."
        )
    with show_progress() as progress:
        # Districts come first, so that a fault in them is not met after a long fit.
        if districts is not None:
            path = fetch_districts(districts, states, progress)
            outlines = replace(read_features(path), title=DISTRICT_TITLES[districts])
        if forecast:
            kept = fetch_forecast(
                library, year or FORECAST_FROM_YEAR, states, progress, block_groups, level
            )
        else:
            kept = fetch_study(library, year, states, progress, block_groups)
    (print_forecast if forecast else print_fit)(kept.study)
    if outlines is not None:
        study = library.update(library.key_of(kept.path), lambda s: with_districts(s, outlines))
        added = study.overlays.districts
        assert added is not None
        print_notes(added.notes, ("warning",))
        say(f"{added.title} in the study: {len(added.names):,}, from {path}.")
    say(f"{'Already fitted as' if kept.reused else 'Saved'} {kept.path}. Open it with: elaan")
