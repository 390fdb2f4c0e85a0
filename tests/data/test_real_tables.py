"""The Bureau's data as people saved it."""

import numpy as np
import pandas as pd
import pytest

from elaan.data.columns.labels import Labeller
from elaan.data.columns.tidying import OTHER_THEME
from elaan.data.columns.uses import reason_never_covariate
from elaan.data.ids.fips import county_names
from elaan.data.reading import ReadOptions, TargetNeeded, read_tables, require_fittable
from tests.data.tables.helpers import note, save, tracts, warnings_of


@pytest.fixture
def read(shared_data):
    return lambda name, **more: read_tables([shared_data / "files" / name], ReadOptions(**more))


def test_connecticut(read):
    table = read("pdb2018tr_ct_htc.csv")
    assert (len(table.tracts), table.target.name) == (833, "Mail_Return_Rate_CEN_2010")
    assert "Low_Response_Score" not in table.covariates
    assert table.covariates["Med_HHD_Inc_ACS_12_16"][0] == 150_655
    split = table.tracts.set_index("GEOID").loc["09011702600"]
    assert (split["actual"], split["households"]) == (89, 494)
    assert not warnings_of(table)


def test_block_groups_of_dc(read):
    table = read("dc_planning_database_subset.csv")
    assert (len(table.tracts), table.area) == (450, "block group")
    require_fittable(table)


@pytest.mark.parametrize("sheet", [None, "ACS2013-17_PERCENTS"])
def test_wisconsins_workbook(read, sheet):
    table = read("pdb2015tract_2010MRR_2017ACS_WI.xlsx", target="MRR2010", sheet=sheet)
    assert (len(table.tracts), table.tracts["actual"].isna().sum()) == (1395, 84)
    assert table.rate_kind == "return"
    assert not {"MRR20pctthreshold", "HTCcomboflag", "Tract10"} & set(table.covariates)
    if sheet:
        assert table.covariates["pct_Renter_TOTAL"][0] == pytest.approx(100 * 72 / 1301)
    else:
        assert table.covariates["Renter_TOTAL"][0] == pytest.approx(100 * 72 / 1301)
        assert table.covariates["Poverty_Less100"][0] == pytest.approx(100 * 182 / 2936)
        assert note(table, "exceeds the occupied share in 100%").kind == "read"


def test_rhode_island(read):
    table = read("itdr_pdb_rhode_island.csv")
    assert (len(table.tracts), table.tracts["GEOID"][0]) == (815, "440010301001")
    assert not table.covariates.columns.str.contains("(?i)MOE|FRMS|Return|Response|GID").any()
    assert OTHER_THEME not in {column.theme for column in table.columns}
    assert not any("[" in column.label for column in table.columns)


def test_a_table_with_no_rate(read):
    with pytest.raises(TargetNeeded, match="Likely columns: Low_Response_Score"):
        read("LRS2020.csv")
    table = read("LRS2020.csv", target="Low_Response_Score")
    assert list(table.covariates) == ["LAND_AREA", "Tot_Population_ACS_13_17"]
    assert note(table, "row numbers").items == ("Unnamed: 1",)


def test_every_column_of_the_dictionary_has_its_own_label(shared_data):
    names = pd.read_csv(shared_data / "files" / "pdb_tract_dictionary.csv")["name"]
    columns = Labeller().columns(n for n in names if not reason_never_covariate(n))
    assert len(columns) > 250
    assert [c.name for c in columns if c.theme == OTHER_THEME or "[" in c.label] == []
    assert all(c.label.endswith(("ACS)", "Census)", "miles)")) for c in columns)


@pytest.mark.parametrize("year", [2019, 2021])
def test_the_planning_databases_295_covariates(shared_data, tmp_path, year):
    names = (shared_data / "headers" / f"pdb{year}_tract.txt").read_text().split()
    rng = np.random.default_rng(year)
    # Counts shrink along the row, so that each would fit inside the totals before it.
    people = rng.integers(2000, 9000, 60)
    cells = {
        name: rng.uniform(1, 60, 60).round(2)
        if name.startswith(("pct_", "Self_", "Mail_Return", "Low_"))
        else (people * rng.uniform(0.9, 1, 60) * (1 - position / 530)).round()
        for position, name in enumerate(names)
    }
    frame = pd.DataFrame(cells | {"GIDTR": tracts(60)["GEOID"]})
    table = read_tables([save(tmp_path, frame)])
    assert len(table.columns) == 295
    pd.testing.assert_frame_equal(table.covariates, frame[list(table.covariates)])
    assert "Segmentation_Profile" in note(table, "restating response").items
    assert [c.name for c in table.columns if c.theme == OTHER_THEME or "[" in c.label] == []
    by_stem = {column.name.split("_ACS")[0]: column for column in table.columns}
    for stem in ("Pov_Univ", "pct_Pov_Univ", "Children_PovDet", "Civ_noninst_pop_U19"):
        assert by_stem[stem].meaning.role == "denominator"
    assert by_stem["pct_Prs_Blw_Pov_Lev"].meaning.kind == "hardship"
    assert "desktop or laptop" in by_stem["pct_HHD_w_Computer"].label
    assert "per household" in by_stem["avg_Agg_House_Value"].label
    origins = [
        c for c in table.columns if c.theme in ("Race and origin", "Birthplace and citizenship")
    ]
    assert {column.meaning.role for column in origins} == {"identity"}


def test_virginias_counts_and_rates(shared_data):
    paths = sorted((shared_data / "virginia").glob("*.csv"))
    table = read_tables(paths)
    assert (table.target.name, table.rate_kind) == ("CRRALL", "response")
    assert (len(table.tracts), set(table.tracts["state"])) == (2198, {"Virginia"})
    assert table.tracts.loc[0, ["households", "addresses"]].tolist() == [945, 2102]
    shares = table.covariates.loc[0, ["hh_no_internet", "edu_bachelors", "emp_unemployed"]]
    np.testing.assert_allclose(shares, [5400 / 945, 40_000 / 1484, 5200 / 799])
    counts = [c.name for c in table.columns if not c.unit]
    assert counts == ["hh_total", "total_population", "total_housing_units", "median_age"]
    assert not warnings_of(table)


def test_the_nation_is_read_unchanged(shared_data):
    folder = shared_data / "national"
    table = read_tables([folder / "table.parquet"], ReadOptions(labels=folder / "labels.csv"))
    plain = pd.read_parquet(folder / "table.parquet").sort_values("GEOID", ignore_index=True)
    assert table.covariates.shape == (72_181, 199)
    pd.testing.assert_frame_equal(table.covariates, plain[list(table.covariates)].astype(float))
    assert table.tracts["actual"].isna().sum() == 52
    assert table.rate_kind == "response"
    assert note(table, "exceeds the occupied share in 10%")
    assert set(plain["GEOID"].str[:5]) <= set(county_names())
    assert not warnings_of(table)
