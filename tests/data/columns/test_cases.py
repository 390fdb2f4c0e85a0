"""Small files with the layouts of public ones, and invented values."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from elaan.data.columns.catalogue import spell
from elaan.data.reading import ReadOptions, TargetNeeded, read_covariates, read_tables
from elaan.errors import ElaanError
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


def rated(name, **options):
    return read("delaware_rates.csv", name, **options)


def roles(table):
    return {column.name: spell(column.meaning) for column in table.columns}


def barriers(table):
    return [column.meaning.kind for column in table.columns if column.meaning.kind]


def totals(table):
    return {column.name: column.divided_by for column in table.columns if column.divided_by}


def test_profile_tables():
    table = rated("profile_tables.csv")
    kinds = ["language", "internet", "hardship", "addresses", "children", "hardship"]
    assert barriers(table) == kinds
    assert roles(table)["DP04_0003PE"] == "vacancy"
    assert [column.name for column in table.columns if column.unit == "$"] == ["DP03_0062E"]


def test_bare_codes_add_up_across_languages_and_sexes():
    table = rated("acs_codes.csv")
    assert set(barriers(table)) == {"language", "children", "hardship", "internet", "renting"}
    sums = {c.meaning.kind: table.covariates[c.name][0] for c in table.columns if c.parts}
    expected = {"language": 100 * (19 + 13 + 88) / 927, "children": 100 * (115 + 121) / 2561}
    assert sums == pytest.approx(expected)
    assert "identity" not in roles(table).values()
    assert note(table, "shift from year to year").kind == "warning"


def test_a_line_is_divided_by_the_one_that_it_hangs_from():
    assert totals(rated("subject_universes.csv")) == {"S1501_C01_008E": "S1501_C01_006E"}


def test_not_every_line_about_rent_is_renters():
    found = roles(rated("not_renters.csv"))
    assert (found["B25003B_003E"], found["B25004_002E"]) == ("identity", "vacancy")


@pytest.mark.parametrize("households", [None, "H1_002N"])
def test_the_census_count_of_homes(households):
    table = rated("census_h1.csv", households=households)
    assert table.tracts.loc[0, ["households", "addresses"]].tolist() == [927, 2218]


def test_indented_rows():
    table = rated("indented_rows.xlsx")
    assert roles(table)["Total: Male: Under 5 years"] == "context"
    (young,) = (column for column in table.columns if column.meaning.kind == "children")
    assert table.covariates[young.name][0] == pytest.approx(100 * (115 + 121) / 2561)


def test_plain_names():
    kinds = ["hardship", "language", "hardship", "internet", "hardship"]
    assert barriers(rated("plain_names.csv")) == kinds


def test_a_summary_is_the_total_of_its_own_file_alone():
    table = read("delaware_rates.csv", "summary_est.csv", "some_counts_undivided.csv")
    assert totals(table) == {
        **dict.fromkeys(["renters", "no_internet"], "summary_est"),
        **dict.fromkeys(["ENG_ONLY", "TOT_BPOV"], "TOT_POP"),
    }
    assert barriers(table)[:2] == ["renting", "internet"]
    assert roles(table)["TOT_HOUS"] == "size"
    assert note(table, "no total for them").items == ("SP_EN_LW",)


def test_codes_of_districts():
    assert list(rated("district_codes.csv").covariates) == ["households", "pct_renters"]


def test_flags_are_no_shares():
    table = rated("svi_extras.csv")
    assert not totals(table)
    assert [roles(table)[name] for name in ("EP_TWOMORE", "EP_OTHERRACE")] == ["identity"] * 2


def test_an_annotation_is_the_value():
    table = rated("api_annotations.json")
    assert table.covariates.loc[1].to_dict() == {"B19013_001E": 250_000, "B25035_001E": 1939}


def test_census_reporters_errors():
    assert list(rated("census_reporter.csv").covariates) == ["B25003001", "B25003003"]


def test_a_rate_shows_that_people_live_there():
    assert rated("pop_of_one_group.csv").tracts["actual"].count() == 120


def test_a_change_of_minus_one_is_kept():
    table = rated("minus_one.csv")
    change = table.covariates["group_2020"] - table.covariates["group_2010"]
    assert table.covariates["SE_T025_008"].tolist() == change.tolist()
    assert note(table, "could be real").items == ("SE_T025_008: -1",)


def test_a_number_with_a_value_label():
    incomes = rated("labelled_number.dta").covariates["median_income"]
    assert (incomes.count(), (incomes == 250_001).sum()) == (120, 14)


def test_daily_rates_give_those_of_the_last_date():
    table, plain = read("daily_rates.csv"), pd.read_csv(case("daily_rates.csv"))
    assert table.tracts["actual"].tolist() == plain["CRRALL"][-120:].tolist()
    assert "elaan add STUDY --rates" in note(table, "in the column RESP_DATE").text


def test_shapes_that_r_wrote_as_code():
    with pytest.raises(ElaanError, match=r"geometry column.*st_drop_geometry"):
        read("sf_write_csv.csv")


def test_figures_with_no_rate_ask_for_one():
    with pytest.raises(TargetNeeded, match="Add a table of rates") as caught:
        read("profile_tables.csv")
    assert caught.value.candidates == ()
