"""`elaan predict`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from elaan.cli.options import OneStructure, Sheet, Size, StudyFile, chosen_size
from elaan.cli.terminal import print_notes, say
from elaan.errors import ElaanError
from elaan.files import atomic_write, check_destination


def predict(
    study: StudyFile,
    table: Annotated[Path, Argument(metavar="TABLE", help="Rows with the study's columns.")],
    out: Annotated[Path, Option(metavar="FILE", help="The CSV file to write.")],
    structure: OneStructure = None,
    size: Size = "best",
    sheet: Sheet = None,
) -> None:
    """Score new rows with one of a study's models, with 90% intervals."""
    check_destination(out, inputs=[study, table])
    if out.suffix.lower() != ".csv":
        raise ElaanError(f"Cannot write {out}: predictions are saved as CSV. End the name in .csv.")
    from elaan.study.scoring import score_table
    from elaan.study.storage import load_study
    from elaan.study.wording import model_note

    snapshot = load_study(study).sized(structure and structure.value, chosen_size(size))
    scores, notes = score_table(snapshot, table, sheet)
    with atomic_write(out) as partial:
        scores.to_csv(partial, index=False)
    print_notes(notes, ("merged", "dropped", "unmatched", "warning"))
    say(model_note(snapshot))
    say(f"Wrote {len(scores):,} predictions to {out}.")
