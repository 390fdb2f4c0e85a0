"""Two header rows, long tables, and tracts that run across the columns."""

import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from elaan.data.ids.id_columns import find_ids
from elaan.data.raw_tables import read_raw
from elaan.errors import ElaanError
from tests.data.tables.helpers import INCOME, RATE, assert_holds, note, read, refusal, save, tracts

CLEAN = tracts()
LONG = CLEAN.melt("GEOID", value_name="estimate")
NAMES = [f"Census Tract {int(g[5:]) / 100:g}; Autauga County; Alabama" for g in CLEAN["GEOID"]]


def raw(tmp_path, content):
    return read_raw(save(tmp_path, content))


@pytest.mark.parametrize(
    ("codes", "words"),
    [
        ("Geo_FIPS,SE_A1,SE_A2", "FIPS,Total population,Total population"),
        ("GeoID,pblk,mhhinc", "GeoID,Percent Black,Median income"),
        ("GEO_ID,B01003_001E,B19013_001E", "Geography,Estimate!!Total,Estimate!!Income"),
        ("GISJOIN,AB1E001,AB2E001", "GIS Join Match Code,Total,Income"),
        ("Geo_FIPS,T001,T002", "FIPS,People,Income"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_codes_are_the_names_in_either_order(tmp_path, codes, words, order):
    table = raw(tmp_path, "\n".join(["A title", *[codes, words][::order], "01001020100,1,2"]))
    assert table.labels == dict(zip(codes.split(","), words.split(","), strict=True))
    assert table.n_rows == 1


def test_the_parts_of_an_id_keep_the_names_that_they_are_known_by(tmp_path):
    table = raw(tmp_path, "State,County,Tract,Poor people\nv1,v2,v3,v4\n01,001,020100,5\n")
    assert list(table.columns) == ["State", "County", "Tract", "v4"]


def test_a_table_of_sites_keeps_its_first_rows(tmp_path):
    text = "Our libraries\nName,Phone,Latitude\nMain,,38.9\nEast,2027270321,38.8\n"
    assert raw(tmp_path, text).columns["Name"].to_pylist() == ["Main", "East"]


@pytest.mark.parametrize(
    "long",
    [
        LONG.assign(moe=np.arange(120) % 7, NAME=NAMES * 4).to_csv(),
        LONG.sample(frac=1, random_state=0).iloc[:, ::-1].to_csv(sep=";", decimal=",", index=False),
        LONG.set_axis(["FIPS", "name", "value"], axis=1).to_parquet(),
        LONG.set_axis(["tract", "Indicator", "score"], axis=1).to_json(orient="records"),
        LONG.assign(state=1, county=1, tract=LONG["GEOID"].str[5:]).drop(columns="GEOID"),
        CLEAN.melt(["GEOID", RATE], var_name="topic"),
        pd.concat([LONG, LONG[:50]]),
        LONG[:60].to_csv(index=False) + LONG[60:].to_csv(index=False) + "Source: ACS,,\n",
    ],
    ids=lambda content: "",
)
def test_a_long_table_gives_a_column_for_each_variable(tmp_path, long):
    assert_holds(read(tmp_path, long), CLEAN)


def test_what_describes_a_variable_gives_its_label(tmp_path):
    rows = [
        (2021 + i % 2, geoid, f"Measure {m}", m, 10 * j + i, 9 * j + i, "Health", 500 + j)
        for j, geoid in enumerate(CLEAN["GEOID"])
        for i, m in enumerate(["ASTHMA", "SLEEP"])
    ]
    names = "Year LocationName Measure MeasureId Data_Value Low_Confidence_Limit Category People"
    table = raw(tmp_path, pd.DataFrame(rows[1:], columns=names.split()))
    assert list(table.columns) == ["LocationName", "Category", "People", "SLEEP", "ASTHMA"]
    assert table.columns["ASTHMA"].to_pylist()[:3] == [None, "10", "20"]
    assert table.labels == {"ASTHMA": "Measure ASTHMA", "SLEEP": "Measure SLEEP"}
    assert note(table, "describe").items == ("Year", "Measure", "Low_Confidence_Limit")


def test_two_columns_may_name_a_variable_and_two_hold_figures(tmp_path):
    both = pd.concat([LONG.assign(sex="f", pct=LONG["estimate"] / 2), LONG.assign(sex="m", pct=1)])
    columns = raw(tmp_path, both.to_parquet()).columns
    assert columns["households_m"].to_pylist() == CLEAN["households"].tolist()
    assert columns["households_f_pct"].to_pylist() == (CLEAN["households"] / 2).tolist()


def test_one_variable_goes_by_its_name_unless_the_column_is_asked_for(tmp_path):
    path = save(tmp_path, LONG[LONG["variable"] == INCOME])
    assert list(read_raw(path).columns) == ["GEOID", INCOME]
    assert "estimate" in read_raw(path, wanted=["estimate"]).columns


def test_years_and_towns_are_no_variables(tmp_path):
    years = pd.concat([LONG.assign(year=2019), LONG.assign(year=2020, estimate=5)])
    assert "one year's" in refusal(tmp_path, years)
    for parts in (["2015-2019"] * 30 + ["2016-2020"] * 30, [f"Town {i // 3}" for i in range(60)]):
        split = pd.concat([CLEAN, CLEAN]).assign(part=parts, count=np.arange(60) ** 2)
        assert "several rows that disagree" in refusal(tmp_path, split)


def table_view():
    """As data.census.gov's CSV button writes a subject table."""
    columns = {"Label (Grouping)": ["TENURE", "\xa0" * 4 + "Homes", "\xa0" * 8 + "Rented"]}
    for name, homes in zip(["Alabama", *NAMES], [9, *CLEAN["households"]], strict=True):
        columns[f"{name}!!Total!!Estimate"] = ["", f"{homes:,.0f}", "7"]
        columns[f"{name}!!Total!!Margin of Error"] = ["", "±5", "±2"]
        columns[f"{name}!!Percent!!Estimate"] = ["", "(X)", "1.5%"]
    return pd.DataFrame(columns)


def in_blocks():
    """As its Transpose button does."""
    rows = []
    for name, homes in zip(NAMES, CLEAN["households"], strict=True):
        rows += [(name, "", ""), ("    Estimate", homes, 7), ("    Margin of Error", "±5", "±2")]
    return pd.DataFrame(rows, columns=["Label (Grouping)", "Homes:", "Homes:!!Rented"])


def with_merged_headings():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Information").write_column(0, 0, ["TENURE", "Survey: ACS"])
        sheet = book.add_worksheet("Data")
        sheet.write_column(1, 0, ["Label", "Homes", "Rented"])
        for i, (name, homes) in enumerate(zip(NAMES, CLEAN["households"], strict=True)):
            sheet.merge_range(0, 2 * i + 1, 0, 2 * i + 2, name)
            sheet.write_column(1, 2 * i + 1, ["Estimate", homes, 7])
            sheet.write_column(1, 2 * i + 2, ["Margin of Error", "±5", "±2"])
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (
            table_view,
            [
                f"TENURE: Homes{row}: {kind}"
                for kind in ("Total", "Percent")
                for row in ("", ": Rented")
            ],
        ),
        (in_blocks, ["Homes", "Homes: Rented"]),
        (with_merged_headings, ["Homes", "Rented"]),
    ],
)
def test_the_views_of_data_census_gov_are_turned(tmp_path, content, names):
    table = raw(tmp_path, content())
    assert list(table.columns) == ["NAME", *names]
    assert find_ids(table.columns, "t").ids[-30:].tolist() == CLEAN["GEOID"].tolist()
    homes = [float(str(cell).replace(",", "")) for cell in table.columns[names[0]].to_pylist()]
    assert homes[-30:] == CLEAN["households"].tolist()
    assert note(table, "margins of error")


def test_ids_across_the_header(tmp_path):
    assert_holds(read(tmp_path, CLEAN.set_index("GEOID").T.to_csv()), CLEAN)
    labels_last = CLEAN.set_index("GEOID").T.reset_index().iloc[:, ::-1]
    assert_holds(read(tmp_path, labels_last), CLEAN)
    twice = CLEAN.iloc[[*range(30), 0]].set_index("GEOID").T.to_csv()
    assert "01001020100 heads two" in refusal(tmp_path, twice)


def test_counties_across_the_header_are_called_counties(tmp_path):
    counties = ",".join(f'"{name} County, Delaware!!Estimate"' for name in ("Kent", "Sussex"))
    assert "these are counties" in refusal(tmp_path, f"Label,{counties}\nTotal,1,2\n")


def test_a_long_table_that_would_be_nearly_empty_is_refused(tmp_path):
    rows = (f"{48201100000 + i // 4},v{i % 4000},{i}" for i in range(8000))
    path = save(tmp_path, "\n".join(["GEOID,variable,estimate", *rows]))
    with pytest.raises(ElaanError, match="4,000 variables in variable, but only about 4 for each"):
        read_raw(path)
