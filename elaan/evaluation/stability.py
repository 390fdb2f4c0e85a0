"""Which effects recur when a study is fitted again on random halves of its training tracts."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from elaan.progress import Progress, Step, silent
from elaan.study.fitting import fit_structures
from elaan.study.split_table import SplitTable
from elaan.study.stability import Stability
from elaan.study.study import Study

REFITS = 10


def refit_halves(study: Study, structure: str, progress: Progress = silent) -> Stability:
    """Validation tracts tune each refit, as they did the study. Test tracts play no part."""
    paths = []
    for done, split in enumerate(half_splits(study)):
        report = partial(_report, progress, done)
        report(Step(""))
        split_table = SplitTable(study.table, split, done, report)
        paths.append(fit_structures(split_table, [structure])[structure])
    return Stability.of_refits(paths)


def half_splits(study: Study) -> Iterator[np.ndarray]:
    """Each random half, then the other half. Refits that shared most rows would share flukes."""
    rng = np.random.default_rng(study.provenance["seed"])
    for _ in range(REFITS // 2):
        for left_out in np.array_split(rng.permutation(np.flatnonzero(study.rows("train"))), 2):
            split = study.split.astype(object)
            split[left_out] = "unobserved"
            yield split.astype(str)


def _report(progress: Progress, done: int, step: Step) -> None:
    within = (step.fraction or 0.0) if step.structure else 0.0
    progress(Step(f"Refit {done + 1} of {REFITS}", (done + min(within, 1.0)) / REFITS))
