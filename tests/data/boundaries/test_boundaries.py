import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan.data import limits
from elaan.data.boundaries.matching import read_boundaries
from elaan.errors import ElaanError
from tests.data.boundaries.shapes import as_kml, squares, table_of, tract_ids, zipped_shapefile
from tests.data.census.mock import mock_census

IDS = tract_ids()
TABLE = table_of(IDS)
FORMS = ["shapefile", "zip", "GeoJSON", "GPKG", "parquet"]


def save(frame, folder, form="parquet", name="tracts"):
    if form == "zip":
        return zipped_shapefile(frame, folder / f"{name}.zip")
    if form == "shapefile":
        frame.to_file(folder / f"{name}.shp")
        return folder / f"{name}.shp"
    path = folder / f"{name}.{form.lower()}"
    frame.to_parquet(path) if form == "parquet" else frame.to_file(path, driver=form)
    return path


def assert_the_squares(found):
    assert found.geoids.tolist() == IDS
    assert shapely.hausdorff_distance(found.shapes, squares(IDS).geometry.to_numpy()).max() < 1e-4
    assert shapely.is_valid(found.shapes).all()
    assert not shapely.has_z(found.shapes).any()


def items(found, words):
    (note,) = (note for note in found.notes if words in note.text)
    return list(note.items)


@settings(max_examples=30)
@given(
    form=st.sampled_from(FORMS),
    crs=st.sampled_from([4326, 4269, 3857, 5070, 2234]),
    field=st.sampled_from(["GEOID", "GEOID10", "geoid20", "GEO_ID", "number", "parts"]),
    reverse=st.booleans(),
    raised=st.booleans(),
    misnamed=st.booleans(),
)
def test_any_way_of_saving_gives_the_same_shapes(
    tmp_path_factory, form, crs, field, reverse, raised, misnamed
):
    fields = {
        "GEO_ID": {"GEO_ID": [f"1400000US{geoid}" for geoid in IDS]},
        "number": {"FIPS": [int(geoid) for geoid in IDS]},
        "parts": {"STATE": "09", "COUNTY": "001", "TRACT": [geoid[5:] for geoid in IDS]},
    }.get(field, {field: IDS})
    shapes = squares(IDS).to_crs(crs).geometry
    shapes = shapes.reverse() if reverse else shapes
    frame = gpd.GeoDataFrame(fields, geometry=shapes.force_3d(5) if raised else shapes)
    path = save(frame[::-1], tmp_path_factory.mktemp("any"), form)
    if misnamed:
        path = path.rename(path.with_suffix(".dat"))
    assert_the_squares(read_boundaries([path], TABLE))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding_or_one_feature_a_line(tmp_path, encoding):
    features = json.loads(squares(IDS).assign(NAME="Doña Ana").to_json())["features"]
    lines = "\r\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    (tmp_path / "tracts.json").write_bytes(lines.encode(encoding))
    assert_the_squares(read_boundaries([tmp_path / "tracts.json"], TABLE))


def test_geoparquet_with_native_shapes_and_ids_in_its_index(tmp_path):
    frame = squares(IDS).set_index("GEOID")
    frame.to_parquet(tmp_path / "a.parquet", geometry_encoding="geoarrow", write_covering_bbox=True)
    assert_the_squares(read_boundaries([tmp_path / "a.parquet"], TABLE))


def test_kml_under_a_shapefiles_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "cb_tract_500k.zip", "w") as archive:
        archive.writestr("cb_tract_500k.kml", as_kml(squares(IDS)))
    found = read_boundaries([tmp_path / "cb_tract_500k.zip"], TABLE)
    assert_the_squares(found)
    assert "KML" in found.notes[0].text


def test_several_overlapping_files_and_a_shapefiles_every_part(tmp_path):
    save(squares(IDS)[:12], tmp_path, "shapefile", "east")
    save(squares(IDS)[10:], tmp_path, "GeoJSON", "west")
    found = read_boundaries(sorted(tmp_path.iterdir()), TABLE)
    assert_the_squares(found)
    assert items(found, "two files") == IDS[10:12]


def test_a_geopackages_other_layers_are_set_aside(tmp_path):
    squares(["09001"]).to_file(tmp_path / "all.gpkg", layer="counties")
    squares(IDS).to_file(tmp_path / "all.gpkg", layer="tracts")
    found = read_boundaries([tmp_path / "all.gpkg"], TABLE)
    assert_the_squares(found)
    assert items(found, "no tract IDs") == ["layer counties of all.gpkg"]


def test_with_no_crs_degrees_are_taken_and_metres_refused(tmp_path):
    degrees = save(squares(IDS), tmp_path, "shapefile", "degrees")
    metres = save(squares(IDS).to_crs(5070), tmp_path, "shapefile", "metres")
    for path in (degrees, metres):
        path.with_suffix(".prj").unlink()
    assert_the_squares(read_boundaries([degrees], TABLE))
    with pytest.raises(ElaanError, match=r"metres\.shp.*no coordinate system"):
        read_boundaries([metres], TABLE)


def test_latitude_first_and_a_false_crs_are_put_right(tmp_path):
    swapped = squares(IDS)
    swapped.geometry = swapped.geometry.transform(lambda xy: xy[:, ::-1])
    false = squares(IDS).set_crs(3857, allow_override=True)
    for frame in (swapped, false):
        assert_the_squares(read_boundaries([save(frame, tmp_path)], TABLE))


def test_bad_shapes_are_repaired_joined_or_reported(tmp_path):
    frame = squares([*IDS, IDS[2], None])
    frame.loc[0, "geometry"] = shapely.Polygon([(-74, 40), (-72, 42), (-72, 40), (-74, 42)])
    frame.loc[1, "geometry"] = None
    found = read_boundaries([save(frame, tmp_path)], TABLE)
    assert shapely.is_valid(found.shapes).all()
    assert shapely.area(found.shapes[:3]).tolist() == [2, 2 / 256, 1 / 256]
    assert items(found, "Repaired") == IDS[:1]
    assert items(found, "no area") == items(found, "No shape was found") == IDS[1:2]
    assert items(found, "no ID") == ["shape 22"]


@pytest.mark.parametrize(("west", "east"), [(179, -179), (179, 181), (-181, -179)])
def test_a_tract_across_the_antimeridian_is_split(tmp_path, west, east):
    ring = shapely.Polygon([(west, 51), (east, 51), (east, 52), (west, 52)])
    frame = gpd.GeoDataFrame({"GEOID": ["02016000100"]}, geometry=[ring], crs=4326)
    (shape,) = read_boundaries([save(frame, tmp_path)], table_of(["02016000100"])).shapes
    assert shape.equals(shapely.box(179, 51, 180, 52) | shapely.box(-180, 51, -179, 52))


def test_what_does_not_match_is_reported(tmp_path):
    path = save(squares([*IDS[1:], "09001555500", "09001990100", *tract_ids("36001")]), tmp_path)
    found = read_boundaries([path], table_of([*IDS, "09001990000"]))
    assert found.geoids.tolist() == [*IDS[1:], "09001555500"]
    assert items(found, "not on the map") == IDS[:1]
    assert items(found, "which is normal") == ["09001990000"]
    assert items(found, "drawn as no data") == ["09001555500"]
    assert items(found, "does not cover") == tract_ids("36001")


def test_open_water_is_drawn_only_where_people_live_on_it(tmp_path):
    ids = [*IDS, "09001990000", "09001990100"]
    table = table_of(ids)
    table.tracts.loc[len(IDS) + 1, ["actual", "households"]] = np.nan, 0
    assert read_boundaries([save(squares(ids), tmp_path)], table).geoids.tolist() == ids[:-1]


def test_one_countys_table_does_not_draw_the_whole_state(tmp_path):
    path = save(squares(IDS + tract_ids("09003") + tract_ids("09005")), tmp_path)
    assert_the_squares(read_boundaries([path], TABLE))


@pytest.mark.parametrize(
    ("in_file", "in_table"),
    [("46113", "46102"), ("02158", "02270"), ("51515", "51019"), ("09190", "09001")],
)
def test_a_changed_county_code_still_matches(tmp_path, in_file, in_table):
    rows = tract_ids(in_table)
    path = save(squares(tract_ids(in_file)), tmp_path)
    assert read_boundaries([path], table_of(rows)).geoids.tolist() == rows


def redrawn(ids):
    return ids[4:] + [geoid[:9] + suffix for geoid in ids[:4] for suffix in ("01", "02")]


@pytest.mark.parametrize(
    ("shapes", "rows"),
    [
        (redrawn(IDS), IDS),
        (IDS, redrawn(IDS)),
        (redrawn(tract_ids("09190")), IDS),
        ([geoid[:5] + "7" + geoid[6:] for geoid in IDS], IDS),
    ],
)
def test_a_partial_match_across_vintages_is_refused(tmp_path, shapes, rows):
    with pytest.raises(ElaanError, match=r"wrong vintage.*Connecticut.*2020"):
        read_boundaries([save(squares(shapes), tmp_path)], table_of(rows))


def test_one_state_of_another_vintage_is_left_out(tmp_path):
    other = tract_ids("44001", 10)
    found = read_boundaries([save(squares(IDS + redrawn(other)), tmp_path)], table_of(IDS + other))
    assert_the_squares(found)
    assert any(n.kind == "warning" and "Rhode Island" in n.text for n in found.notes)


def test_gaps_on_both_sides_are_no_vintage(tmp_path):
    found = read_boundaries([save(squares(IDS[4:]), tmp_path)], table_of(IDS[:-4]))
    assert found.geoids.tolist() == IDS[4:]


def test_block_groups_match_block_groups_and_join_into_tracts(tmp_path):
    groups = [geoid + digit for geoid in IDS for digit in "12"]
    path = save(squares(groups), tmp_path)
    assert read_boundaries([path], table_of(groups, "block group")).geoids.tolist() == groups
    assert (shapely.area(read_boundaries([path], TABLE).shapes) == 2 / 256).all()
    with pytest.raises(ElaanError, match="holds tracts, but the table's rows are block groups"):
        read_boundaries([save(squares(IDS), tmp_path)], table_of(groups, "block group"))


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (squares(tract_ids("20001")), "Kansas.*Connecticut"),
        (squares(list("abc"), "NAME"), "no ID column"),
        (squares(IDS).set_geometry(squares(IDS).representative_point()), "only points"),
    ],
)
def test_the_wrong_shapes_are_refused(tmp_path, frame, cause):
    with pytest.raises(ElaanError, match=cause):
        read_boundaries([save(frame, tmp_path)], TABLE)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kept", [0.02, 0.6])
def test_a_file_cut_short_is_refused_by_name(tmp_path, form, kept):
    path = save(squares(IDS), tmp_path, form)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(ElaanError, match=path.name):
        read_boundaries([path], TABLE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("GEOID,rate\n1,2\n", "not a boundary file"),
        ('{"type": "Topology", "objects": {}}', "TopoJSON. is damaged"),
        ('{"type": "FeatureCollection", "features": []}', "no shapes"),
        ("<html><title>Request Rejected</title>", "a web page"),
        ("<OGRVRTDataSource><SrcDataSource>tracts.gpkg</SrcDataSource>", "points to other files"),
    ],
)
def test_other_formats_are_named(tmp_path, text, cause):
    (tmp_path / "tracts.geojson").write_text(text)
    with pytest.raises(ElaanError, match=cause):
        read_boundaries([tmp_path / "tracts.geojson"], TABLE)


def test_a_shapefile_needs_its_parts(tmp_path):
    path = save(squares(IDS), tmp_path, "shapefile")
    path.with_suffix(".dbf").unlink()
    with pytest.raises(ElaanError, match=r"needs tracts\.dbf"):
        read_boundaries([path], TABLE)


def test_links_inside_a_file_are_not_followed(tmp_path):
    with mock_census({}) as server:
        linked = json.loads(squares(IDS).to_json())
        linked["crs"] = {"type": "link", "properties": {"href": f"{server.url}/crs"}}
        (tmp_path / "a.geojson").write_text(json.dumps(linked))
        link = f"<NetworkLink><Link><href>{server.url}/more.kml</href></Link></NetworkLink>"
        (tmp_path / "a.kml").write_text(as_kml(squares(IDS)).replace("</Doc", f"{link}</Doc"))
        for name in ("a.geojson", "a.kml"):
            assert_the_squares(read_boundaries([tmp_path / name], TABLE))
        assert server.asked == []


def test_a_geopackage_that_links_elsewhere_is_refused(tmp_path):
    path = save(squares(IDS), tmp_path, "GPKG")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = "CREATE VIRTUAL TABLE more USING VirtualOGR('other.shp')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'more', 'more', 0, ?)", [sql])
    with pytest.raises(ElaanError, match="links to other files"):
        read_boundaries([path], TABLE)


@pytest.mark.parametrize("form", FORMS)
def test_too_many_shapes_are_refused(tmp_path, monkeypatch, form):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    with pytest.raises(ElaanError, match="limit of 10 rows"):
        read_boundaries([save(squares(IDS), tmp_path, form)], TABLE)


def test_a_small_file_that_expands_to_too_much_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ANY_RATIO_BELOW_BYTES", 0)
    path = save(squares(IDS * 100).assign(filler="x" * 10_000), tmp_path)
    with pytest.raises(ElaanError, match="unpacks to 20 MB"):
        read_boundaries([path], TABLE)


@pytest.fixture(scope="module")
def national_ids(shared_data):
    return pd.read_parquet(shared_data / "national/table.parquet", columns=["GEOID"])["GEOID"]


@pytest.mark.parametrize(
    ("name", "state", "shapes"),
    [
        ("tl_2010_09_tract10.zip", "09", 833),
        ("tl_2010_11_tract10.zip", "11", 179),
        ("gz_2010_51_140_00_500k.zip", "51", 1905),
        ("cb_2018_20_tract_500k.zip", "20", 770),
    ],
)
def test_the_bureaus_files(shared_data, national_ids, name, state, shapes):
    rows = national_ids[national_ids.str.startswith(state)]
    found = read_boundaries([shared_data / "files" / name], table_of(rows))
    assert f"Read {shapes:,} shapes" in found.notes[0].text
    assert np.isin(rows.to_numpy(str), found.geoids).all()


def test_the_bureaus_2020_tracts_are_the_wrong_vintage(shared_data, national_ids):
    with pytest.raises(ElaanError, match="wrong vintage"):
        read_boundaries([shared_data / "files/cb_2020_11_tract_500k.zip"], table_of(national_ids))
