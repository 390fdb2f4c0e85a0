"""Small files with the layouts of public ones, and invented values."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from elaan.data.reading import ReadOptions, read_covariates, read_tables
from tests.data.tables.helpers import note, save

FOLDERS = (Path(__file__).parent / "cases", Path(__file__).parents[1] / "table_formats" / "cases")


def case(name):
    return next(folder / name for folder in FOLDERS if (folder / name).exists())


def read(*names, **options):
    return read_tables([case(name) for name in names], ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "kept", "margins"),
    [
        ("svi", ["E_HH", "EP_POV150"], ("M_HH", "MP_POV150")),
        ("nhgis", ["ABCDE001", "ABCDE002"], ("ABCDM001", "ABCDM002")),
        ("tidycensus", ["rentersE", "povertyE"], ("rentersM", "povertyM")),
    ],
)
def test_margins(name, kept, margins):
    table, plain = read(f"margins_{name}.csv"), pd.read_csv(case(f"margins_{name}.csv"))
    pd.testing.assert_frame_equal(table.covariates, plain[kept].astype(float))
    assert note(table, "margins of error").items == margins
    if name == "svi":
        assert table.tracts["households"].tolist() == plain["E_HH"].tolist()


def test_place_codes():
    table = read("place_codes.csv")
    assert list(table.covariates) == ["pct_renter", "pct_poor", "households"]
    assert {"STCNTY", "COUNTYA", "TRACTA"} <= set(note(table, "IDs, names").items)
    assert note(table, "row numbers").items == ("Logical Record Number",)


def test_ten_letter_names():
    placeholders = ("10001070600", "10003075100", "10005080000")
    joined = read("ten_letter_names.csv", "rates.csv")
    assert note(joined, "restating response").items == ("Low_Respon",)
    assert joined.tracts["low_response_score"][0] == 33.1
    assert note(joined, "no people").items == placeholders
    assert joined.columns[1].label == "Median household income ($)"
    alone = read("ten_letter_names.csv", target="Low_Respon")
    assert note(alone, "means fewer answers").kind == "warning"
    assert note(alone, "hold the place").items == placeholders
    assert alone.tracts["actual"].count() == 117


def test_fractions():
    table, plain = read("fractions.csv"), pd.read_csv(case("fractions.csv"))
    np.testing.assert_allclose(table.covariates["UNDER5PCT"], 100 * plain["UNDER5PCT"])
    np.testing.assert_allclose(table.covariates["P_UNDR5PCT"], plain["P_UNDR5PCT"])
    assert [column.unit for column in table.columns] == ["%", "%", "", ""]


def test_dollar_bracket():
    table = read("dollar_bracket.csv")
    assert [column.unit for column in table.columns] == ["", "%"]
    assert table.covariates["S9901_C01_002E"][0] == 17.6


def test_camel_case_target():
    table = read("camel_case_target.csv")
    assert (table.target.name, table.rate_kind) == ("MailReturnRateCen2010", "return")
    assert table.tracts["households"][0] == 748
    assert list(table.covariates) == ["TotHH", "PctRenter"]


def test_crrall():
    table = read("crrall.csv")
    assert (table.target.name, table.rate_kind) == ("CRRALL", "response")
    assert table.target.label == "2020 Census self-response rate (%)"
    assert list(table.covariates) == ["pct_renter"]


def test_only_a_rate_of_response_counts_households(tmp_path):
    assert read("clean.csv").counts_households
    poor = read("clean.csv", target="pct_poor")
    assert (poor.target.unit, poor.counts_households) == ("%", False)
    frame = pd.read_csv(case("clean.csv"), dtype=str)
    for name, unit in (("median_age", ""), ("score", ""), ("poverty_rate", "%"), ("ours", "")):
        path = save(tmp_path, frame.rename(columns={"pct_poor": name}))
        table = read_tables([path], ReadOptions(target=name))
        assert (table.target.unit, table.counts_households) == (unit, False)
    told = read_tables([path], ReadOptions(roles=(("ours", "response"),)))
    assert (told.target.name, told.target.unit, told.counts_households) == ("ours", "%", True)


def test_either_row_names_a_column():
    words, code = "% People: In Poverty", "PCT_SE_T002_002"
    table = read("labels_above_codes.csv")
    assert (table.target.name, table.rate_kind) == ("ORG_SRR", "response")
    assert (table.columns[1].name, table.columns[1].label) == (code, words)
    for name in (words, code):
        assert read("labels_above_codes.csv", target=name).target.name == code
        assert code not in read("labels_above_codes.csv", exclude=(name,)).covariates
        assert read_covariates(case("labels_above_codes.csv"), [name])[0][name][0] == 24.3


def test_the_census_api_and_a_long_table():
    api = read("census_api.json")
    assert (api.target.name, api.tracts["households"][0]) == ("CRRALL", 748)
    assert api.covariates["B25003_003E"][0] == pytest.approx(100 * 324 / 748)
    assert (api.columns[1].label, api.columns[1].meaning.kind) == (
        "Households that rent (%)",
        "renting",
    )
    long = read("long.csv", "rates.csv")
    # People in poverty are no part of the households, which are the only total here.
    assert [column.divided_by for column in long.columns] == ["", "B25003_001", ""]
    assert note(long, "no total for them").items == ("B17001_002",)
