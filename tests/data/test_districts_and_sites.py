"""Districts and sites as people save them."""

import geopandas as gpd
import pytest
import shapely

from elaan.data.districts_and_sites.naming import named_by
from elaan.data.districts_and_sites.reading import read_features
from elaan.errors import ElaanError


def polygons(path, **fields):
    n = len(next(iter(fields.values()), "ab"))
    shapes = [shapely.box(-77 + i / 10, 38, -76.95 + i / 10, 38.1) for i in range(n)]
    frame = gpd.GeoDataFrame(fields, geometry=shapes, crs=4326)
    frame.to_file(path) if path.suffix == ".geojson" else frame.to_crs(26918).to_file(path)
    return read_features(path)


def table(tmp_path, text):
    (tmp_path / "libraries.csv").write_text(text, encoding="utf-8")
    return read_features(tmp_path / "libraries.csv")


@pytest.mark.parametrize(
    ("fields", "title", "names"),
    [
        ({"OBJECTID": [1, 2], "WARD": [10.0, 2.0]}, "Wards", ("Ward 2", "Ward 10")),
        (
            {"REP_NAME": ["Ann", "Bo"], "dist": ["01", "02"]},
            "Districts",
            ("District 1", "District 2"),
        ),
        ({"Shape_Area": [0.1234, 5.6789], "xq": ["Oak", "Elm"]}, "Districts", ("Elm", "Oak")),
        (
            {"NAME": ["Ada", "Ada", "Bo"], "STATEFP": ["39", "40", "40"]},
            "Districts",
            ("Ada, Ohio", "Ada, Oklahoma", "Bo"),
        ),
        (
            {"NAME": ["A b", "A b", "A b (1)"], "code": list("xyz")},
            "Districts",
            ("A b (1)", "A b (2)", "A b (3)"),
        ),
        ({"NAME": ["<b>x</b>\n", None]}, "Districts", ("<b>x</b>", "Unnamed district")),
        ({}, "Districts", ("District 1", "District 2")),
    ],
)
def test_names_are_found_and_told_apart(tmp_path, fields, title, names):
    found = polygons(tmp_path / "export.geojson", **fields)
    assert (found.title, found.names) == (title, names)


def test_a_projected_file_is_read_with_its_islands_joined_and_can_be_renamed(tmp_path):
    fields = {"OBJECTID": [1, 2, 3], "NAME": ["Isle", "Main", "Isle"], "code": ["i", "m", "i"]}
    found = polygons(tmp_path / "wards.gpkg", **fields)
    assert found.names == ("Isle", "Main")
    assert found.shapes[0].bounds == pytest.approx((-77, 38, -76.75, 38.1))
    assert named_by(found, "code").names == ("i", "m")
    with pytest.raises(ElaanError, match=r"wards\.gpkg has no field “nope”"):
        named_by(found, "nope")


@pytest.mark.parametrize(
    "text",
    [
        "name,latitude,longitude\nA,38.5,-77.25\nB,39,-77\n",
        "Branch;Lng;Lat\nA;-77,25;38,5\nB;-77,0;39,0\n",
        "name,lat,lon\nA,３８．５,(77.25)\nB,39,77-\n",
        "X,Y,name\n-77.25,38.5,A\n-77,39,B\n",
        "name,lat,long\nA,38°30′ N,77.25 W\nB,39N,−77\n",
        'name,Location\nA,"1 Main St (38.5, -77.25)"\nB,"(39.0, -77.0)"\n',
        "name,lat,lon\nA,-77.25,38.5\nB,-77,39\n",
    ],
)
def test_a_table_of_sites_is_read_however_it_spells_them(tmp_path, text):
    sites = table(tmp_path, text)
    assert (sites.title, sites.singular, len(sites.names)) == ("Libraries", "library", 2)
    assert shapely.get_coordinates(sites.shapes).tolist() == [[-77.25, 38.5], [-77, 39]]
    assert any("swapped" in note.text for note in sites.notes) == ("lon\nA,-77" in text)


def test_sites_with_no_position_are_named(tmp_path):
    rows = "Oak,38,-77\nElm,,\nAsh,0,0\nFir,n/a,-77\nYew,380,-77\nBay,38,-76\nBox,39,-76\n"
    sites = table(tmp_path, f"name,lat,lon\n{rows}")
    assert sites.names == ("Bay", "Box", "Oak")
    assert sites.notes[0].items == ("Elm", "Ash", "Fir", "Yew")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,x,y\nA,397000.5,137000.2\n", "are not degrees"),
        ("name,address\nA,1 Main St\n", "no columns of latitude and longitude"),
        ("name,lat,lon\nA,north,west\n", "No row has numbers"),
        ("%PDF-1.4", "is a PDF. Give districts"),
        ('{"type":"FeatureCollection","features":[{"type":"Fea', "cut short"),
        (
            '{"type":"Feature","geometry":{"type":"LineString","coordinates":[[0,1],[2,3]]}}',
            "only lines",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, text, cause):
    with pytest.raises(ElaanError, match=cause) as refusal:
        table(tmp_path, text)
    assert "libraries.csv" in str(refusal.value)
