"""Insets, and headlines that speak only of what is in view."""

import numpy as np
import pytest
import shapely

from elaan.maps.extents import opening_rows, rows_in_view
from elaan.maps.findings import finding
from elaan.maps.insets import insets, moved_centres, moved_shapes
from elaan.maps.layers import available_layers
from elaan.maps.lowest_places import lowest_places
from elaan.places.nearby import near
from elaan.places.regions import rows_in
from tests.study.real_places import coast_to_coast, four_places

CHICAGO = (-87.8, 41.7, -87.6, 41.9)


@pytest.fixture(scope="module")
def nation(small_study):
    return coast_to_coast(small_study)


def test_each_inset_holds_its_whole_state_the_right_way_up(nation, small_study):
    geography, every = nation.geography, insets(nation.geography)
    assert [inset.name for inset in every] == ["Alaska", "Hawaii", "Puerto Rico"]
    moved = moved_shapes(every, geography.tracts.ids, geography.tracts.shapes)
    for inset in every:
        rows = rows_in(nation.places, [inset.code])
        assert shapely.box(*inset.frame).buffer(0.01).contains(shapely.union_all(moved[rows]))
        drawn = moved_centres(geography)[rows]
        assert shapely.contains_xy(moved[rows], *drawn.T).all()
        for axis in (0, 1):
            assert np.corrcoef(drawn[:, axis], geography.centres[rows, axis])[0, 1] > 0.95
    assert insets(four_places(small_study).geography) == []


def test_the_opening_headline_names_an_inset_but_nothing_off_screen(nation):
    values = np.zeros(200)
    values[rows_in(nation.places, ["66"])], values[rows_in(nation.places, ["02"])] = -2, -1
    assert lowest_places(nation, values, np.arange(200)).startswith("in Guam")
    assert lowest_places(nation, values, opening_rows(nation)).startswith("in Alaska")


def test_a_box_holds_an_insets_rows_only_while_it_shows(nation):
    alaska, southwest = rows_in(nation.places, ["02"]), (-121, 24, -108.5, 32)
    assert list(rows_in_view(nation, southwest, True)) == list(alaska)
    assert len(rows_in_view(nation, southwest, False)) == 0
    assert list(rows_in_view(nation, (170, 50, 225, 75), False)) == list(alaska)
    assert len(rows_in_view(nation, (-159.9, 58.1, -159.8, 58.2), False)) == 1


def test_close_up_the_headline_names_the_neighbourhood_that_is_lowest(nation):
    rows = rows_in_view(nation, CHICAGO, False)
    values = np.where(near(nation.places) == "Gage Park", 0.0, 1.0)
    values[rows_in(nation.places, ["02"])] = -1
    assert lowest_places(nation, values, rows).startswith("near Gage Park")


def test_households_to_reach_are_those_in_view(demo_study):
    snapshot, rows = demo_study.opening(), np.arange(100, 130)
    total = float(f"{np.nansum(snapshot.nonresponding_households()[rows]):.3g}")
    assert f"about {total:,.0f} households" in finding(snapshot, "nonresponding", (), rows)[0]


@pytest.mark.parametrize("n_rows", [0, 1, 2, 40, 400])
def test_every_layer_has_a_headline_for_any_view(demo_study, n_rows):
    rows = np.flatnonzero(np.isfinite(demo_study.actual))[300 : 300 + n_rows]
    for name in available_layers(demo_study):
        title, note = finding(demo_study.opening(), name, (1,), rows)
        assert "in view" in title + note and "nan" not in title.split()
