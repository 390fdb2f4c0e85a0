"""Fitting a study again with one change, as a job, and keeping the result beside it."""

from elaan.files import check_writable
from elaan.progress import Progress, Step
from elaan.study.revising import revised, revised_table
from elaan.study.study import Study
from elaan.text import shorten
from elaan.workspace.library import LONGEST_NAME, Library, tidy_name
from elaan.workspace.recipes import Kept


def revision_name(study: Study, column: str, choice: str) -> str:
    """The study's name and then the change, which is what tells it from the first."""
    change = revised_table(study, column, choice)[1].replace("“", "").replace("”", "")
    stem = shorten(study.name, max(LONGEST_NAME - len(change) - 3, LONGEST_NAME // 4))
    return tidy_name(f"{stem} ({change})")


def fit_revision(
    library: Library, study: Study, column: str, choice: str, progress: Progress
) -> Kept:
    name = revision_name(study, column, choice)
    check_writable(library.place_for(name))
    new = revised(study, column, choice, progress).attach(name=name)
    progress(Step("Saving the study"))
    path = library.place_for(name)
    library.keep(new, path)
    library.mark_recent(path)
    return Kept(new, path, reused=False)
