"""Districts and sites on a study: attached, reported, measured and saved."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from elaan.data.districts_and_sites.named_shapes import Features
from elaan.data.districts_and_sites.reading import read_features
from elaan.errors import ElaanError
from elaan.places.districts import district_rows, district_shares
from elaan.places.overlays import Overlays
from elaan.places.sharing import share_out
from elaan.places.sites import busiest_sites, nearest_sites
from elaan.study.attaching import with_districts, with_sites
from elaan.study.storage import load_study, save_study
from tests.study.helpers import altered


@pytest.fixture
def study(demo_study):
    return demo_study


def test_the_demos_districts_cut_tracts_and_leave_none_out(study):
    shares = district_shares(study.atlas)
    assert shares.sum(axis=1) == pytest.approx(1)
    assert study.overlays.districts.notes == ()
    rows, parts = district_rows(study.atlas, 3)
    assert (np.diff(rows) > 0).all()
    shapes = study.geography.shapes[rows]
    inside = shapely.area(shapely.intersection(shapes, study.overlays.districts.shapes[3]))
    assert parts.min() < 0.5
    assert parts == pytest.approx(inside / shapely.area(shapes), abs=0.1)


def test_overlays_are_saved_with_their_shares_and_can_be_removed(study, tmp_path):
    save_study(study, tmp_path / "kept.elaan")
    again = load_study(tmp_path / "kept.elaan")
    assert (again.overlays.shares != district_shares(study.atlas)).nnz == 0
    assert again.overlays.sites.names == study.overlays.sites.names
    bare = with_sites(with_districts(again, None), None)
    assert (district_shares(bare.atlas), nearest_sites(bare.atlas)) == (None, None)
    unshared = study.attach(overlays=Overlays(study.overlays.districts))
    assert (district_shares(unshared.atlas) != district_shares(study.atlas)).nnz == 0


def test_overlaps_gaps_and_districts_outside_are_reported(study):
    own = study.overlays.districts
    shapes = np.array([*own.shapes[1:], own.shapes[5], shapely.box(2, 48, 3, 49)])
    untidy = Features("Wards", (*own.names[1:], "Twin", "Paris"), shapes)
    changed = with_districts(study, untidy)
    outside, overlap, gap = changed.overlays.districts.notes
    assert outside.items == ("Paris",)
    assert overlap.items == (own.names[5], "Twin")
    assert set(gap.items) == set(study.geoids[district_rows(study.atlas, 0)[0]])
    assert district_shares(changed.atlas).sum(axis=1).max() == pytest.approx(1)


@pytest.mark.parametrize("attach", [with_districts, with_sites])
def test_what_cannot_be_placed_is_refused(study, attach):
    shape = shapely.box(2, 48, 3, 49) if attach is with_districts else shapely.Point(2, 48)
    paris = Features("Things", ("Paris",), np.array([shape]), source="paris.kml")
    with pytest.raises(ElaanError, match=r"paris\.kml lies outside the study, around latitude 48"):
        attach(study, paris)
    with pytest.raises(ElaanError, match="has no boundaries"):
        attach(altered(study, geography=None), paris)


def test_the_nearest_site_agrees_with_the_geodesic(study):
    site, miles = nearest_sites(study.atlas)
    places = shapely.get_coordinates(study.overlays.sites.shapes)
    for row in range(0, len(site), 50):
        centre = np.tile(study.geography.centres[row], (len(places), 1))
        true = Geod(ellps="WGS84").inv(*centre.T, *places.T)[2] / 1609.344
        assert [miles[row], true[site[row]]] == pytest.approx([true.min()] * 2, rel=0.006)


def test_a_site_serves_only_the_tracts_close_by(study):
    sizes = shapely.area(study.geography.shapes)
    city = int(sizes.argmin())
    lone = Features("Sites", ("Hall",), shapely.points([study.geography.centres[city]]))
    served = with_sites(study, lone)
    site, miles = nearest_sites(served.atlas)
    assert (site == -1).any()
    assert np.nanmax(miles) <= 60
    rows = np.arange(len(site))
    (hall,) = busiest_sites(served.atlas, rows, np.full(len(rows), 2.0))
    assert hall.weight == 2 * hall.n_rows
    assert (miles <= 1).sum() <= hall.n_rows < (miles <= 10).sum()
    assert busiest_sites(served.atlas, rows[site == -1], np.ones((site == -1).sum())) == []


@pytest.mark.parametrize(
    ("name", "state", "n"),
    [
        ("dc_wards_2012.geojson", "11", 8),
        ("cd118_virginia.geojson", "51", 11),
        ("VDH_Health_Districts.zip", "51", 35),
    ],
)
def test_real_districts_hold_all_of_their_state_and_none_of_the_next(shared_data, name, state, n):
    around = [[("GEOID", ">=", code), ("GEOID", "<", f"{code}:")] for code in ("11", "24", "51")]
    tracts = pd.read_parquet(shared_data / "national/boundaries.parquet", filters=around)
    geoids, districts = (
        tracts["GEOID"].to_numpy(str),
        read_features(shared_data / "districts" / name),
    )
    shapes = shapely.make_valid(shapely.from_wkb(tracts["geometry"]))
    shares = share_out(shapes, geoids, np.ones(len(geoids), dtype=bool), districts.shapes).shares
    assert len(set(districts.names)) == n
    assert shares.sum(axis=1) == pytest.approx((geoids.astype("U2") == state).astype(float))


def test_districts_too_thick_to_share_are_refused(demo_study, monkeypatch):
    monkeypatch.setattr("elaan.places.sharing.MOST_PIECES", 10)
    with pytest.raises(ElaanError, match="so thickly on one another"):
        with_districts(demo_study, demo_study.overlays.districts)
