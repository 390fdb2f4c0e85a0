"""`elaan fit`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from elaan.cli.options import (
    BoundaryFiles,
    Crosswalk,
    Exclude,
    Households,
    Include,
    Labels,
    Missing,
    Sheet,
    Structures,
    Tables,
    Target,
    read_options,
    structure_names,
)
from elaan.cli.terminal import print_fit, say, show_progress
from elaan.files import check_destination, shell_quoted
from elaan.progress import Step


def fit(
    tables: Tables,
    out: Annotated[Path, Option(metavar="STUDY", help="The study file to write.")],
    target: Target = None,
    households: Households = None,
    boundaries: BoundaryFiles = None,
    labels: Labels = None,
    structure: Structures = None,
    seed: Annotated[int, Option(min=0, max=2**32 - 1, help="Chooses the split.")] = 0,
    sheet: Sheet = None,
    missing: Missing = None,
    exclude: Exclude = None,
    include: Include = None,
    adjust_for_place: Annotated[
        bool,
        Option(
            "--adjust-for-place",
            help="Add what the neighbours show, or with no boundaries the state and county.",
        ),
    ] = False,
    crosswalk: Crosswalk = None,
) -> None:
    """Fit the paths of models and the baselines, and save a study."""
    check_destination(out, inputs=[*tables, *(boundaries or ()), labels, crosswalk])
    from elaan.study.fitting import fit_study
    from elaan.study.storage import save_study
    from elaan.workspace.library import Library

    with show_progress() as progress:
        study = fit_study(
            tables,
            boundaries=boundaries or (),
            options=read_options(
                target, households, labels, sheet, missing, exclude, include, crosswalk
            ),
            structures=structure_names(structure),
            seed=seed,
            adjust_for_place=adjust_for_place,
            name=out.stem,
            progress=progress,
        )
        progress(Step("Saving the study"))
        save_study(study, out)
    Library().mark_recent(out)
    print_fit(study)
    say(f"Saved {out}. Open it with: elaan serve {shell_quoted(out)}")
