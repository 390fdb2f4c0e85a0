import gzip
import json
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from elaan.data import limits
from elaan.data.boundaries.matching import read_boundaries
from elaan.data.boundaries.repair import in_degrees
from elaan.data.files.opening import holds_shapes
from elaan.data.layers import read_layers
from elaan.data.raw_tables import read_raw
from elaan.errors import ElaanError
from tests.data.boundaries.shapes import squares, zipped_shapefile
from tests.data.boundaries.test_boundaries import IDS, TABLE, assert_the_squares, items
from tests.data.table_formats.test_formats import workbook, zipped
from tests.data.tables.helpers import save

SHAPES = squares(IDS).geometry
WKT = pd.DataFrame({"the_geom": SHAPES.to_wkt(), "GEOID10": IDS, "name": "Doña Ana"})
IN_FEET = shapely.set_srid(SHAPES.to_crs(2234).to_numpy(), 2234)
PLACES = [(-77.03, 38.9), (-76.99, 38.85)]
SITES = gpd.GeoDataFrame({"Name": ["Main", "Añil"]}, geometry=shapely.points(PLACES), crs=4326)


@pytest.mark.parametrize("form", ["GeoJSON", "KML", "GPKG", "zip"])
def test_points_come_with_their_names(tmp_path, form):
    path, sites = tmp_path / f"sites.{form.lower()}", SITES.to_crs(26985)
    zipped_shapefile(sites, path) if form == "zip" else sites.to_file(path, driver=form)
    (layer,) = read_layers(path)
    assert layer.frame.rename(columns=str.lower)["name"].tolist() == ["Main", "Añil"]
    points, _ = in_degrees(layer.frame.geometry, layer.name)
    np.testing.assert_allclose(shapely.get_coordinates(points), PLACES, atol=1e-4)


@pytest.mark.parametrize(
    "content",
    [
        WKT.to_csv(sep=";", index=False).encode("utf-16"),
        WKT.to_csv(sep="\t").encode("cp1252"),
        "Tracts of 2010\n\n" + WKT.assign(the_geom=WKT["the_geom"].str.lower()).to_csv(),
        WKT.assign(the_geom=SHAPES.segmentize(1 / 20_000).to_wkt())[:1].to_csv()
        + WKT[1:].to_csv(header=False),
        WKT.assign(the_geom=[f"SRID=2234;{shape.wkt}" for shape in IN_FEET]),
        WKT.assign(the_geom=shapely.to_wkb(IN_FEET, hex=True, include_srid=True)),
        WKT.assign(the_geom=shapely.to_geojson(SHAPES)),
        WKT.assign(middle=SHAPES.representative_point().to_wkt()).iloc[:, ::-1],
        WKT.assign(the_geom=[shape.__geo_interface__ for shape in SHAPES]).to_json(
            orient="records"
        ),
        zipped(**{"a.csv": WKT.to_csv(), "notes.txt": "Tracts"}),
        gzip.compress(squares(IDS).to_json().encode()),
    ],
    ids=lambda content: "",
)
def test_shapes_in_cells_or_compressed(tmp_path, content):
    path = save(tmp_path, content)
    assert holds_shapes(path)
    assert_the_squares(read_boundaries([path], TABLE))


def test_shapes_in_the_cells_of_typed_tables(tmp_path):
    for content in (workbook(A=WKT), WKT.to_parquet()):
        assert_the_squares(read_boundaries([save(tmp_path, content)], TABLE))


def test_a_first_shape_is_no_row_of_labels(tmp_path):
    (layer,) = read_layers(save(tmp_path, WKT.assign(GEOID10=list("abcde") * 4)))
    assert len(layer.frame) == 20


def test_a_table_with_only_points_is_no_geographic_file(tmp_path):
    points = WKT.assign(the_geom=SHAPES.representative_point().to_wkt())
    records = points.assign(the_geom=[{"type": "Point", "coordinates": [1, 2]}] * 20)
    assert not holds_shapes(save(tmp_path, points))
    assert not holds_shapes(save(tmp_path, records.to_json(orient="records")))


def test_broken_cells_are_reported_or_refused(tmp_path):
    cut = WKT["the_geom"].str[:40]
    one = WKT.assign(the_geom=WKT["the_geom"].mask(WKT.index == 2, cut))
    assert items(read_boundaries([save(tmp_path, one)], TABLE), "no area") == IDS[2:3]
    with pytest.raises(ElaanError, match="the_geom cannot be read in 20 rows, first in row 1 "):
        read_boundaries([save(tmp_path, WKT.assign(the_geom=cut))], TABLE)


def topology():
    """Two squares that share an edge; the second has a hole, and an island."""
    tracts = [
        {"type": "Polygon", "arcs": [[0, 1]], "id": IDS[0]},
        {"type": "MultiPolygon", "arcs": [[[2, -1], [3]], [[4]]], "id": IDS[1]},
        {"type": None, "id": IDS[2]},
    ]
    sites = [{"type": "Point", "coordinates": [2, 4], "properties": {"name": "Añil"}}]
    return {
        "arcs": [
            [[4, 0], [0, 4]],
            [[4, 4], [-4, 0], [0, -4], [4, 0]],
            [[4, 0], [4, 0], [0, 4], [-4, 0]],
            [[5, 1], [0, 1], [1, 0], [0, -1], [-1, 0]],
            [[9, 0], [1, 0], [0, 1], [-1, 0], [0, -1]],
        ],
        "objects": {
            "sites": {"type": "GeometryCollection", "geometries": sites},
            "tracts": {"type": "GeometryCollection", "geometries": tracts},
        },
        "transform": {"scale": [0.5, 0.25], "translate": [-73, 41]},
        "type": "Topology",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_topojson_with_shared_arcs_and_a_transform(tmp_path, encoding):
    path = save(tmp_path, json.dumps(topology(), ensure_ascii=False).encode(encoding))
    first, second = read_boundaries([path], TABLE).shapes
    assert first.equals(shapely.box(-73, 41, -71, 42))
    holed = shapely.box(-71, 41, -69, 42) - shapely.box(-70.5, 41.25, -70, 41.5)
    assert second.equals(holed | shapely.box(-68.5, 41, -68, 41.25))
    assert read_layers(path)[0].frame.to_numpy().tolist() == [["Añil", shapely.Point(-72, 42)]]


def test_topojson_that_spells_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ANY_RATIO_BELOW_BYTES", 0)
    vast = topology() | {"objects": {"a": {"type": "Polygon", "arcs": [[0] * 1000]}}}
    with pytest.raises(ElaanError, match="unpacks to 24 MB"):
        read_layers(save(tmp_path, json.dumps(vast | {"arcs": [[[1, 1]] * 1000]})))


def test_a_geodatabase_as_a_folder_or_zipped_and_as_a_table(tmp_path):
    folder = tmp_path / "inside/all.gdb"
    folder.parent.mkdir()
    for layer, ids in (("counties", ["09001"]), ("tracts", IDS)):
        squares(ids).to_crs(5070).to_file(folder, driver="OpenFileGDB", layer=layer)
    for root in (folder, folder.parent):
        shutil.make_archive(tmp_path / root.name, "zip", root)
    for path in (folder, tmp_path / "all.gdb.zip", tmp_path / "inside.zip"):
        assert holds_shapes(path)
        assert_the_squares(read_boundaries([path], TABLE))
        assert read_raw(path).columns["GEOID"].to_pylist() == IDS
    (folder / "a00000001.gdbtable").write_bytes(b"cut")
    with pytest.raises(ElaanError, match=r"all\.gdb \(file geodatabase\) is damaged"):
        read_layers(folder)
