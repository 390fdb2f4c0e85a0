import numpy as np
import pytest
import shapely
from shapely import box

from elaan.data.boundaries.matching import Boundaries
from elaan.maps.place_labels import state_borders
from elaan.places.geography import Geography

SHAPES = {
    "01001000100": box(-87, 32, -86, 33),
    "01001000200": box(-86, 32, -85, 33),
    "01003000100": box(-87, 31, -85, 32),
    "02016000100": shapely.MultiPolygon([box(-180, 51, -176, 52), box(173, 51, 180, 52)]),
    "13001000100": box(-85, 31, -83, 33),
    "15003000100": box(-158, 21, -157, 22),
    "15003981200": box(-178.4, 28.3, -178.2, 28.5),
    "72001000100": box(-67, 18, -66, 18.4),
}
ROWS = [*list(SHAPES)[:-1], "56001000100"]


def build(rows, shapes):
    return Geography.build(rows, Boundaries(np.array([*shapes]), np.array([*shapes.values()]), ()))


@pytest.fixture(scope="module")
def geography():
    return build(ROWS, dict(reversed(SHAPES.items())))


def test_shapes_follow_the_rows_and_survive_saving(geography):
    for each in (geography, Geography.from_members(geography.to_members())):
        assert list(each.shapes) == [SHAPES.get(geoid) for geoid in ROWS]
        assert list(each.tracts.ids) == [*ROWS, "72001000100"]
        assert each.counties.shapes[0].equals(box(-87, 32, -85, 33))
        assert each.states.shapes[0].equals(box(-87, 31, -85, 33))
        assert np.isnan(each.centres[-1]).all()


def test_neither_the_antimeridian_nor_far_hawaii_spoils_a_view(geography):
    assert geography.views == {
        "Mainland": (-87, 31, -83, 33),
        "Alaska": (-187, 51, -176, 52),
        "Hawaii": (-158, 21, -157, 22),
        "Puerto Rico": (-67, 18, -66, 18.4),
    }
    assert geography.bounds_of([6]) == SHAPES["15003981200"].bounds
    assert geography.bounds_of([7]) is None
    assert geography.bounds_of([]) is None


def test_a_point_or_a_drawn_ring_finds_its_rows_in_any_copy_of_the_world(geography):
    assert [geography.locate(lon, 51.5) for lon in (175, -185, 0)] == [3, 3, None]
    for turn in (0, 360, -360):
        ring = np.array([(-87, 32), (-85, 32), (-85, 33), (-87, 33)]) + np.array([turn, 0])
        assert list(geography.rows_within(ring)) == [0, 1]
    assert len(geography.rows_within([(0, 0), (1, 1)])) == 0


def test_a_county_loses_the_gaps_between_editions_and_keeps_its_enclaves():
    holes = [box(1, 1, 1.001, 9).exterior, box(4, 4, 6, 6).exterior]
    shapes = {
        "51001000100": shapely.Polygon(box(0, 0, 10, 10).exterior, holes),
        "51001000200": box(9.5, 0, 12, 10),
    }
    county = build(shapes, shapes).counties.shapes[0]
    assert county.equals(box(0, 0, 12, 10) - box(4, 4, 6, 6))


def test_borders_are_where_states_meet_and_not_the_coast(geography):
    borders = shapely.geometry.shape(state_borders(geography.states))
    assert borders.hausdorff_distance(shapely.LineString([(-85, 31), (-85, 33)])) < 0.03
    alone = {"01001000100": SHAPES["01001000100"]}
    assert state_borders(build(alone, alone).states)["coordinates"] == []
