import numpy as np
import pandas as pd
import pytest

from elaan.data.reading import read_covariates
from elaan.errors import ElaanError
from tests.data.tables.helpers import RATE, note, read, save, tracts

N = 120
RATES = tracts(N)[["GEOID", RATE]]


def counts(parts, seed=0):
    """A table in which each column is a random part of the one that it names, if any."""
    rng, frame = np.random.default_rng(seed), RATES.copy()
    for name, total in parts.items():
        whole = frame[total] * rng.uniform(0.05, 0.5, N) if total else rng.uniform(900, 6000, N)
        frame[name] = np.round(whole)
    return frame


def divisions(table):
    return {column.name: column.divided_by for column in table.columns if column.divided_by}


@pytest.mark.parametrize(
    "parts",
    [
        {"B25003_001E": "", "B25003_003E": "B25003_001E", "B99_001E": "", "B99_012E": "B99_001E"},
        {"B28002e1": "", "B28002e13": "B28002e1", "P2_001N": "", "P2_002N": "P2_001N"},
        {
            "ALZLE001": "",
            "ALZLE003": "ALZLE001",
            "SE_A10060_001": "",
            "SE_A10060_003": "SE_A10060_001",
        },
        {"S1701_C01_001E": "", "S1701_C02_001E": "S1701_C01_001E"},
        {"Total": "", "Total: Dial-up alone": "Total"},
        {"B01003_001": "", "B17001_002": "B01003_001"},
        {"households": "", "renters": "households", "NoInternetHHs": "households"},
        {"Total Population": "", "Hispanic": "Total Population", "Age 65+": "Total Population"},
        {"housing_units": "", "vacant": "housing_units", "mobile_homes": "housing_units"},
        {"pov_universe": "", "below_poverty": "pov_universe", "edu_tot": "", "edu_ba": "edu_tot"},
        {"pop": "", "labor_force": "pop", "unemployed": "labor_force"},
        {"Tot_Occp_Units_ACS_13_17": "", "Renter_Occp_HU_ACS_13_17": "Tot_Occp_Units_ACS_13_17"},
    ],
    ids=lambda parts: next(iter(parts)),
)
def test_a_count_is_divided_by_its_total(tmp_path, parts):
    frame = counts(parts)
    table = read(tmp_path, frame)
    assert divisions(table) == {name: total for name, total in parts.items() if total}
    for name, total in divisions(table).items():
        np.testing.assert_allclose(table.covariates[name], 100 * frame[name] / frame[total])
        assert f"{name} ÷ {total}" in note(table, "divided by a total").items


def test_what_is_no_count_of_a_total_is_left(tmp_path):
    rng = np.random.default_rng(0)
    frame = counts({"population": "", "hh_total": "population"})
    others = {
        "hh_size": (1, 5), "median_age": (20, 60), "renters": (5, 95), "cafes": (0, 30),
        "hh_income": (20_000, 90_000), "walk_score": (1, 20), "pop_2001": (9000, 9900),
        "pop_2002": (100, 800),
    }  # fmt: skip
    frame = frame.assign(**{name: rng.integers(*span, N) for name, span in others.items()})
    table = read(tmp_path, frame)
    pd.testing.assert_frame_equal(table.covariates, frame.iloc[:, 2:].astype(float))


def test_totals_and_counts_that_would_only_measure_size_are_set_aside(tmp_path):
    frame = counts({"E_TOTPOP": "", "E_POV": "E_TOTPOP", "edu_total": "", "edu_phd": "edu_total"})
    frame["EP_POV"] = (100 * frame["E_POV"] / frame["E_TOTPOP"]).round(1)
    table = read(tmp_path, frame)
    assert list(table.covariates) == ["E_TOTPOP", "edu_phd", "EP_POV"]
    assert note(table, "only to divide by").items == ("edu_total",)
    assert note(table, "given too").items == ("E_POV",)


class TestAsTheUserSays:
    frame = counts({"households": "", "renters": "households", "cafes": "", "shops": ""})

    def read(self, folder, rows):
        labels = save(folder, f"name,label,Divided by,role\n{rows}\n", "labels.csv")
        return read(folder, self.frame, labels=labels)

    def test_a_total_is_named_or_refused(self, tmp_path):
        table = self.read(tmp_path, "renters,,None,\nCAFES,Cafés,Shops,barrier internet low")
        assert divisions(table) == {"cafes": "shops"}
        assert table.covariates["renters"].tolist() == self.frame["renters"].tolist()
        cafes = table.columns[2]
        assert (cafes.label, cafes.meaning.kind, cafes.meaning.side) == (
            "Cafés (%)",
            "internet",
            "low",
        )
        assert note(table, "often larger").items == ("cafes",)

    @pytest.mark.parametrize(
        ("row", "words"),
        [
            ("cafes,,shop,", "cafes cannot be divided by shop: .* Did you mean shops"),
            ("cafes,,cafes,", "no other column"),
            (f"cafes,,{RATE},", "give the target away"),
            (f"{RATE},,shops,", "target .* cannot be divided"),
            ("cafes,,,obstacle", "labels.csv, row 2: “obstacle” is not a role"),
        ],
    )
    def test_what_cannot_be_done(self, tmp_path, row, words):
        with pytest.raises(ElaanError, match=words):
            self.read(tmp_path, row)


@pytest.mark.parametrize("seed", range(3))
def test_new_rows_are_divided_as_the_study_was(tmp_path, seed):
    parts = {"units_total": "", "hh_total": "units_total", "hh_rent": "hh_total", "pop": ""}
    frame = counts(parts | {"labor_force": "pop", "unemployed": "labor_force"}, seed)
    frame.loc[seed, ["hh_total", "hh_rent"]] = 0
    frame.loc[seed + 1, "hh_rent"] = -666_666_666
    table = read(tmp_path, frame)
    assert table.columns[-1].label == "Homes that are occupied (%)"
    assert np.flatnonzero(table.covariates["hh_rent"].isna()).tolist() == [seed, seed + 1]
    names = [column.name for column in table.columns if column.divided_by]
    rows = [9, seed + 1, seed]
    new = frame.iloc[rows, ::-1].drop(columns=RATE).rename(columns=str.upper)
    scored, _ = read_covariates(save(tmp_path, new, "new.csv"), names, fitted=table)
    np.testing.assert_array_equal(scored[names], table.covariates.loc[rows, names])
    with pytest.raises(ElaanError, match=r"lacks 1 column .* divides counts by pop\."):
        read_covariates(save(tmp_path, new.drop(columns="POP"), "new.csv"), names, fitted=table)


def test_states_with_no_rates_do_not_swamp_a_join(tmp_path):
    elsewhere = pd.concat([tracts(county="08001"), tracts(county="48001")])
    figures = pd.concat([tracts(N), elsewhere]).drop(columns=RATE)
    table = read(tmp_path, figures, RATES[:100])
    assert table.tracts["GEOID"].tolist() == RATES["GEOID"].tolist()
    assert note(table, "does not cover").items == ("Colorado", "Texas")
    listed = pd.concat([RATES, elsewhere[["GEOID"]][:1]])
    assert set(read(tmp_path, figures, listed).tracts["state"]) == {"Alabama", "Colorado"}
