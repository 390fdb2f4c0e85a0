import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def isolated_environment(tmp_path_factory):
    """No test touches the user's studies, or can reach the Bureau's site by default."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ELAAN_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("ELAAN_CENSUS_URL", "unset")
        yield


@pytest.fixture(scope="session")
def shared_data():
    folder = os.environ.get("ELAAN_TEST_DATA")
    if not folder:
        pytest.skip("ELAAN_TEST_DATA does not name the folder of real data")
    return Path(folder)


@pytest.fixture(scope="session")
def demo_files(tmp_path_factory):
    from elaan.data.demo import write_demo

    return write_demo(tmp_path_factory.mktemp("demo"), n_tracts=1500)


@pytest.fixture(scope="session")
def demo_study(demo_files):
    from elaan.study.fitting import fit_study
    from elaan.workspace.demo import with_demo_overlays

    table, boundaries = demo_files
    study = fit_study([table], boundaries=[boundaries], name="Demo", fictional=True)
    return with_demo_overlays(study)


@pytest.fixture(scope="session")
def counted_study(demo_study):
    from elaan.workspace.demo import with_demo_count

    return with_demo_count(demo_study)


@pytest.fixture(scope="session")
def demo_study_path(demo_study, tmp_path_factory):
    from elaan.study.storage import save_study

    path = tmp_path_factory.mktemp("studies") / "demo.elaan"
    save_study(demo_study, path)
    return path


@pytest.fixture(scope="session")
def small_table(demo_files):
    """200 tracts and 8 covariates, with no counts of households."""
    from elaan.data.reading import read_tables

    table = read_tables([demo_files[0]])
    rows = np.linspace(0, len(table.tracts) - 1, 200).astype(int)
    strength = table.covariates.corrwith(table.tracts["actual"]).abs().to_numpy()
    kept = np.sort(np.argsort(-strength)[:16:2])
    return replace(
        table,
        tracts=table.tracts.iloc[rows]
        .assign(households=np.nan, addresses=np.nan)
        .reset_index(drop=True),
        covariates=table.covariates.iloc[rows, kept].reset_index(drop=True),
        columns=tuple(table.columns[j] for j in kept),
    )


@pytest.fixture(scope="session")
def small_study(small_table):
    from elaan.study.fitting import build_study

    return build_study(small_table, name="Small")
