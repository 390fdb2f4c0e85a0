"""`elaan forecast`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from elaan.cli.options import (
    BoundaryFiles,
    Crosswalk,
    Households,
    Level,
    Missing,
    Sheet,
    StudyFile,
    read_options,
)
from elaan.cli.terminal import print_forecast, say, show_progress
from elaan.files import check_destination, shell_quoted
from elaan.progress import Step


def forecast(
    study: StudyFile,
    tables: Annotated[
        list[Path], Argument(metavar="TABLE...", help="Newer figures, joined on tract ID.")
    ],
    out: Annotated[Path, Option(metavar="NEW", help="The study file to write.")],
    boundaries: BoundaryFiles = None,
    crosswalk: Crosswalk = None,
    level: Level = None,
    households: Households = None,
    sheet: Sheet = None,
    missing: Missing = None,
) -> None:
    """Forecast the next count from a study and newer figures, and save that as a study."""
    check_destination(out, inputs=[study, *tables, *(boundaries or ()), crosswalk])
    from elaan.forecast.making import make_forecast
    from elaan.study.storage import load_study, save_study
    from elaan.workspace.library import Library

    with show_progress() as progress:
        progress(Step(f"Opening {study.name}"))
        made = make_forecast(
            load_study(study),
            tables,
            boundaries=boundaries or (),
            options=read_options(None, households, None, sheet, missing, None, None, crosswalk),
            level=level,
            name=out.stem,
            progress=progress,
        )
        progress(Step("Saving the forecast"))
        save_study(made, out)
    Library().mark_recent(out)
    print_forecast(made)
    say(f"Saved {out}. Open it with: elaan serve {shell_quoted(out)}")
