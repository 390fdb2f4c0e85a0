import pytest

from elaan.forecast.making import make_forecast


@pytest.fixture
def figures(demo_study):
    """The demo's own figures, under the names of a later year."""
    frame = demo_study.table.covariates.rename(columns=lambda name: name.replace("13_17", "20_24"))
    return frame.assign(GEOID=demo_study.geoids)


@pytest.fixture
def forecast_from(demo_study, tmp_path):
    def make(frame, study=demo_study, **options):
        frame.to_parquet(tmp_path / "later.parquet")
        return make_forecast(study, [tmp_path / "later.parquet"], **options)

    return make
