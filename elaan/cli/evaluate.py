"""`elaan evaluate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from elaan.cli.options import (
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
from elaan.cli.terminal import print_comparison, print_notes, say, show_progress
from elaan.files import atomic_write, check_destination


class HoldOut(StrEnum):
    tracts = "tracts"
    counties = "counties"
    states = "states"


def evaluate(
    tables: Tables,
    splits: Annotated[int, Option(min=1, max=1000, help="How many random splits.")] = 20,
    hold_out: Annotated[
        HoldOut, Option(help="Test on scattered tracts, or on whole counties or states.")
    ] = HoldOut.tracts,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    jobs: Annotated[int, Option(min=1, help="Fits at a time, without a cluster.")] = 1,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the table as CSV.")] = None,
    study: Annotated[
        Path | None,
        Option("--study", metavar="STUDY", help="Record here how often each effect is chosen."),
    ] = None,
    structure: Structures = None,
    target: Target = None,
    households: Households = None,
    labels: Labels = None,
    sheet: Sheet = None,
    missing: Missing = None,
    exclude: Exclude = None,
    include: Include = None,
) -> None:
    """Compare ELAAN with its baselines over repeated splits. An interrupted run resumes."""
    if out:
        check_destination(out, inputs=[*tables, labels, study])
    from elaan.data.reading import read_tables, require_fittable
    from elaan.evaluation.repeats import check_same_table, run_splits
    from elaan.evaluation.summary import comparison_table, effect_stability
    from elaan.study.storage import change_study

    options = read_options(target, households, labels, sheet, missing, exclude, include)
    with show_progress() as progress:
        table = read_tables(tables, options, progress)
        require_fittable(table, tables)
        if study:
            check_same_table(study, table)
        trials = run_splits(
            table,
            splits,
            structures=structure_names(structure),
            hold_out=hold_out.value,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    comparison, stability = comparison_table(trials), effect_stability(trials)
    print_notes(table.notes, ("warning",))
    print_comparison(comparison, stability, table, hold_out.value)
    if out:
        with atomic_write(out) as partial:
            comparison.to_csv(partial, index=False)
    if study:
        change_study(study, lambda now: now.with_stability(stability))
        say(f"The Effects page of {study} now shows how often each effect is chosen.")
