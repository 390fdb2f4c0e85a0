"""Shapes nested without end, and other input that our own parsers must survive."""

import sqlite3
import struct
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from elaan.data.districts_and_sites.reading import read_features
from elaan.data.shape_formats.nesting import bracket_depth, wkb_depth
from elaan.errors import ElaanError
from tests.data.tables.helpers import save

CASES = Path(__file__).parents[1] / "table_formats" / "cases"
BOX = shapely.box(-75.8, 39.6, -75.7, 39.7)
DEEP = 100_000
SEEDED = settings(
    derandomize=True,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
READ_EACH = """
import sys
from pathlib import Path
from elaan.data.districts_and_sites.reading import read_features
from elaan.errors import ElaanError
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        print(path.name, "has", len(read_features(path).names), flush=True)
    except ElaanError as refusal:
        print(path.name, "nested" if " nested " in str(refusal) else refusal, flush=True)
"""


def deep_wkb(kind):
    return struct.pack("<BII", 1, kind, 1) * DEEP + BOX.wkb


def test_no_depth_in_any_format_kills_the_process(tmp_path):
    geojson = '{"type":"GeometryCollection","geometries":[' * 40_000
    geojson += shapely.to_geojson(BOX) + "]}" * 40_000
    cells = {
        "wkt": "GEOMETRYCOLLECTION(" * DEEP + BOX.wkt + ")" * DEEP,
        "json": geojson.replace('"', '""'),
        "wkb": deep_wkb(7).hex(),
        "multi": deep_wkb(6).hex(),
    }
    for name, cell in cells.items():
        save(tmp_path, f'ward,shape\n1,"{BOX.wkt}"\n2,"{cell}"\n', f"{name}.csv")
    save(tmp_path, f'{{"type":"Feature","geometry":{geojson}}}', "a.geojson")
    save(tmp_path, f'{{"type":"Topology","arcs":[],"objects":{{"a":{geojson}}}}}', "a.topojson")
    ring = "<outerBoundaryIs><coordinates>-75,39 -75,40 -74,40</coordinates></outerBoundaryIs>"
    inner = f"{'<MultiGeometry>' * DEEP}<Polygon>{ring}</Polygon>{'</MultiGeometry>' * DEEP}"
    save(tmp_path, f"<kml><Placemark>{inner}</Placemark></kml>", "a.kml")
    wards = gpd.GeoDataFrame({"ward": [1, 2]}, geometry=[BOX, BOX], crs=4326)
    wards.to_parquet(tmp_path / "a.parquet")
    table = pq.read_table(tmp_path / "a.parquet")
    blobs = pa.array([BOX.wkb, deep_wkb(7)])
    pq.write_table(table.set_column(1, table.field(1), blobs), tmp_path / "a.parquet")
    wards.to_file(tmp_path / "a.gpkg", layer="wards", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        blob = b"GP\0\1" + struct.pack("<i", 4326) + deep_wkb(7)
        database.execute("UPDATE wards SET geom = ? WHERE ward = 2", (blob,))

    done = subprocess.run(
        [sys.executable, "-c", READ_EACH, tmp_path], capture_output=True, text=True
    )
    results = dict(line.split(" ", 1) for line in done.stdout.splitlines())
    assert done.returncode == 0
    # GDAL has a limit of its own and drops the shape, and KML is read without recursion.
    assert (results.pop("a.gpkg"), results.pop("a.kml")) == ("has 1", "has 1")
    assert list(results.values()) == ["nested"] * 7


SHAPES = st.recursive(
    st.sampled_from([BOX, BOX.exterior, BOX.centroid, BOX.difference(BOX.centroid.buffer(0.01))]),
    lambda inner: st.lists(inner, min_size=1, max_size=3).map(shapely.GeometryCollection),
)


def depth_of(shape):
    return 1 + max(map(depth_of, shape.geoms)) if hasattr(shape, "geoms") else 0


@SEEDED
@given(SHAPES, st.booleans(), st.sampled_from([0, 1]), st.sampled_from(["iso", "extended"]))
def test_depth_is_measured_as_shapely_builds_it(shape, raised, order, flavor):
    own = shapely.set_srid(shapely.force_3d(shape) if raised else shape, 4326)
    blob = shapely.to_wkb(own, byte_order=order, flavor=flavor, include_srid=flavor != "iso")
    assert wkb_depth(blob) == depth_of(shape)
    assert 1 <= bracket_depth(shape.wkt) - depth_of(shape) <= 2


@pytest.mark.parametrize(
    "name", ["esri_wards.json", "leaflet_variable.geojson", "sites_wkt_and_feet.csv"]
)
@SEEDED
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, name, data):
    content = (CASES / name).read_bytes()
    at = data.draw(st.integers(0, len(content)))
    patch = data.draw(
        st.sampled_from([b"", b"[", b"}", b"null", b'"', b"1e999", b"-", b"\xff", b","])
    )
    damaged = content[:at] + patch + content[at + data.draw(st.integers(0, 12)) :]
    with suppress(ElaanError):
        assert shapely.is_valid(read_features(save(tmp_path, damaged, name)).shapes).all()
