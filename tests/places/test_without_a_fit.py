import numpy as np
import pandas as pd
import pytest
import shapely

from elaan.data.boundaries.matching import Boundaries
from elaan.data.districts_and_sites.named_shapes import Features
from elaan.errors import ElaanError
from elaan.places.atlas import Atlas
from elaan.places.codes import find_place, shares_in, why_missing
from elaan.places.districts import lay_districts
from elaan.places.geography import Geography
from elaan.places.locations import full_place
from elaan.places.named import place_code
from elaan.places.overlays import Overlays
from elaan.places.search import search
from elaan.places.tracts import Tracts

WEST, SOUTH = -83.73, 43.0


@pytest.fixture(scope="module")
def flint():
    """Four tracts in a row, across Flint."""
    geoids = np.array([f"26049000{n}00" for n in range(1, 5)])
    shapes = np.array([strip(n) for n in range(4)])
    frame = pd.DataFrame(
        {"GEOID": geoids, "state": "Michigan", "county": "Genesee County", "households": 1500.0}
    )
    return Atlas(Tracts(frame, geography=Geography.build(geoids, Boundaries(geoids, shapes, ()))))


def strip(n, width=1.0):
    return shapely.box(WEST + n / 50, SOUTH, WEST + (n + width) / 50, SOUTH + 0.03)


def with_wards(atlas, wards):
    features = wards and Features("Wards", tuple(wards), np.array(list(wards.values())))
    laid = lay_districts(atlas, features)
    # Through the file's members, since codes must outlive a restart.
    return Atlas(atlas.tracts, Overlays.from_members(laid.to_members(), len(atlas.tracts)))


WARDS = {f"Ward {n + 1}": strip(n) for n in range(4)}


def test_a_place_is_looked_up_with_no_model(flint):
    assert full_place(flint.tracts, 2) == "Near Flint, Genesee County, Michigan"
    assert search(flint, "43.01, -83.70")[0].code == "26049000200"
    assert place_code(flint, "Genesee County") == "26049"


def test_a_link_finds_its_own_district_or_learns_that_it_is_gone(flint):
    four = with_wards(flint, WARDS)
    first, third = place_code(four, "Ward 1"), place_code(four, "Ward 3")
    three = with_wards(four, dict(list(WARDS.items())[:0:-1]))
    for code in (third, "d2"):
        assert find_place(three, code).name == "Ward 3"
        assert shares_in(three, [code]).tolist() == [0, 0, 1, 0]
    for code in (first, "d0"):
        assert find_place(three, code) is None
        assert why_missing(three, [code]) == "Ward 1 is no longer in this study."
    with pytest.raises(ElaanError, match="Ward 1 is no longer"):
        place_code(three, first)
    again = with_wards(with_wards(three, None), WARDS)
    assert [find_place(again, code).name for code in (first, "d0")] == ["Ward 1"] * 2


def test_a_district_keeps_its_code_when_redrawn_or_renamed_but_a_namesake_does_not_take_it(flint):
    four = with_wards(flint, WARDS)
    changed = with_wards(
        four, {"Ward 1": strip(0, 1.3), "Eastside": strip(3), "Ward 2": strip(2.3)}
    )
    found = [find_place(changed, code) for code in four.overlays.codes.current]
    assert [place and place.name for place in found] == ["Ward 1", None, None, "Eastside"]


def test_districts_of_one_shape_have_codes_of_their_own(flint):
    twins = with_wards(flint, {"A": strip(0), "B": strip(0)})
    swapped = with_wards(twins, {"B": strip(0), "A": strip(0)})
    assert [find_place(swapped, code).name for code in twins.overlays.codes.current] == ["A", "B"]
