import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from elaan.data.demo import TARGET, city_points, demo_frame, write_demo
from elaan.data.demo.people import ADDRESSES, HOUSEHOLDS
from elaan.data.demo.truth import true_effects, true_rate
from elaan.data.ids.fips import STATE_NAMES
from elaan.data.reading import read_tables


def region_of(table_path, boundaries_path):
    table = pd.read_csv(table_path, dtype={"GIDTR": str})
    return gpd.read_parquet(boundaries_path).merge(table, left_on="GEOID", right_on="GIDTR")


@pytest.fixture(scope="module")
def region(demo_files):
    return region_of(*demo_files)


@pytest.mark.parametrize(("n_tracts", "seed"), [(120, 1), (400, 2), (900, 3)])
def test_any_size_and_seed_tiles_the_land_with_shared_edges(tmp_path, n_tracts, seed):
    region = region_of(*write_demo(tmp_path, n_tracts, seed))
    assert len(region) == region["GEOID"].nunique() == n_tracts
    assert region.is_valid.all()
    assert shapely.coverage_is_valid(region.geometry.to_numpy())


def test_a_seed_gives_the_same_files(tmp_path):
    first, again, other = (
        [path.read_bytes() for path in write_demo(tmp_path / str(i), 120, seed)]
        for i, seed in enumerate([4, 4, 5])
    )
    assert first == again
    assert first[0] != other[0]


def test_no_state_is_a_real_one(region):
    assert region["State_name"].nunique() == 3
    assert not set(region["GEOID"].str[:2]) & set(STATE_NAMES)
    assert (region.groupby(region["GEOID"].str[:5])["County_name"].nunique() == 1).all()


def test_cities_are_small_tracts_among_large_ones(region):
    shapes = region.geometry.to_numpy()
    areas = shapely.area(shapes)
    for _, lon, lat in city_points()[:4]:
        nearest = shapely.distance(shapes, shapely.Point(lon, lat)).argsort()[:10]
        assert areas[nearest].mean() < areas.mean() / 5


def test_rates_are_the_truth_with_more_noise_in_small_tracts():
    frame = demo_frame(8000, 42, 0).dropna()
    noise = frame[TARGET] - true_rate(frame)
    small = frame[HOUSEHOLDS] < 400
    assert abs(noise.mean()) < 0.3
    assert noise[small].std() > 1.5 * noise[~small].std()
    assert {len(columns) for columns in true_effects(frame)} == {1, 2}


def test_resorts_answer_little_because_their_homes_are_empty(region):
    resorts = region[region[HOUSEHOLDS] < 0.4 * region[ADDRESSES]]
    assert len(resorts) >= 3
    assert resorts[TARGET].max() < region[TARGET].quantile(0.1)


def test_the_real_reader_finds_all_its_parts(demo_files):
    table = read_tables([demo_files[0]])
    assert table.target.name == TARGET
    assert 38 <= len(table.columns) <= 42
    assert 0 < table.tracts["actual"].isna().mean() < 0.03
    assert table.tracts[["households", "addresses", "low_response_score"]].notna().all().all()


@pytest.mark.parametrize("n_covariates", [10, 42, 295])
def test_a_frame_has_the_covariates_asked_for(n_covariates):
    frame = demo_frame(500, n_covariates, 1)
    assert frame.shape == (500, n_covariates + 5)
    assert frame["GIDTR"].is_unique
    assert (frame["GIDTR"].str.len() == 11).all()
    assert np.isfinite(frame.iloc[:, 5:].std()).all()
