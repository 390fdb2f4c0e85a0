"""Tiles are read back by GDAL, which shares no code with the encoder."""

import gzip

import geopandas
import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.maps.tiles import MAX_ZOOM, Tiles, grid_size
from elaan.maps.vector_tile import encode_layer

WORLD = 40075016.68557849


def read(data, folder, layer, **options):
    path = folder / "tile.pbf"
    path.write_bytes(data)
    frame = pyogrio.read_dataframe(path, layer=layer, CLIP="NO", METADATA_FILE="", **options)
    return frame.geometry.set_axis(frame["mvt_id"])


def cut(geography, z, row, folder):
    """The tile over a row: its tracts, its square and all true shapes, in web map metres."""
    shapes = geopandas.GeoSeries(geography.tracts.shapes, crs=4326).to_crs(3857)
    centre, side = shapes[row].representative_point(), WORLD / 2**z
    x, y = int((centre.x + WORLD / 2) // side), int((WORLD / 2 - centre.y) // side)
    west, north = x * side - WORLD / 2, WORLD / 2 - y * side
    drawn = read(Tiles(geography).gzipped(z, x, y), folder, "tracts", Z=z, X=x, Y=y)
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
    data = encode_layer("a", 4096, points + jitter, ring_of_point, polygon_of_ring, ids)

    drawn = read(data, tmp_path_factory.mktemp("tile"), "a")
    assert list(drawn.index) == sorted(set(ids))
    for feature, shape in drawn.affine_transform([1, 0, 0, -1, 0, 4096]).items():
        assert shape.equals(shapely.union_all(np.array(polygons)[ids == feature]))


@pytest.mark.parametrize("z", [3, 7, 9])
def test_tracts_leave_no_cracks(demo_study, tmp_path, z):
    drawn, square, shapes = cut(demo_study.geography, z, 700, tmp_path)
    cell = WORLD / 2**z / grid_size(z)
    inland = shapes.union_all().buffer(-2 * cell) & square
    assert inland.area > 0
    assert (inland - drawn.make_valid().union_all()).area < cell**2


def test_edges_are_true_to_a_metre_at_street_zoom(demo_study, tmp_path):
    smallest = int(np.nanargmin(shapely.area(demo_study.geography.shapes)))
    drawn, square, shapes = cut(demo_study.geography, MAX_ZOOM, smallest, tmp_path)
    assert set(drawn.index) >= set(shapes.index[shapes.intersects(square)])
    for feature, shape in drawn.items():
        assert ((shape ^ shapes[feature]) & square).buffer(-0.5).is_empty


def test_the_open_sea_is_empty_and_the_world_has_edges(demo_study):
    tiles = Tiles(demo_study.geography)
    assert gzip.decompress(tiles.gzipped(5, 31, 31)) == b""
    for address in [(5, 32, 0), (MAX_ZOOM + 1, 0, 0), (10**9, 0, 0)]:
        with pytest.raises(IndexError):
            tiles.gzipped(*address)
