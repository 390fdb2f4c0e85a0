import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elaan.data.ids.fips import county_name, state_name
from elaan.maps.extents import place_bounds
from elaan.places.search import search, why_nothing
from elaan.workspace.demo import with_demo_overlays
from tests.outreach.helpers import spread_of_rows, with_tracts
from tests.study.helpers import altered
from tests.study.real_places import four_places

COUNTIES = [
    "01001",
    "08031",
    "08069",
    "17037",
    "29189",
    "29510",
    "35013",
    "41067",
    "46102",
    "53033",
]
NUMBERS = ["000100", "001700", "001709", "001710", "011700", "170900"]
NUMBERS += [f"{9000 + n}00" for n in range(14)]


@pytest.fixture(scope="module")
def study(small_study):
    """200 tracts under real county codes."""
    ids = [county + number for county in COUNTIES for number in NUMBERS]
    names = {"state": [state_name(g) for g in ids], "county": [county_name(g) for g in ids]}
    return altered(with_tracts(small_study, GEOID=ids, **names), fictional=False)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("dona ana", "35013"),
        ("DOÑA ANA COUNTY, NM", "35013"),
        ("  denver,co ", "08031"),
        ("denv", "08031"),
        ("larimar", "08069"),
        ("colorado larimer", "08069"),
        ("de kalb", "17037"),
        ("saint louis city", "29510"),
        ("St. Louis County", "29189"),
        ("washington", "53"),
        ("washington county", "41067"),
        ("co", "08"),
        ("08031", "08031"),
        ("8031", "08031"),
        ("08069001709", "08069001709"),
        ("8069001709", "08069001709"),
        ("1400000US01001001700", "01001001700"),
        ("46113001700", "46102001700"),
        ("17.09 larimer", "08069001709"),
        ("Census Tract 17.09, Larimer County, Colorado", "08069001709"),
        ("denver 17", "08031001700"),
        ("denver 117", "08031011700"),
        ("denver 001709", "08031001709"),
        ("denver 170900", "08031170900"),
        ("denver 17.1", "08031001710"),
    ],
)
def test_the_intended_place_comes_first(study, query, code):
    assert search(study.atlas, query)[0].code == code


@pytest.fixture(scope="module")
def mapped(small_study):
    return four_places(small_study)


@pytest.mark.parametrize(
    ("query", "label"),
    [
        ("Chicago", "Chicago, Illinois"),
        ("chic", "Chicago, Illinois"),
        ("chicgo", "Chicago, Illinois"),
        ("englewood chicago", "Englewood, Illinois"),
        ("lawndale", "South Lawndale, Illinois"),
        ("flint mi", "Flint, Michigan"),
        ("60623", "ZIP 60623, Chicago"),
        ("Chicago, IL 60623-1234", "ZIP 60623, Chicago"),
        ("8650", "ZIP 86503, Chinle"),
    ],
)
def test_towns_and_zip_codes_are_found_and_can_be_shown(mapped, query, label):
    match = search(mapped.atlas, query, tracts=False)[0]
    assert match.label == label
    west, south, east, north = place_bounds(mapped, match.code)
    assert 0.03 < east - west < 1 and 0.03 < north - south < 1


def test_with_no_boundaries_a_town_is_offered_as_its_county(study):
    match = search(study.atlas, "ft collins")[0]
    assert (match.kind, match.code) == ("county", "08069")
    assert "Fort Collins" in match.detail


def test_ties_go_to_the_given_states_but_an_exact_name_wins(mapped):
    assert search(mapped.atlas, "chi", states=["04"])[0].label == "Chinle, Arizona"
    assert search(mapped.atlas, "chicago", states=["04"])[0].label == "Chicago, Illinois"


def test_a_search_for_places_finds_no_tracts(mapped):
    for query in ("17031000100", "170310", "41.78, -87.64", "1 cook"):
        assert "tract" in {match.kind for match in search(mapped.atlas, query)}
        assert "tract" not in {match.kind for match in search(mapped.atlas, query, tracts=False)}


def test_every_district_is_found_by_its_name_and_can_be_shown(demo_study):
    study = with_demo_overlays(demo_study)
    districts = study.overlays.districts
    for at, name in enumerate(districts.names):
        assert search(study.atlas, name)[0].code == study.overlays.codes.current[at]
        assert place_bounds(study, study.overlays.codes.current[at]) == districts.shapes[at].bounds


def test_a_bare_number_lists_that_tract_in_every_county(study):
    assert [m.code for m in search(study.atlas, "17.09", limit=20)] == [
        c + "001709" for c in COUNTIES
    ]


def test_coordinates_in_any_usual_form_find_the_tract_that_holds_them(demo_study):
    for row in spread_of_rows(demo_study, 8):
        lon, lat = demo_study.geography.centres[row]
        if np.isnan(lon):
            continue
        forms = f"{lat}, {lon}", f"{lon} {lat}", f"{lat}° N, {-lon}° W", f"({lat},−{-lon})"
        assert {search(demo_study.atlas, form)[0].code for form in forms} == {
            demo_study.geoids[row]
        }


def test_every_result_can_be_found_again_by_what_it_shows(demo_study):
    for row in spread_of_rows(demo_study, 15):
        match = search(demo_study.atlas, demo_study.geoids[row])[0]
        assert (
            search(demo_study.atlas, f"{match.label}, {match.detail.split(' · ')[0]}")[0] == match
        )


def test_nothing_found_says_why(study, demo_study):
    for where, query, cause in [
        (study, "08031999999", "no tract with that ID"),
        (study, "39.74, -104.99", "no boundaries"),
        (demo_study, "10.5, 10.5", "lies at that point"),
        (study, "qqqq", "Try a state"),
    ]:
        assert search(where.atlas, query) == []
        assert cause in why_nothing(where.atlas, query)


@given(st.text(max_size=30) | st.text("0123456789.,- ²٣nwe", max_size=24))
def test_any_text_gives_a_short_list_without_repeats(demo_study, query):
    found = search(demo_study.atlas, query)
    assert len(set(found)) == len(found) <= 8
