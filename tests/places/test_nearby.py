import numpy as np
import pytest
import shapely

from elaan.data.gazetteer import united_states
from elaan.data.ids.fips import POSTAL_CODES
from elaan.outreach import plan_words
from elaan.outreach.plan import PlanRequest, make_plan
from elaan.places.named import other_choices, place_code
from elaan.places.nearby import near, rows_around
from elaan.places.regions import rows_in
from elaan.places.towns import gazetteer, town
from tests.study.helpers import altered
from tests.study.real_places import four_places, laid_over, squares

CHICAGO, FLINT = "t4887398", "t4992982"


@pytest.fixture(scope="module")
def study(small_study):
    return four_places(small_study)


def test_the_gazetteer_covers_every_state_and_refers_only_to_its_own_towns():
    towns, zips = united_states().towns, united_states().zips
    assert set(towns["county"].str[:2]) == set(POSTAL_CODES)
    assert towns.index.is_unique
    assert towns["population"].is_monotonic_decreasing
    assert {*zips["town"], *towns["part_of"]} - {""} <= set(towns.index)


def test_no_part_of_a_city_is_credited_with_all_its_people():
    towns = united_states().towns
    large = set(towns["name"][towns["population"] > 100_000])
    assert {"Memphis", "Raleigh", "North Las Vegas"} <= large
    assert not large & {"New South Memphis", "West Raleigh", "Meads"}


@pytest.mark.parametrize(
    ("lon", "lat", "names"),
    [
        (-87.645, 41.78, {"Englewood"}),
        (-87.755, 41.845, {"Cicero"}),
        (-87.715, 41.845, {"South Lawndale", "Chicago"}),
        (-74.03, 40.745, {"Hoboken"}),
        (-74.01, 40.745, {"Chelsea", "West Village"}),
        (-109.6, 36.15, {"Chinle"}),
    ],
)
def test_a_tract_is_near_what_its_residents_would_say(study, lon, lat, names):
    assert near(study.places)[study.geography.locate(lon, lat)] in names


def test_names_do_not_cross_a_state_line(study):
    assert not set(near(study.places)[rows_in(study.places, ["36"])]) & set(
        near(study.places)[rows_in(study.places, ["34"])]
    )


def test_a_tract_far_from_any_village_is_near_nothing(small_study):
    tundra = laid_over(small_study, squares("02185", -156, 69, 0.01, 20, 10))
    assert set(near(tundra.places)) == {""}


def test_a_towns_rows_hold_about_its_people_and_leave_out_its_suburbs(study):
    flint = rows_around(study.places, FLINT)
    assert study.geography.locate(-83.69, 43.01) in flint
    assert set(flint) < set(rows_in(study.places, ["26049"]))
    assert 10 <= len(flint) <= 30
    chicago = rows_around(study.places, CHICAGO)
    assert study.geography.locate(-87.645, 41.78) in chicago
    assert study.geography.locate(-87.755, 41.845) not in chicago


@pytest.fixture(scope="module")
def el_paso(small_study):
    """The city, its last tract with no shape, and ranchland that runs 80 miles east."""
    shapes = squares("48141", -106.6, 31.7, 0.02, 18, 11)
    shapes |= {"48141999900": None, "48229950300": shapely.box(-106.2, 31.8, -104.9, 32.0)}
    return laid_over(small_study, shapes)


def test_ranchland_at_a_citys_edge_is_neither_in_it_nor_near_it(el_paso):
    rows = rows_around(el_paso.places, place_code(el_paso.atlas, "El Paso, TX"))
    assert len(rows) > 50 and 199 not in rows
    assert near(el_paso.places)[199] != "El Paso"


def test_a_bare_name_is_the_town_and_the_county_is_offered(el_paso):
    code = place_code(el_paso.atlas, "El Paso")
    assert town(el_paso.places, code).name == "El Paso"
    assert "48141 for El Paso County" in other_choices(el_paso.atlas, "El Paso", code)
    assert place_code(el_paso.atlas, "El Paso County") == "48141"


def test_a_towns_plan_owns_up_to_a_tract_with_no_shape(el_paso):
    plan = make_plan(el_paso.at(), PlanRequest((place_code(el_paso.atlas, "El Paso"),), (), 200))
    assert any("48141999900" in notice for notice in plan_words.notices(plan))


def test_a_plan_on_a_reservation_says_to_go_through_the_tribe(small_study):
    shapes = squares("04001", -109.9, 35.6, 0.05, 20, 10)
    shapes["04001944100"] = shapes.pop("04001000100")
    plan = make_plan(laid_over(small_study, shapes).at(), PlanRequest(("all",), capacity=200))
    assert any(
        note.startswith("1 tract lies mostly on tribal") for note in plan_words.notices(plan)
    )


def test_a_zip_code_has_the_rows_nearest_to_it(study):
    assert town(study.places, "z60623").label == "ZIP 60623, Chicago"
    offsets = study.geography.centres[rows_around(study.places, "z60623")] - (-87.716, 41.849)
    assert len(offsets) > 3
    assert np.abs(offsets).max() < 0.05


@pytest.mark.parametrize(("code", "name"), [("z06105", "Hartford"), ("z53213", "Wauwatosa")])
def test_a_zip_code_that_two_towns_share_goes_to_the_nearer(code, name):
    assert united_states().towns.at[united_states().zips.at[code, "town"], "name"] == name


@pytest.mark.parametrize("code", ["z90210", "t5368361", "t", "", "17031"])
def test_a_place_outside_the_study_is_unknown(study, code):
    assert town(study.places, code) is None
    assert len(rows_around(study.places, code)) == 0


def test_with_no_boundaries_a_town_stands_for_its_county(study):
    bare = altered(study, geography=None)
    assert town(bare.places, FLINT).label == "Flint, Michigan"
    assert list(rows_around(bare.places, FLINT)) == list(rows_in(bare.places, ["26049"]))
    assert set(near(bare.places)) == {""}


def test_the_demo_has_towns_of_its_own(demo_study):
    towns = gazetteer(demo_study.places).towns
    assert towns["name"].iat[0] == "Port Averill"
    assert np.mean(near(demo_study.places) != "") > 0.6
    for code, row in towns["row"].items():
        assert row in rows_around(demo_study.places, code)
