import csv
import io
import json
from xml.etree import ElementTree

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from elaan.errors import ElaanError
from elaan.export import FORMATS, check_export, export_plan, export_tracts
from elaan.export.writing import csv_text
from elaan.outreach.explanation import explain
from elaan.outreach.plan import PlanRequest, make_plan
from tests.outreach.helpers import largest_counties, with_tracts

# A reader adds columns of its own to a KML file's.
WITH_OWN_COLUMNS = [suffix for suffix in FORMATS if suffix != ".kml"]
ROWS = np.arange(0, 1400, 20)


def read_back(path):
    if path.suffix == ".csv":
        return pd.read_csv(path, dtype={"GEOID": str})
    if path.suffix == ".xlsx":
        return pd.read_excel(path, "Tracts", engine="openpyxl", dtype={"GEOID": object})
    return geopandas.read_file(path)


def test_kml_names_each_shape_by_its_rank_and_keeps_markup_as_text(demo_study, tmp_path):
    plan = make_plan(with_tracts(demo_study, county="<b>&\x01").at(), PlanRequest(("all",)))
    export_plan(plan, tmp_path / "plan.kml")
    tree = ElementTree.parse(tmp_path / "plan.kml")
    assert "Model: " in tree.findtext("{*}Document/{*}description")
    assert tree.findtext(".//{*}Placemark/{*}name").startswith("1. Tract")
    assert tree.findtext(".//{*}SimpleData[@name='county']").startswith("<b>&")
    shapes = geopandas.read_file(tmp_path / "plan.kml")
    assert shapes["GEOID"].tolist() == demo_study.geoids[plan.rows].tolist()
    expected = shapely.area(demo_study.geography.shapes[plan.rows])
    np.testing.assert_allclose(shapely.area(shapes.geometry.to_numpy()), expected, rtol=1e-3)


@pytest.mark.parametrize("suffix", WITH_OWN_COLUMNS)
def test_every_format_reads_back_as_the_study(demo_study, tmp_path, suffix):
    study = with_tracts(
        demo_study, GEOID="0" + demo_study.tracts["GEOID"].str[1:], county="Doña Ana County"
    )
    snapshot, path = study.at(), tmp_path / f"out{suffix}"
    export_tracts(snapshot, path, ROWS)
    frame = read_back(path)
    assert list(frame.columns[:6]) == ["GEOID", "actual", "predicted", "lower", "upper", "split"]
    assert frame["GEOID"].tolist() == study.geoids[ROWS].tolist()
    assert frame["split"].tolist() == study.split[ROWS].tolist()
    expected = np.c_[study.actual, snapshot.predicted, snapshot.lower, snapshot.upper][ROWS]
    np.testing.assert_allclose(frame.iloc[:, 1:5].to_numpy(float), expected, atol=1e-5)
    assert set(frame["county"]) == {"Doña Ana County"}
    assert set(frame["note"]) == {"Fictional demo data"}
    top = explain(snapshot, ROWS[3]).by_theme[0]
    assert frame["driver_1"][3] == top.label
    assert frame["driver_1_points"][3] == pytest.approx(top.points, abs=1e-5)
    assert [file.name for file in tmp_path.iterdir()] == [path.name]
    if "geometry" in frame:
        assert frame.crs.to_epsg() == 4326
        areas = shapely.area(frame.geometry.to_numpy()), shapely.area(study.geography.shapes[ROWS])
        np.testing.assert_allclose(*areas, rtol=1e-3)


def test_geojson_is_strict_json_where_rates_are_missing(demo_study, tmp_path):
    unobserved = np.isnan(demo_study.actual)
    export_tracts(demo_study.at(), tmp_path / "out.geojson", unobserved)
    read = json.loads((tmp_path / "out.geojson").read_text("utf-8"), parse_constant=pytest.fail)
    assert [f["properties"]["actual"] for f in read["features"]] == [None] * unobserved.sum() != []


@pytest.mark.parametrize("text", ["=1+1", "{=SUM(A1)}", "@x", "-2+3", "<r>&</r>", "mailto:a"])
def test_excel_keeps_odd_text_as_text(small_study, tmp_path, text):
    study = with_tracts(small_study, county=text).attach(name=text)
    export_tracts(study.at(), tmp_path / "out.xlsx", [0])
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [cell for sheet in book for line in sheet.iter_rows() for cell in line]
    assert sum(str(cell.value).strip() == text for cell in cells) == 2
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_excel_reads_back_the_same_in_a_second_reader_past_the_first_block(demo_study, tmp_path):
    rows = np.tile(np.arange(1100), 2)
    study = with_tracts(demo_study, county=" a<b> & _x0041_ \x07\n")
    export_tracts(study.at(), tmp_path / "out.xlsx", rows)
    frame = pd.read_excel(tmp_path / "out.xlsx", engine="calamine", dtype={"GEOID": str})
    assert frame["GEOID"].tolist() == study.geoids[rows].tolist()
    assert set(frame["county"]) == set(study.tracts["county"])
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx", read_only=True)["Tracts"]
    assert (sheet.max_row, sheet["A2"].number_format, sheet["C2"].number_format) == (
        2201,
        "@",
        "0.0",
    )


@given(st.text("=+-@\t\r\n ,\"'a1é", min_size=1, max_size=6))
def test_no_csv_cell_can_run_as_a_formula_and_no_text_is_lost(text):
    frame = pd.DataFrame({text: [text], "number": [-1.5]})
    header, line = csv.reader(io.StringIO(csv_text(frame), newline=""))
    assert line[1] == "-1.5"
    for cell in (header[0], line[0]):
        assert cell in (text, f"'{text}")
        assert not cell.lstrip().startswith(tuple("=+-@"))


def test_a_plans_workbook_is_ranked_and_explains_every_column(demo_study, tmp_path):
    plan = make_plan(demo_study.at(), PlanRequest(largest_counties(demo_study)))
    export_plan(plan, tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, engine="openpyxl", dtype={"GEOID": str})
    assert list(sheets) == ["Plan", "Tracts", "Definitions", "About"]
    assert sheets["Plan"]["GEOID"].tolist() == demo_study.geoids[plan.rows].tolist()
    assert sheets["Plan"]["What stands in the way"].notna().all()
    assert set(sheets["Tracts"]) <= set(sheets["Definitions"]["Column"].str.split(" ").str[0])
    about = dict(sheets["About"].to_numpy())
    assert about["Study"] == "Demo" and "Fictional" in about["Note"]
    assert "× addresses" in about["Households to reach"]


@pytest.mark.parametrize("suffix", WITH_OWN_COLUMNS)
def test_the_empty_model_and_an_empty_plan_still_export(demo_study, tmp_path, suffix):
    export_tracts(demo_study.at(point=0), tmp_path / f"flat{suffix}", ROWS)
    assert read_back(tmp_path / f"flat{suffix}")["driver_1"].isna().all()
    export_plan(make_plan(demo_study.at(), PlanRequest()), tmp_path / f"none{suffix}")
    assert len(read_back(tmp_path / f"none{suffix}")) == 0


def test_what_cannot_succeed_is_refused_with_the_remedy(small_study, tmp_path):
    with pytest.raises(ElaanError, match=r"out\.pdf.*\.xlsx \(Excel\)"):
        check_export(tmp_path / "out.pdf")
    with pytest.raises(ElaanError, match=r"no boundaries.*--boundaries"):
        export_tracts(small_study.at(), tmp_path / "out.gpkg")
    assert not list(tmp_path.iterdir())


def test_a_cancelled_export_leaves_the_earlier_file_whole(small_study, tmp_path):
    def cancel(step):
        if step.stage == "Writing rows":
            raise KeyboardInterrupt

    path = tmp_path / "out.xlsx"
    path.write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        export_tracts(small_study.at(), path, progress=cancel)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
