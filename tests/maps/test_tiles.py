"""Tiles are read back by GDAL, which shares no code with the encoder."""

import gzip
from dataclasses import replace

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.maps.tile_sets import land_tiles, overlay_tiles, overlay_version
from elaan.maps.tiles import MAX_ZOOM, grid_size, mercator
from elaan.maps.vector_tile import encode_polygons
from elaan.workspace.demo import with_demo_overlays
from tests.study.real_places import four_places

WORLD = 40075016.68557849


def read(data, folder, layer, **options):
    path = folder / "tile.pbf"
    path.write_bytes(data)
    frame = pyogrio.read_dataframe(path, layer=layer, CLIP="NO", METADATA_FILE="", **options)
    return frame.geometry.set_axis(frame["mvt_id"])


def cut(study, z, row, folder):
    """The tile over a row: its tracts, its square and all true shapes, in web map metres."""
    shapes = geopandas.GeoSeries(study.geography.tracts.shapes, crs=4326).to_crs(3857)
    centre, side = shapes[row].representative_point(), WORLD / 2**z
    x, y = int((centre.x + WORLD / 2) // side), int((WORLD / 2 - centre.y) // side)
    west, north = x * side - WORLD / 2, WORLD / 2 - y * side
    drawn = read(land_tiles(study).gzipped(z, x, y), folder, "tracts", Z=z, X=x, Y=y)
    return drawn, shapely.box(west, north - side, west + side, north), shapes


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 30))
def test_any_polygons_read_back_whichever_way_their_rings_run(tmp_path_factory, seed, n):
    random = np.random.default_rng(seed)
    polygons = []
    for i in range(n):
        corners = random.integers(100, 200, (random.integers(3, 90), 2))
        frame = shapely.box(0, 0, 250, 250 + random.integers(3000))
        polygon = shapely.Polygon(
            frame.exterior, [shapely.MultiPoint(corners).convex_hull.exterior]
        )
        polygon = shapely.affinity.translate(polygon, 300 * i - 50)
        polygons.append(polygon.reverse() if random.random() < 0.5 else polygon)
    ids = np.sort(random.choice([0, 5, 127, 128, 20_000, 3_000_000], n))
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    points, ring_of_point = shapely.get_coordinates(rings, return_index=True)
    jitter = random.uniform(-0.4, 0.4, points.shape)
    data = encode_polygons("a", 4096, points + jitter, ring_of_point, polygon_of_ring, ids)

    drawn = read(data, tmp_path_factory.mktemp("tile"), "a")
    assert list(drawn.index) == sorted(set(ids))
    for feature, shape in drawn.affine_transform([1, 0, 0, -1, 0, 4096]).items():
        assert shape.equals(shapely.union_all(np.array(polygons)[ids == feature]))


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_no_ring_crosses_itself_once_it_is_snapped(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    turns = np.sort(random.uniform(0, 2 * np.pi, (40, 60)))
    stars = random.uniform(0.3, 6, turns.shape) * np.exp(1j * turns) + 20 * np.arange(40)[:, None]
    points = np.column_stack([stars.real.ravel(), stars.imag.ravel()]) + 10
    assert not shapely.is_valid(shapely.polygons(points.round().reshape(40, 60, 2))).all()
    each = np.arange(40)
    data = encode_polygons("a", 4096, points, each.repeat(60), each, each)

    drawn = read(data, tmp_path_factory.mktemp("tile"), "a")
    assert drawn.explode().is_valid.all()
    true_areas = shapely.area(shapely.polygons(points.reshape(40, 60, 2)))
    assert drawn.area.sum() == pytest.approx(true_areas.sum(), rel=0.15)


def names_at(tiles, layer, z, lon, lat, folder):
    x, y = (mercator(np.array([[lon, lat]]))[0] * 2**z).astype(int).tolist()
    path = folder / "names.pbf"
    path.write_bytes(gzip.decompress(tiles.gzipped(z, x, y)))
    if layer.encode() not in path.read_bytes():
        return {}
    frame = pyogrio.read_dataframe(path, layer=layer, METADATA_FILE="", Z=z, X=x, Y=y).to_crs(4326)
    return dict(zip(frame["name"], frame.geometry, strict=True))


def test_towns_are_named_as_the_map_closes_in(small_study, tmp_path):
    tiles = land_tiles(four_places(small_study))
    far, middling, close = (
        names_at(tiles, "towns", z, -87.646, 41.78, tmp_path) for z in (4, 6, 12)
    )
    assert not far
    assert set(middling) == {"Chicago"}
    assert close["Englewood"].coords[0] == pytest.approx((-87.646, 41.78), abs=0.002)


def test_districts_and_sites_are_named_and_a_change_gives_a_new_address(demo_study, tmp_path):
    study = with_demo_overlays(demo_study)
    districts, sites = study.overlays.districts, study.overlays.sites
    spot = sites.shapes[0]
    assert sites.names[0] in names_at(overlay_tiles(study), "sites", 12, spot.x, spot.y, tmp_path)
    middle = districts.shapes[0].centroid
    named = names_at(overlay_tiles(study), "district-names", 7, middle.x, middle.y, tmp_path)
    assert districts.shapes[0].contains(named[districts.names[0]])
    changes = [
        {},
        {"sites": None},
        {"districts": replace(districts, names=districts.names[::-1])},
        {"sites": replace(sites, shapes=sites.shapes[::-1])},
    ]
    studies = [study.attach(overlays=replace(study.overlays, **change)) for change in changes]
    assert len(set(map(overlay_version, studies))) == len(changes)


@pytest.mark.parametrize("z", [6, 7, 9])
def test_tracts_leave_no_cracks(demo_study, tmp_path, z):
    drawn, square, shapes = cut(demo_study, z, 700, tmp_path)
    cell = WORLD / 2**z / grid_size(z)
    inland = shapes.union_all().buffer(-2 * cell) & square
    assert inland.area > 0
    assert (inland - drawn.make_valid().union_all()).area < cell**2


def test_edges_are_true_to_a_metre_at_street_zoom(demo_study, tmp_path):
    smallest = int(np.nanargmin(shapely.area(demo_study.geography.shapes)))
    drawn, square, shapes = cut(demo_study, MAX_ZOOM, smallest, tmp_path)
    assert set(drawn.index) >= set(shapes.index[shapes.intersects(square)])
    for feature, shape in drawn.items():
        assert ((shape ^ shapes[feature]) & square).buffer(-0.5).is_empty


def test_the_open_sea_is_empty_and_the_world_has_edges(demo_study):
    tiles = land_tiles(demo_study)
    assert gzip.decompress(tiles.gzipped(5, 31, 31)) == b""
    for address in [(5, 32, 0), (MAX_ZOOM + 1, 0, 0), (10**9, 0, 0)]:
        with pytest.raises(IndexError):
            tiles.gzipped(*address)
