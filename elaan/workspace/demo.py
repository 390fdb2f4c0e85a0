"""The fictional study that a first run opens."""

import tempfile
from pathlib import Path

from elaan.data.demo import DEMO_NAME, write_demo
from elaan.progress import Progress, Step
from elaan.study.fitting import fit_study
from elaan.study.study import Study


def fit_demo(progress: Progress) -> Study:
    progress(Step("Drawing the demo's region"))
    with tempfile.TemporaryDirectory() as scratch:
        table, boundaries = write_demo(Path(scratch))
        return fit_study(
            [table], boundaries=[boundaries], name=DEMO_NAME, fictional=True, progress=progress
        )
