"""Shapes as servers, web maps and portals give them."""

import json

import pytest
import shapely

from elaan.data.boundaries.matching import read_boundaries
from elaan.data.districts_and_sites.reading import read_features
from elaan.data.reading import read_tables
from tests.data.boundaries.test_nesting import CASES
from tests.data.tables.helpers import note, save


@pytest.mark.parametrize("name", ["esri_wards.json", "leaflet_variable.geojson"])
def test_wards_from_a_server_or_a_web_map(name):
    wards = read_features(CASES / name)
    assert wards.names == ("Ward 1", "Ward 2", "Ward 3", "Ward 4")
    assert wards.shapes[0].equals(shapely.box(-75.8, 39.6, -75.77, 39.7))


def test_esris_holes_islands_points_and_projection(tmp_path):
    def answer(*shapes):
        features = [{"attributes": {"NAME": "A"}, "geometry": shape} for shape in shapes]
        text = json.dumps({"spatialReference": {"wkid": 102100}, "features": features})
        return read_features(save(tmp_path, text, "query.json")).shapes[0]

    squares = [shapely.Point(-8.4e6, 4.8e6).buffer(size, cap_style=3) for size in (300, 200, 100)]
    lake = answer({"rings": [list(square.exterior.coords) for square in squares]})
    assert lake.area / lake.envelope.area == pytest.approx((9 - 4 + 1) / 9, rel=1e-3)
    assert answer({"x": -8.4e6, "y": 4.8e6}).x == pytest.approx(-75.458, abs=1e-3)


def test_wards_that_the_server_cut_off():
    (warning,) = read_features(CASES / "cut_off_wards.geojson").notes
    assert (warning.kind, "sent only 2 shapes" in warning.text) == ("warning", True)


def test_sites_in_degrees_beside_feet():
    sites = read_features(CASES / "sites_wkt_and_feet.csv")
    assert (len(sites.names), sites.shapes[0].coords[0], sites.notes) == (5, (-75.79, 39.62), ())


def test_hawaii_moved_beside_texas(tmp_path):
    def warnings(path):
        notes = read_boundaries([path], read_tables([path])).notes
        return [each for each in notes if each.kind == "warning"]

    shifted = CASES / "shifted_hawaii.csv"
    assert note(warnings(shifted), "miles from Hawaii, near longitude -99.6")
    in_place = shifted.read_text().replace("-99.", "-157.").replace(" 27.", " 21.")
    assert not warnings(save(tmp_path, in_place))
