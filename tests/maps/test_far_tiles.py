"""Far tiles are checked against GEOS, which says what holds each cell's centre."""

import gzip

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.maps.far_tiles import CELLS, LAST_FAR_ZOOM, CellGrid
from elaan.maps.tile_sets import far_tiles
from elaan.maps.tiles import degrees, mercator


def unpacked(data):
    marks, lengths = np.frombuffer(data, "<u4").reshape(2, -1)
    return marks.repeat(lengths).reshape(CELLS, CELLS)


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.integers(2, LAST_FAR_ZOOM))
def test_a_cell_is_marked_with_the_shape_that_holds_its_centre(seed, z):
    random = np.random.default_rng(seed)
    corner = random.integers(1, 2**z - 1, 2)
    # In cells. The shapes overhang the tile, and have holes, islands and gaps between them.
    seeds = shapely.multipoints(random.uniform(-100, CELLS + 100, (40, 2)))
    frame = shapely.box(-200, -200, CELLS + 200, CELLS + 200)
    parts = shapely.get_parts(shapely.voronoi_polygons(seeds)) & frame
    lakes = shapely.buffer(seeds, 20, quad_segs=2)
    shapes = np.array([*(parts[5:] - lakes), None, lakes], dtype=object)
    marks = random.permutation(len(shapes)).astype(np.uint32) + 1
    on_earth = shapely.transform(shapes, lambda at: degrees((at / CELLS + corner) / 2**z))

    cells = unpacked(CellGrid(on_earth, marks).cut(z, *corner))

    columns, rows = random.integers(CELLS, size=(2, 3000))
    centres = shapely.points(columns + 0.5, rows + 0.5)
    wanted = np.zeros(len(centres), np.uint32)
    inside, holder = shapely.STRtree(shapes).query(centres, "within")
    wanted[inside] = marks[holder]
    is_clear = np.ones(len(centres), bool)
    is_clear[shapely.STRtree(shapely.boundary(shapes)).query(centres, "dwithin", 0.2)[0]] = False
    assert (cells[rows, columns] == wanted)[is_clear].all()


def test_a_studys_tracts_leave_no_cracks_and_the_sea_is_empty(demo_study):
    tiles, z = far_tiles(demo_study), LAST_FAR_ZOOM
    corner = (mercator(demo_study.geography.centres[[700]])[0] * 2**z).astype(int)
    cells = unpacked(gzip.decompress(tiles.gzipped(z, *corner.tolist())))
    land = shapely.union_all(demo_study.geography.shapes)
    inland = shapely.transform(land, lambda at: (mercator(at) * 2**z - corner) * CELLS).buffer(-1)
    rows, columns = np.indices(cells.shape) + 0.5
    is_inland = shapely.contains_xy(inland, columns, rows)
    assert is_inland.any() and cells[is_inland].all()
    assert gzip.decompress(tiles.gzipped(z, 31, 31)) == b""
