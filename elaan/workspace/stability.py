"""Measuring a study's stability as a job, and keeping the result with the study."""

from elaan.errors import ElaanError
from elaan.evaluation.stability import refit_halves
from elaan.progress import Progress, Step
from elaan.study.study import Study
from elaan.workspace.library import Library
from elaan.workspace.recipes import Kept


def measure_stability(library: Library, key: str, structure: str, progress: Progress) -> Kept:
    study = library.get(key)
    # Another visitor may have measured it while this job waited.
    if study.stability(structure, "refits"):
        return Kept(study, library.path_of(key), reused=True)
    refits = refit_halves(study.fitted, structure, progress)
    progress(Step("Saving the result", 1.0))

    def keep(now: Study) -> Study:
        if now.provenance != study.provenance or not now.table.covariates.equals(
            study.table.covariates
        ):
            raise ElaanError("The study was replaced while it was measured. Measure it again.")
        return now.with_stability({structure: refits})

    return Kept(library.update(key, keep), library.path_of(key), reused=False)
