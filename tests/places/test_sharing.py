"""Sharing tracts among districts, on a grid of unit squares where the answer is known."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.places.sharing import share_out

SIDE, STEP = 20, 0.01


def box(west, south, east, north):
    return shapely.box(*(STEP * np.array([west, south, east, north])))


def shared(*outlines, second_state_from=SIDE):
    """The shares as districts by columns by rows, and the whole result."""
    cells = [(x, y) for x in range(SIDE) for y in range(SIDE)]
    tracts = np.array([box(x, y, x + 1, y + 1) for x, y in cells])
    geoids = np.array([f"0{1 + (x >= second_state_from)}001{x:03}{y:03}" for x, y in cells])
    sharing = share_out(tracts, geoids, np.ones(len(cells), dtype=bool), np.array(outlines))
    return sharing.shares.toarray().T.reshape(-1, SIDE, SIDE), sharing


def test_a_cut_tract_is_shared_by_area_and_a_sliver_is_not():
    shares, _ = shared(box(0, 0, 5.3, SIDE), box(5.3, 0, 12.02, SIDE), box(12.02, 0, SIDE, SIDE))
    assert shares[:, 5, 7] == pytest.approx([0.3, 0.7, 0])
    assert shares[:, 12, 7].tolist() == [0, 0, 1]


def test_a_city_takes_only_its_part_of_a_tract_however_small():
    shares, _ = shared(box(2, 2, 4.4, 4), box(10.1, 10.1, 10.2, 10.2))
    assert shares.sum(axis=(1, 2)) == pytest.approx([4.8, 0.01])


def test_what_a_shoreline_leaves_out_is_counted_in():
    shares, sharing = shared(box(0.6, 0, 10, SIDE), box(10, 0, SIDE, SIDE))
    assert shares.sum(axis=0) == pytest.approx(1)
    assert sharing.stretched.max() == pytest.approx(0.6)


def test_a_rough_outline_neither_drops_a_corner_nor_takes_from_the_next_state():
    rough = shapely.Polygon(STEP * np.array([(2.5, 0), (10, 0), (10.4, 20), (0, 20), (0, 2.5)]))
    shares, _ = shared(rough, second_state_from=10)
    assert shares[0, :10] == pytest.approx(1)
    assert not shares[0, 10:].any()


def test_a_missing_district_stays_a_gap():
    holed = shapely.segmentize(box(0, 0, SIDE, SIDE) - box(5, 5, 9.5, 9), STEP)
    shares, _ = shared(holed)
    assert shares.sum() == pytest.approx(SIDE**2 - 4.5 * 4)


def test_overlapping_districts_count_nobody_twice():
    shares, sharing = shared(box(2, 2, 6.4, 6), box(4, 2, 6.4, 6))
    assert shares[:, 5, 3] == pytest.approx([0.5, 0.5])
    assert shares[:, 6, 3] == pytest.approx([0.2, 0.2])
    assert sharing.overlapped.sum() == 12


def test_a_neighbour_that_only_grazes_the_study_gets_nothing():
    shares, _ = shared(box(0, 0, 19.8, SIDE), box(19.8, 0, 60, SIDE))
    assert shares.sum(axis=(1, 2)) == pytest.approx([SIDE**2, 0])


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(2, 40))
def test_districts_that_tile_a_study_share_all_of_it_by_area(seed, n):
    seats = shapely.multipoints(np.random.default_rng(seed).uniform(0, SIDE * STEP, (n, 2)))
    whole = box(0, 0, SIDE, SIDE)
    cells = shapely.intersection(shapely.voronoi_polygons(seats, extend_to=whole).geoms, whole)
    shares, sharing = shared(*cells)
    assert shares.sum(axis=0) == pytest.approx(1)
    assert shares.sum(axis=(1, 2)) == pytest.approx(shapely.area(cells) / STEP**2, abs=0.35)
    assert not sharing.overlapped.any()


@pytest.mark.parametrize("count", [3, 40, 150])
def test_districts_that_pile_up_cover_what_their_union_covers(count):
    corners = np.random.default_rng(count).uniform(4, 8, (count, 2))
    outlines = [box(x, y, x + 0.7, y + 0.7) for x, y in corners]
    union = shapely.union_all(outlines)
    shares, _ = shared(*outlines)
    expected = [union.intersection(box(x, 6, x + 1, 7)).area / STEP**2 for x in range(4, 8)]
    expected = np.where(np.array(expected) > 0.95, 1, expected)
    assert shares.sum(axis=0)[4:8, 6] == pytest.approx(expected, abs=0.05)
