"""The library's commands. Each imports what it needs, so that help and refusals come at once."""

import io
import json
import signal
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from elaan.errors import ElaanError
from elaan.files import atomic_write, check_destination
from elaan.progress import Step
from elaan.terminal import print_comparison, print_fit, print_notes, say, show_progress

if TYPE_CHECKING:
    from elaan.data.reading import ReadOptions

commands = typer.Typer(
    help="Where US households will not answer the census or a survey, and why.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class Structure(StrEnum):
    main = "main"
    interactions = "interactions"
    hierarchy = "hierarchy"


Tables = Annotated[
    list[Path], Argument(metavar="TABLE...", help="One or more tables, joined on tract ID.")
]
StudyFile = Annotated[Path, Argument(metavar="STUDY", help="A file written by `elaan fit`.")]
Target = Annotated[str | None, Option(metavar="COL", help="The column to predict.")]
Households = Annotated[str | None, Option(metavar="COL", help="The count of households.")]
Labels = Annotated[Path | None, Option(metavar="FILE", help="A table of name,label,group.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet to read.")]
Missing = Annotated[
    list[str] | None, Option(metavar="CODE", help="A value that means missing. Repeatable.")
]
Exclude = Annotated[
    list[str] | None, Option(metavar="NAME", help="A column or theme to leave out. Repeatable.")
]
Shapes = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Tract shapes for the map. Repeatable.")
]
Structures = Annotated[list[Structure] | None, Option(help="Repeatable; all three by default.")]
OneStructure = Annotated[Structure | None, Option(help="By default, interactions.")]


@commands.command()
def fit(
    tables: Tables,
    out: Annotated[Path, Option(metavar="STUDY", help="The study file to write.")],
    target: Target = None,
    households: Households = None,
    boundaries: Shapes = None,
    labels: Labels = None,
    structure: Structures = None,
    seed: Annotated[int, Option(min=0, max=2**32 - 1, help="Chooses the split.")] = 0,
    sheet: Sheet = None,
    missing: Missing = None,
    exclude: Exclude = None,
    adjust_for_place: Annotated[
        bool, Option("--adjust-for-place", help="Add state and county offsets.")
    ] = False,
) -> None:
    """Fit the paths of models and the baselines, and save a study."""
    check_destination(out, inputs=[*tables, *(boundaries or ()), labels])
    from elaan.study.fitting import fit_study
    from elaan.study.library import Library
    from elaan.study.storage import save_study

    with show_progress() as progress:
        study = fit_study(
            tables,
            boundaries=boundaries or (),
            options=_read_options(target, households, labels, sheet, missing, exclude),
            structures=_names(structure),
            seed=seed,
            adjust_for_place=adjust_for_place,
            name=out.stem,
            progress=progress,
        )
        progress(Step("Saving the study"))
        save_study(study, out)
    Library().remember(out)
    print_fit(study)
    say(f"Saved {out}. Open it with: elaan serve {out}")


@commands.command()
def predict(
    study: StudyFile,
    table: Annotated[Path, Argument(metavar="TABLE", help="Rows with the study's columns.")],
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")],
    structure: OneStructure = None,
    sheet: Sheet = None,
) -> None:
    """Score new rows with a study's best model, with 90% intervals."""
    check_destination(out, inputs=[study, table])
    if out.suffix.lower() != ".csv":
        raise ElaanError(f"Cannot write {out}: predictions are saved as CSV. End the name in .csv.")
    from elaan.study.scoring import score_table
    from elaan.study.storage import load_study

    scores, notes = score_table(load_study(study).at(structure and structure.value), table, sheet)
    with atomic_write(out) as partial:
        scores.to_csv(partial, index=False)
    print_notes(notes, ("merged", "dropped", "unmatched", "warning"))
    say(f"Wrote {len(scores):,} predictions to {out}.")


@commands.command()
def export(
    study: StudyFile,
    out: Annotated[Path, Option(metavar="FILE", help="Ends in .csv, .xlsx, .geojson or .gpkg.")],
    structure: OneStructure = None,
) -> None:
    """Write one row per tract: its rates, interval, split and main drivers."""
    check_destination(out, inputs=[study])
    from elaan.study.export import check_export, export_tracts
    from elaan.study.storage import load_study

    check_export(out)
    snapshot = load_study(study).at(structure and structure.value)
    with show_progress() as progress:
        export_tracts(snapshot, out, progress=progress)
    say(f"Wrote {len(snapshot.predicted):,} rows to {out}.")


@commands.command()
def inspect(
    tables: Tables,
    target: Target = None,
    households: Households = None,
    boundaries: Shapes = None,
    labels: Labels = None,
    sheet: Sheet = None,
    missing: Missing = None,
    exclude: Exclude = None,
    as_json: Annotated[bool, Option("--json", help="Print the whole report as JSON.")] = False,
) -> None:
    """Say what was read, kept and dropped, and why, without fitting."""
    from elaan.data.boundaries import read_boundaries
    from elaan.data.reading import read_tables
    from elaan.data.report import describe, summary

    table = read_tables(tables, _read_options(target, households, labels, sheet, missing, exclude))
    notes = read_boundaries(boundaries, table).notes if boundaries else ()
    print(json.dumps(summary(table, notes), indent=2) if as_json else describe(table, notes))


@commands.command()
def evaluate(
    tables: Tables,
    splits: Annotated[int, Option(min=1, max=1000, help="How many random splits.")] = 20,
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
) -> None:
    """Compare ELAAN with its rivals over repeated splits. An interrupted run resumes."""
    if out:
        check_destination(out, inputs=[*tables, labels, study])
    from elaan.data.reading import read_tables, require_fittable
    from elaan.study.comparison.repeats import check_same_table, run_splits
    from elaan.study.comparison.summary import comparison_table, effect_stability
    from elaan.study.storage import attach_stability

    options = _read_options(target, households, labels, sheet, missing, exclude)
    with show_progress() as progress:
        table = read_tables(tables, options, progress)
        require_fittable(table, tables)
        if study:
            check_same_table(study, table)
        trials = run_splits(
            table,
            splits,
            structures=_names(structure),
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    comparison, stability = comparison_table(trials), effect_stability(trials)
    print_notes(table.notes, ("warning",))
    print_comparison(comparison, stability, table)
    if out:
        with atomic_write(out) as partial:
            comparison.to_csv(partial, index=False)
    if study:
        attach_stability(study, stability)
        say(f"The Effects page of {study} now shows how often each effect is chosen.")


@commands.command()
def fetch(
    year: Annotated[int | None, Option(help="The release; by default 2019, the paper's.")] = None,
    state: Annotated[
        list[str] | None, Option(metavar="S", help="A name, postal or FIPS code. Repeatable.")
    ] = None,
) -> None:
    """Download the Planning Database and matching boundaries, then fit."""
    from elaan.study.library import Library
    from elaan.study.recipes import fetch_study

    with show_progress() as progress:
        kept = fetch_study(Library(), year, state or (), progress)
    print_fit(kept.study)
    say(f"{'Already fitted as' if kept.reused else 'Saved'} {kept.path}. Open it with: elaan")


def run(app: typer.Typer) -> None:
    """Run a command, and turn a refusal or an interruption into one line and an exit code."""
    # Raising on a termination signal lets a file that is half written be removed.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app()
    except ElaanError as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: Out of memory. Close other programs, or use fewer tracts or columns.")


def _names(structures: list[Structure] | None) -> list[str]:
    return [structure.value for structure in structures or Structure]


def _read_options(
    target: str | None,
    households: str | None,
    labels: Path | None,
    sheet: str | None,
    missing: list[str] | None,
    exclude: list[str] | None,
) -> "ReadOptions":
    from elaan.data.reading import ReadOptions

    return ReadOptions(
        target=target,
        households=households,
        labels=labels,
        sheet=sheet,
        missing=tuple(missing or ()),
        exclude=tuple(exclude or ()),
    )
