import numpy as np
import pandas as pd
import pytest

from elaan.data.ids.fips import county_name, county_names, place_names, state_code, state_name
from elaan.data.ids.geoids import normalise_id, recode
from elaan.data.ids.id_columns import find_ids
from elaan.errors import ElaanError
from tests.data.tables.helpers import (
    INCOME,
    RATE,
    assert_holds,
    note,
    read,
    refusal,
    tracts,
    with_cell,
)

CLEAN = tracts()
IDS = CLEAN["GEOID"]
PARTS = {"State": 1, "County": 1, "Tract": IDS.str[5:].astype(int)}


@pytest.mark.parametrize(
    "cell",
    [
        *["01001020101", "1001020101", 1001020101, 1001020101.0, "1400000US01001020101"],
        *["14000US01001020101", " 01001020101 ", '="01001020101"', "'01001020101"],
        *["1,001,020,101", "1.001020101E+09", "01-001-020101", "010010201.01", "1001020101,0"],
        "G0100010020101",
    ],
)
def test_one_id_in_many_spellings(cell):
    assert normalise_id(cell) == "01001020101"


@pytest.mark.parametrize(
    "cell", ["", "Total", "01001", "1.001E+09", "010010201001", "0100102010", "1001020101.5", None]
)
def test_what_is_no_tract_id(cell):
    assert normalise_id(cell) is None


@pytest.mark.parametrize(
    "name", ["GIDTR", "geoid", "GEOID10", "Geo_ID", "FIPS", "Census Tract", "TractFIPS", "where"]
)
def test_ids_are_found_without_being_named(tmp_path, name):
    frame = CLEAN.astype({"GEOID": int}).rename(columns={"GEOID": name})
    assert_holds(read(tmp_path, frame.iloc[:, ::-1]), CLEAN)


@pytest.mark.parametrize(
    "parts",
    [
        PARTS,
        {"STATEFP10": "01", "COUNTYFP10": "001", "TRACTCE10": IDS.str[5:]},
        {"state": "Alabama", "county_fips": 1001, "tract": PARTS["Tract"] / 100},
        {"STATE": "Alabama", "STATEA": 1, "COUNTYA": 1, "TRACTA": IDS.str[5:], "BLKGRPA": None},
        {"Geo_STATE": 1, "Geo_COUNTY": 1, "Geo_TRACT": PARTS["Tract"]},
        {"County": "1,001", "Tract": PARTS["Tract"].map("{:,}".format)},
        PARTS | {"Tract": (PARTS["Tract"] / 1000).map("{:.3f}".format)},
        PARTS | {"Tract": (PARTS["Tract"] / 100).map("{:.3f}".format)},
        {"CountyFIPS": 1001, "Tract": PARTS["Tract"]},
        {"NAME": [f"Census Tract {t / 100:g}; Autauga County; Alabama" for t in PARTS["Tract"]]},
    ],
)
def test_ids_are_built_from_parts(tmp_path, parts):
    assert_holds(read(tmp_path, CLEAN.drop(columns="GEOID").assign(**parts)), CLEAN)


def test_a_tract_number_that_could_be_two_codes_is_refused(tmp_path):
    frame = CLEAN.drop(columns="GEOID").assign(State=1, County=1, Tract=range(201, 231))
    assert "Tract (6 digits)" in refusal(tmp_path, frame)


@pytest.mark.parametrize("form", ["{:.3E}", "{:.5E}", "{:.8e}"])
@pytest.mark.parametrize("expanded", [False, True])
def test_rounded_ids_are_rebuilt_or_refused(tmp_path, form, expanded):
    rounded = IDS.astype(float).map(("{:.5E}" if expanded else form).format)
    frame = CLEAN.assign(GEOID=rounded.astype(float) if expanded else rounded)
    assert "have been rounded" in refusal(tmp_path, frame)
    table = read(tmp_path, frame.assign(**PARTS))
    assert_holds(table, CLEAN)
    assert note(table, "have been rounded").kind == "converted"


def test_ids_in_single_precision_are_rounded(tmp_path):
    assert "rounded" in refusal(tmp_path, CLEAN.astype({"GEOID": "float32"}).to_parquet())


@pytest.mark.parametrize("county", ["01001", "04001", "04013", "06001", "09003", "48201"])
def test_block_groups_that_lost_a_zero_are_no_tracts(tmp_path, county):
    clean = tracts(county=county)
    clean["GEOID"] += "2"
    table = read(tmp_path, clean.astype({"GEOID": int}))
    assert table.area == "block group"
    assert_holds(table, clean)


def test_tracts_that_could_be_block_groups_stay_tracts(tmp_path):
    osage = tracts(9).assign(GEOID=[f"4011394000{i}" for i in range(1, 10)])
    for clean in (
        osage,
        tracts(county="40019"),
        pd.concat([tracts(9, "10010"), tracts(county="48201")]),
    ):
        assert_holds(read(tmp_path, clean), clean)


def test_block_groups_outrank_the_tracts_beside_them():
    frame = pd.DataFrame({"GEOID": ["01001020100"] * 2, "GIDBG": ["010010201001", "010010201002"]})
    expected = frame["GIDBG"].tolist()
    assert find_ids(frame, "t").ids.tolist() == expected
    assert find_ids(frame[["GEOID"]].assign(BLKGRPCE=[1, 2]), "t").ids.tolist() == expected


def test_tracts_mixed_with_block_groups_are_refused(tmp_path):
    frame = pd.concat([CLEAN, CLEAN.assign(GEOID=IDS + "1")])
    assert "mixes 30 tracts with 30 block groups" in refusal(tmp_path, frame)


def test_no_id_column(tmp_path):
    assert f"no ID column among {RATE}" in refusal(tmp_path, CLEAN.drop(columns="GEOID"))
    assert "holds “A17”, which is no ID" in refusal(tmp_path, CLEAN.assign(GEOID="A17"))
    alone = CLEAN.drop(columns="GEOID").assign(Tract=PARTS["Tract"], County="Washington")
    assert "no state and county were recognised" in refusal(tmp_path, alone)


@pytest.mark.parametrize(
    ("columns", "areas"),
    [
        ({"GEOID": [1001, 1003]}, "counties"),
        ({"GEO_ID": ["0500000US01001", "0500000US01003"]}, "counties"),
        ({"GISJOIN": ["G0100010", "G0100030"]}, "counties"),
        ({"state": ["01", "01"], "county": ["001", "003"]}, "counties"),
        ({"Place": ["Kent County, Delaware", "Acadia Parish, Louisiana"]}, "counties"),
        ({"State": ["Ohio", "Utah"]}, "states"),
        ({"ZIP": ["60623", "48001"]}, "ZIP code areas"),
        ({"GEO_ID": ["860Z200US60623", "860Z200US60624"]}, "ZIP code areas"),
        ({"GEOID": ["1714000", "2629000"]}, "cities and towns"),
        ({"GEOID": ["2502507000", "2502513205"]}, "county subdivisions"),
        ({"GEOID20": ["010010201001000", "010010201001001"]}, "census blocks"),
    ],
)
def test_other_areas_are_named(tmp_path, columns, areas):
    assert f"these are {areas} (" in refusal(tmp_path, pd.DataFrame(columns).assign(rate=[50, 60]))


@pytest.mark.parametrize(
    ("state", "county", "code"),
    [
        ("DE", "KENT", "10001"),
        ("Del.", "Kent County, DE", "10001"),
        ("Illinois", "De Kalb Co.", "17037"),
        ("35", "DoÃ±a Ana", "35013"),
        ("MO", "Saint Louis County", "29189"),
        ("MO", "City of St. Louis", "29510"),
        ("LA", "Orleans", "22071"),
        ("MD", "Prince Georges", "24033"),
        ("VA", "James City", "51095"),
        ("VA", "Bedford", "51019"),
        ("D.C.", "Washington", "11001"),
        (None, "Los Angeles", "06037"),
    ],
)
def test_a_county_by_any_spelling_of_its_name(state, county, code):
    frame = pd.DataFrame({"State": [state], "County": [county], "Tract": ["Census Tract 701"]})
    assert find_ids(frame, "t").ids.tolist() == [f"{code}070100"]


def test_every_county_is_found_by_its_own_name():
    codes, names = zip(*county_names().items(), strict=True)
    frame = pd.DataFrame({"State": [c[:2] for c in codes], "County": names, "Tract": "000100"})
    assert find_ids(frame, "t").ids.tolist() == [f"{code}000100" for code in codes]


def test_a_name_that_a_county_shares_with_a_city():
    frame = pd.DataFrame({"State": "MD", "County": ["Baltimore", "Baltimore City", "Nowhere"]})
    frame["Tract"] = 101.5
    assert find_ids(frame, "t").ids.tolist() == ["24005010150", "24510010150", ""]
    with pytest.raises(ElaanError, match="could be Baltimore County or Baltimore city"):
        find_ids(frame[:1], "t")


def test_block_groups_by_their_names_and_nhgiss_codes():
    for column in (
        ["Block Group 2, Census Tract 9501.01, Kent County, Delaware"],
        ["G10000109501012"],
    ):
        found = find_ids(pd.DataFrame({"where": column}), "t")
        assert (found.ids.tolist(), found.area) == (["100019501012"], "block group")


@pytest.mark.parametrize("cell", ["10001071e3", "1.0001071e+10", "1.0001071E10"])
def test_an_exact_exponent_among_plain_ids(cell):
    frame = pd.DataFrame({"GEOID": ["10001070900", cell, "10001071100"]})
    assert find_ids(frame, "t").ids[1] == "10001071000"
    with pytest.raises(ElaanError, match="rounded"):
        find_ids(frame.replace(cell, "1.00011E+10"), "t")


def test_an_exponent_in_a_tracts_own_code():
    frame = pd.DataFrame({"state": 48, "county": 201, "tract": ["1e+05", "212e3", "210100"]})
    assert find_ids(frame, "t").ids.tolist() == ["48201100000", "48201212000", "48201210100"]


def test_a_mistyped_id_is_reported(tmp_path):
    table = read(tmp_path, with_cell(CLEAN, 3, "GEOID", "0100102O400"))
    assert len(table.tracts) == 29
    assert note(table, "no tract ID").items[0].startswith("0100102O400")


def test_rs_row_numbers_are_no_covariate_even_with_gaps(tmp_path):
    assert_holds(read(tmp_path, CLEAN.assign(X=range(40, 100, 2))), CLEAN)


def test_a_second_id_column_is_no_covariate(tmp_path):
    assert_holds(read(tmp_path, CLEAN.assign(join_key=IDS.astype(int))), CLEAN)


def test_rows_that_agree_or_complete_each_other_merge(tmp_path):
    halves = pd.concat([with_cell(CLEAN, 2, RATE, None), with_cell(CLEAN, 2, INCOME, None)[2:4]])
    table = read(tmp_path, halves.reset_index(drop=True).to_csv())
    assert_holds(table, CLEAN)
    assert note(table, "agree or complete").items == tuple(IDS[2:4])


def test_rows_that_conflict_are_reported_by_id(tmp_path):
    table = read(tmp_path, pd.concat([CLEAN, with_cell(CLEAN, 2, RATE, 11)[2:3]]))
    assert_holds(table, CLEAN.drop(index=2))
    assert note(table, "disagree").items == (f"{IDS[2]} ({RATE} is 11 and {CLEAN[RATE][2]:g})",)
    assert IDS[0] in refusal(tmp_path, pd.concat([CLEAN, tracts(seed=1)]))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("46113940500", "46102940500"),
        ("02270000100", "02158000100"),
        ("515150501001", "510190501001"),
        ("09001010101", "09190010101"),
    ],
)
def test_recoding_goes_both_ways(old, new):
    assert recode([old], [new]).tolist() == [new]
    assert recode([new], [old]).tolist() == [old]
    assert recode([old, new], [new]).tolist() == [old, new]
    assert recode([old], ["01001020100"]).tolist() == [old]


def test_connecticut_is_recoded_only_where_it_is_certain():
    water = ["09001990000", "09009990000"]
    assert recode(water, ["09190990000"]).tolist() == water
    assert recode(["09001010101"], ["09003010101"]).tolist() == ["09001010101"]


def test_names_appear_for_a_table_of_ids_alone(tmp_path):
    table = read(tmp_path, pd.concat([tracts(county="72097"), tracts(county="35013")]))
    assert table.tracts[["state", "county"]].drop_duplicates().to_numpy().tolist() == [
        ["New Mexico", "Doña Ana County"],
        ["Puerto Rico", "Mayagüez Municipio"],
    ]
    assert county_name("46113") == "Shannon County"
    assert county_name("09110") == "Capitol Planning Region"
    assert (state_name("91001"), county_name("91001")) == ("State 91", "County 001")


@pytest.mark.parametrize("garbled", ["Do\ufffda Ana County", "Dona Ana County", "DOÑA ANA", ""])
def test_a_garbled_name_gives_way_to_the_bureaus(garbled):
    assert place_names(["35013000100"], None, np.array([garbled]))[1] == ["Doña Ana County"]


def test_states_by_name_or_code():
    assert {state_code(text) for text in ("colorado", "CO", "8", "08")} == {"08"}
    with pytest.raises(ElaanError, match="no state “Atlantis”"):
        state_code("Atlantis")
