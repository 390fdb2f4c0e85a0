import numpy as np
import pytest

from tests.data.tables.helpers import (
    INCOME,
    RATE,
    RENTERS,
    assert_holds,
    note,
    read,
    refusal,
    tracts,
    warnings_of,
    with_cell,
)

CLEAN = tracts()


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        *[("$150,655", 150655), ("$48,125 ", 48125), ("12.5%", 12.5), ("250,000+", 250000)],
        *[("2,500-", 2500), ("3.5-", -3.5), ("(1,200)", -1200), ("−7", -7), ("-$1,200", -1200)],
        *[("1 234 567", 1234567), ("1.5E+03", 1500), (".5", 0.5), ("+4", 4), ("１２", 12)],
    ],
)
def test_numbers_as_people_write_them(tmp_path, cell, number):
    table = read(tmp_path, with_cell(CLEAN, 4, INCOME, cell))
    assert_holds(table, with_cell(CLEAN, 4, INCOME, number).astype({INCOME: float}))
    assert not warnings_of(table)


@pytest.mark.parametrize(
    "cell",
    [
        *["", " ", "NA", "na", "N", "(X)", "-", "**", "#N/A", "null", "-666666666", "-888888888"],
        *["-999999999", "-222222222", "-666,666,666", "-666666666.0", "-999", "99999", "999.9"],
        *["-3.4028235e38"],
    ],
)
@pytest.mark.parametrize("column", [RATE, RENTERS])
def test_missing_is_found_before_any_scaling(tmp_path, cell, column):
    expected = CLEAN.copy()
    expected.loc[4, column] = np.nan
    fractions = CLEAN.assign(**{RATE: CLEAN[RATE] / 100, RENTERS: CLEAN[RENTERS] / 100})
    table = read(tmp_path, with_cell(fractions, 4, column, cell))
    assert_holds(table, expected)
    assert note(table, "0-1 scale").items == (RATE, RENTERS)
    assert not warnings_of(table)


@pytest.mark.parametrize("cell", ["about 5", "<10", "inf", "1,23,4", "12/03/2020", "1e999"])
def test_a_stray_cell_is_reported_and_the_column_kept(tmp_path, cell):
    table = read(tmp_path, with_cell(CLEAN, 4, INCOME, cell))
    assert table.covariates[INCOME].isna().tolist() == [row == 4 for row in range(30)]
    assert note(table, "held no number").items[0].startswith(f"{INCOME} of {CLEAN['GEOID'][4]}")


def test_one_slip_does_not_turn_thousands_into_decimals(tmp_path):
    grouped = CLEAN.assign(**{INCOME: CLEAN[INCOME].map("{:,.0f}".format)})
    table = read(tmp_path, with_cell(grouped, 0, INCOME, "12,5"))
    assert table.covariates[INCOME][1:].tolist() == CLEAN[INCOME][1:].tolist()
    assert note(table, "held no number")


def test_points_are_thousands_where_commas_are_decimals(tmp_path):
    grouped = CLEAN.assign(**{INCOME: [f"{v:,.0f}".replace(",", ".") for v in CLEAN[INCOME]]})
    assert_holds(read(tmp_path, grouped.to_csv(sep=";", decimal=",", index=False)), CLEAN)


def test_thousands_in_a_file_of_decimal_commas(tmp_path):
    def saved(style):
        frame = CLEAN.assign(**{INCOME: CLEAN[INCOME].map(style.format)})
        return read(tmp_path, frame.to_csv(sep=";", decimal=",", index=False))

    assert_holds(saved("${:,.0f}"), CLEAN)
    doubt = note(saved("{:,.0f}"), "If they are thousands")
    assert (doubt.kind, doubt.items) == ("warning", (INCOME,))


@pytest.mark.parametrize("sep", ";,\t")
def test_points_that_mark_thousands_beside_decimal_points(tmp_path, sep):
    homes = [f"{v:,.0f}".replace(",", ".") for v in CLEAN["households"]]
    table = read(tmp_path, CLEAN.assign(households=homes).to_csv(sep=sep, index=False))
    assert_holds(table, CLEAN)
    assert note(table, "were read as thousands").items == ("households",)


def test_commas_that_mark_thousands_beside_decimal_commas(tmp_path):
    frame = CLEAN.assign(households=CLEAN["households"].map("{:,.0f}".format))
    assert_holds(read(tmp_path, frame.to_csv(sep=";", decimal=",", index=False)), CLEAN)


def test_points_that_may_mark_thousands_get_a_warning(tmp_path):
    incomes = CLEAN.assign(**{INCOME: [f"{v / 1000:.3f}" for v in CLEAN[INCOME]]})
    assert note(read(tmp_path, incomes.to_csv(sep=";")), "If they are").items == (INCOME,)
    resaved = CLEAN.assign(people=[748, 795, 883, 2.115, 1.4, 2.788] * 5)
    for content in (resaved, resaved.to_parquet()):
        assert note(read(tmp_path, content), "If they are").items == ("people",)


def test_true_decimals_with_three_places_get_none(tmp_path):
    frame = CLEAN.assign(
        size=np.linspace(1.5, 3.5, 30).round(3), gini=0.401 + np.arange(30) % 7 / 99
    )
    frame = frame.round(3)
    for content in (frame, frame.to_csv(sep=";", float_format="%.3f", index=False)):
        assert_holds(table := read(tmp_path, content), frame)
        assert not warnings_of(table)


def test_a_number_that_could_be_either_is_refused(tmp_path):
    message = refusal(tmp_path, f"GEOID;{RATE};homes\n01001020100;61;1.234\n01001020200;70;987\n")
    assert "“1.234” in homes" in message


def test_a_code_that_could_be_a_value_is_kept_until_named(tmp_path):
    frame = CLEAN.assign(people=[99999] * 3 + list(range(30_000, 30_027)))
    table = read(tmp_path, frame)
    assert table.covariates["people"].max() == 99999
    assert note(table, "--missing").items == ("people: 99999",)
    table = read(tmp_path, with_cell(frame, 5, "people", "Withheld"), missing=("99999", "withheld"))
    assert table.covariates["people"].isna().sum() == 4
    assert note(table, "stand for no value").items == ("people: 99999 in 3 rows",)
    assert not warnings_of(table)


def test_real_values_that_resemble_codes_are_kept(tmp_path):
    frame = CLEAN.assign(
        pct_growth=[-99, -9, -1, 999, *np.linspace(-60, 400, 26)],
        leaning=[-1, 0, 1] * 10,
        homes=[999, *range(800, 829)],
    )
    assert_holds(read(tmp_path, frame), frame)


def test_a_rare_groups_percentage_is_not_scaled(tmp_path):
    frame = CLEAN.assign(pct_rare=np.linspace(0, 0.9, 30), gini=np.linspace(0.6, 0.3, 30))
    assert_holds(read(tmp_path, frame), frame)


def test_a_percent_sign_settles_the_scale(tmp_path):
    table = read(tmp_path, CLEAN.assign(**{RATE: [f"{v / 100:.3f}%" for v in CLEAN[RATE]]}))
    assert table.tracts["actual"].max() < 1


def test_a_rate_on_two_scales_is_refused(tmp_path):
    mixed = CLEAN.assign(**{RATE: np.where(np.arange(30) < 15, 0.01, 1) * CLEAN[RATE]})
    assert "one scale" in refusal(tmp_path, mixed)


def test_an_impossible_rate_is_reported_by_id(tmp_path):
    table = read(tmp_path, with_cell(CLEAN, 2, RATE, 140))
    assert np.isnan(table.tracts["actual"][2])
    assert note(table, "outside 0 to 100").items == (f"{CLEAN['GEOID'][2]}: 140",)
    assert read(tmp_path, with_cell(CLEAN, 2, RATE, 100.4)).tracts["actual"][2] == 100.4
    assert "outside 0 to 100 in 30 rows" in refusal(
        tmp_path, CLEAN.assign(**{RATE: CLEAN[RATE] * 10})
    )


def test_yes_and_no_are_numbers(tmp_path):
    table = read(tmp_path, CLEAN.assign(urban=["Y", "N", ""] * 10, coast=[True, False] * 15))
    np.testing.assert_array_equal(table.covariates["urban"], [1, 0, np.nan] * 10)
    assert table.covariates["coast"].tolist() == [1, 0] * 15
