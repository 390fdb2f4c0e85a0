import pandas as pd

from tests.data.tables.helpers import (
    INCOME,
    RATE,
    assert_holds,
    note,
    read,
    refusal,
    tracts,
    warnings_of,
    with_cell,
)

CLEAN = tracts()
RATES, COVARIATES = CLEAN[["GEOID", RATE]], CLEAN.drop(columns=RATE)


def test_own_rates_meet_the_bureaus_covariates(tmp_path):
    mine = pd.DataFrame({"fips": CLEAN["GEOID"].astype(int), "mine": CLEAN[RATE] / 100})[::-1]
    table = read(tmp_path, mine, COVARIATES.assign(**{RATE: 50}), target="mine")
    assert_holds(table, CLEAN)
    assert table.target.unit == "%"
    assert note(table, "restating response").items == (RATE,)


def test_partial_overlap_is_reported_from_both_sides(tmp_path):
    elsewhere = tracts(2, county="01003")[["GEOID", RATE]]
    table = read(tmp_path, pd.concat([RATES[:20], elsewhere]), COVARIATES)
    assert_holds(table, CLEAN.assign(**{RATE: CLEAN[RATE][:20]}))
    assert note(table, "only in table2.csv").items == tuple(CLEAN["GEOID"][20:])
    assert note(table, "only in table1.csv").items == tuple(elsewhere["GEOID"])
    assert note(table, "no covariates in any table").items == tuple(elsewhere["GEOID"])
    assert not warnings_of(table)


def test_tables_of_different_places_stack(tmp_path):
    other = tracts(county="02013", seed=1)
    table = read(tmp_path, other, CLEAN.rename(columns=str.lower).iloc[:, ::-1])
    assert_holds(table, pd.concat([CLEAN, other]))


def test_columns_that_agree_complete_each_other(tmp_path):
    table = read(tmp_path, with_cell(CLEAN, 1, INCOME, None), CLEAN[["GEOID", INCOME]])
    assert_holds(table, CLEAN)
    assert note(table, "no disagreement").items == (INCOME,)


def test_columns_that_clash_are_both_kept(tmp_path):
    other = tracts(seed=1)[["GEOID", INCOME]]
    table = read(tmp_path, CLEAN, other)
    assert_holds(table, CLEAN.assign(**{f"{INCOME} (table2.csv)": other[INCOME]}))
    assert note(table, "disagree").kind == "warning"


def test_two_targets_of_one_name_need_a_choice(tmp_path):
    other = tracts(seed=1)[["GEOID", RATE]]
    assert f"--target '{RATE} (table2.csv)'" in refusal(tmp_path, CLEAN, other)
    assert_holds(read(tmp_path, CLEAN, other, target=RATE), CLEAN)
    assert_holds(read(tmp_path, other, CLEAN, target=f"{RATE} (table2.csv)"), CLEAN)
    assert "two different columns" in refusal(tmp_path, pd.concat([CLEAN, other[RATE]], axis=1))


def test_tracts_do_not_join_block_groups(tmp_path):
    message = refusal(tmp_path, RATES, COVARIATES.assign(GEOID=CLEAN["GEOID"] + "1"))
    assert "table1.csv holds tracts and table2.csv holds block groups" in message


def test_tables_with_nothing_in_common(tmp_path):
    elsewhere = tracts(county="02013").drop(columns=RATE)
    assert "no tract in common" in refusal(tmp_path, RATES, elsewhere)


def test_mixed_vintages_are_called_out(tmp_path):
    split = [geoid[:9] + "07" if i < 8 else geoid for i, geoid in enumerate(CLEAN["GEOID"])]
    table = read(tmp_path, RATES.assign(GEOID=split), COVARIATES)
    assert note(table, "different vintages").kind == "warning"


def test_a_change_of_county_code_does_not_break_a_join(tmp_path):
    for old, new in (("46113", "46102"), ("09001", "09190")):
        clean = tracts(county=old)
        table = read(tmp_path, clean[["GEOID", RATE]], tracts(county=new).drop(columns=RATE))
        assert_holds(table, clean)
        assert len(note(table, "change of county code").items) == 30
        assert not warnings_of(table)
