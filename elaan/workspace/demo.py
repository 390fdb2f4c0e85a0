"""The fictional study that a first run opens."""

import tempfile
from pathlib import Path

import shapely

from elaan.data.demo import DEMO_NAME, write_demo
from elaan.data.demo.civic import demo_districts, demo_sites
from elaan.progress import Progress, Step
from elaan.study.attaching import with_districts, with_sites
from elaan.study.fitting import fit_study
from elaan.study.study import Study


def fit_demo(progress: Progress) -> Study:
    progress(Step("Drawing the demo's region"))
    with tempfile.TemporaryDirectory() as scratch:
        table, boundaries = write_demo(Path(scratch))
        study = fit_study(
            [table], boundaries=[boundaries], name=DEMO_NAME, fictional=True, progress=progress
        )
    return with_demo_overlays(study)


def with_demo_overlays(study: Study) -> Study:
    """A study of the demo's region, with its fictional districts and libraries."""
    geography = study.geography
    assert geography is not None
    centres, counties = geography.centres, study.tracts["county"].to_numpy()
    study = with_districts(study, demo_districts(centres, geography.states.shapes))
    return with_sites(study, demo_sites(centres, shapely.area(geography.shapes), counties))
