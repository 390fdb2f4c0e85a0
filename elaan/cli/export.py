"""`elaan export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from elaan.cli.options import OneStructure, Size, StudyFile, chosen_size
from elaan.cli.terminal import say, show_progress
from elaan.files import check_destination

if TYPE_CHECKING:
    pass


def export(
    study: StudyFile,
    out: Annotated[Path, Option(metavar="FILE", help="Ends in .csv, .xlsx, .geojson or .gpkg.")],
    structure: OneStructure = None,
    size: Size = "best",
) -> None:
    """Write one row per tract: its rates, interval, split and main drivers."""
    check_destination(out, inputs=[study])
    from elaan.export import check_export, export_tracts
    from elaan.study.storage import load_study

    check_export(out)
    snapshot = load_study(study).sized(structure and structure.value, chosen_size(size))
    with show_progress() as progress:
        export_tracts(snapshot, out, progress=progress)
    say(f"Wrote {len(snapshot.predicted):,} rows to {out}.")
