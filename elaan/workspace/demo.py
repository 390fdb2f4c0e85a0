"""The fictional study that a first run opens, and its forecast."""

import tempfile
from pathlib import Path

import numpy as np
import shapely

from elaan.count.adding import add_rates
from elaan.data.dated_rates.reading import RatesRead
from elaan.data.demo import DEMO_NAME, write_demo
from elaan.data.demo.civic import demo_districts, demo_sites
from elaan.data.demo.count import demo_count
from elaan.data.demo.later import later_table
from elaan.forecast.making import make_forecast
from elaan.places.districts import district_shares
from elaan.progress import Progress, Step
from elaan.study.attaching import with_districts, with_sites
from elaan.study.fitting import fit_study
from elaan.study.households import expected_rate
from elaan.study.study import Study

FORECAST_NAME = f"{DEMO_NAME}, next count"


def fit_demo(progress: Progress) -> Study:
    progress(Step("Drawing the demo's region"))
    with tempfile.TemporaryDirectory() as scratch:
        table, boundaries = write_demo(Path(scratch))
        study = fit_study(
            [table], boundaries=[boundaries], name=DEMO_NAME, fictional=True, progress=progress
        )
    return with_demo_count(with_demo_overlays(study))


def forecast_demo(study: Study, progress: Progress) -> Study:
    """From the demo's later table, as a user would make it."""
    with tempfile.TemporaryDirectory() as scratch:
        table = write_later_table(study, Path(scratch))
        return make_forecast(study, [table], name=FORECAST_NAME, progress=progress)


def write_later_table(study: Study, folder: Path) -> Path:
    """A hard district prospers, an easy one declines, and another fills with new flats."""
    shares = district_shares(study.atlas)
    assert shares is not None
    by_rate = np.argsort(study.opening().predicted @ shares / shares.sum(axis=0))
    prospers, declines, builds = shares[:, by_rate[[1, -2, len(by_rate) // 2]]].toarray().T
    later = later_table(study.table.covariates, 1.2 * prospers - 1.3 * declines, builds)
    later.insert(0, "GIDTR", study.geoids)
    later.to_csv(path := folder / "demo_later_tracts.csv", index=False)
    return path


def with_demo_overlays(study: Study) -> Study:
    """A study of the demo's region, with its fictional districts and libraries."""
    geography = study.geography
    assert geography is not None
    centres, counties = geography.centres, study.tracts["county"].to_numpy()
    study = with_districts(study, demo_districts(centres, geography.states.shapes))
    return with_sites(study, demo_sites(centres, shapely.area(geography.shapes), counties))


def with_demo_count(study: Study) -> Study:
    """A study of the demo's region and districts, with its fictional count."""
    geography, shares = study.geography, district_shares(study.atlas)
    assert geography is not None and shares is not None
    tracts, last = study.tracts, expected_rate(study.opening())
    # One that has done well stalls, so that its rate so far does not give it away.
    stalling = np.argsort(last @ shares / shares.sum(axis=0))[-4]
    days = demo_count(
        np.where(np.isfinite(study.actual), (last + study.actual) / 2, last),
        (100 * tracts["households"] / tracts["addresses"]).fillna(100).to_numpy(),
        geography.centres,
        shapely.area(geography.shapes),
        shares[:, [stalling]].toarray()[:, 0],
    )
    read = RatesRead("the demo", study.geoids, days, ())
    return study.attach(rates=add_rates(None, read, study.places).rates)
