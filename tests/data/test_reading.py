import json

import numpy as np
import pandas as pd
import pytest

from elaan.data.reading import (
    ReadOptions,
    TargetNeeded,
    read_covariates,
    read_tables,
    require_fittable,
    review_tables,
)
from elaan.data.report import Note
from elaan.data.summary import describe, summary
from elaan.errors import ElaanError
from tests.data.tables.helpers import (
    INCOME,
    RATE,
    RENTERS,
    assert_holds,
    note,
    read,
    refusal,
    save,
    tracts,
    warnings_of,
    with_cell,
)

CLEAN = tracts()


def with_columns(frame, *names):
    rng = np.random.default_rng(len(names))
    return frame.assign(**{name: rng.uniform(5, 95, len(frame)).round(1) for name in names})


def test_the_papers_covariates_with_no_option_set(tmp_path):
    never = [
        *["State", "County", "Tract", "Flag", "AIAN_LAND", "Low_Response_Score"],
        *["Self_Response_Rate_ACSMOE_13_17", "pct_Males_ACSMOE_13_17", "Mail_Return_Rate_CEN_2010"],
        *[
            f"{prefix}{stem}_CEN_2010"
            for prefix in ("", "pct_")
            for stem in ("Census_Mail_Returns", "BILQ_Frms", "FRST_FRMS", "RPLCMNT_FRMS")
        ],
    ]
    kept = ["LAND_AREA", "BILQ_Mailout_count_CEN_2010", "pct_Census_UAA_CEN_2010", "pct_smoering"]
    clean = with_columns(CLEAN, *kept, "tax_returns", "first_responders")
    frame = with_columns(clean, *never)
    table = read(tmp_path, frame)
    assert_holds(table, clean)
    assert table.tracts["low_response_score"].tolist() == frame["Low_Response_Score"].tolist()
    assert set(never) <= {item for n in table.notes if n.kind == "dropped" for item in n.items}


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        (["Self_Response_Rate_ACS_18_22", "Self_Response_Rate_CEN_2020", RATE], "response"),
        (["self response rate", "Mail_Return_Rate_CEN_2010"], "response"),
        (["Mail_Return_Rate_CEN_2010", "Low_Response_Score"], "return"),
    ],
)
def test_the_target_is_found_by_its_stem(tmp_path, names, kind):
    table = read(tmp_path, with_columns(CLEAN.drop(columns=RATE), *names[::-1]))
    assert (table.target.name, table.target.unit, table.rate_kind) == (names[0], "%", kind)


def test_without_a_target_the_likely_ones_are_listed(tmp_path):
    frame = with_columns(CLEAN.drop(columns=RATE), "turnout_rate", "CRRINT")
    with pytest.raises(TargetNeeded, match="Likely columns: CRRINT, turnout_rate") as caught:
        read(tmp_path, frame)
    assert caught.value.candidates == ("CRRINT", "turnout_rate")
    assert INCOME in caught.value.columns


def test_a_target_that_cannot_be_used(tmp_path):
    frame = CLEAN.assign(words=list("abcde") * 6, nothing=np.nan)
    assert f"Did you mean {RATE}?" in refusal(tmp_path, frame, target="Self_Respons_Rate_ACS")
    assert "holds text" in refusal(tmp_path, frame, target="words")
    assert "has no values" in refusal(tmp_path, frame, target="nothing")


def test_any_column_can_be_the_target(tmp_path):
    table = read(tmp_path, CLEAN, target=INCOME.lower())
    assert (table.target.unit, table.rate_kind) == ("$", "other")
    assert table.tracts["actual"].tolist() == CLEAN[INCOME].tolist()
    assert list(table.covariates) == ["households", RENTERS]


def test_the_low_response_score_as_target_is_not_its_own_baseline(tmp_path):
    table = read(tmp_path, with_columns(CLEAN, "Low_Response_Score"), target="Low_Response_Score")
    assert table.tracts["low_response_score"].isna().all()
    assert note(table, "means fewer answers").kind == "warning"


def test_households_and_addresses_come_from_one_source(tmp_path):
    names = [f"Tot_{s}_Units_{y}" for y in ("CEN_2010", "ACS_13_17") for s in ("Occp", "Housing")]
    frame = with_columns(CLEAN.drop(columns="households"), *names)
    for wanted, expected in ((None, names[2:]), (names[0], names[:2])):
        review = review_tables([save(tmp_path, frame)], ReadOptions(households=wanted))
        assert review.households == expected[0]
        counts = review.table.tracts[["households", "addresses"]]
        np.testing.assert_array_equal(counts, frame[expected])
        assert set(names) <= set(review.table.covariates)
    assert "no column of numbers named homes" in refusal(tmp_path, frame, households="homes")


def test_tracts_with_no_target_or_no_households_stay_unobserved(tmp_path):
    table = read(tmp_path, with_cell(with_cell(CLEAN, 1, "households", 0), 2, RATE, None))
    assert np.flatnonzero(table.tracts["actual"].isna()).tolist() == [1, 2]
    assert note(table, "no households").items == (CLEAN["GEOID"][1],)
    assert note(table, f"with no {RATE}").items == (CLEAN["GEOID"][2],)


def test_useless_columns_are_listed_with_their_reasons(tmp_path):
    clean = with_columns(CLEAN, "a.b {c} é").assign(coastal=[0, 1] * 15)
    frame = clean.assign(same=7, none=np.nan, copy=CLEAN[INCOME], town="Elm", n=range(1, 31))
    table = read(tmp_path, frame)
    assert_holds(table, clean)
    reasons = {"same value": "same", "with no values": "none", "repeating": "copy"}
    for words, name in (reasons | {"of text": "town", "row numbers": "n"}).items():
        assert note(table, words).items == (name,)


def test_a_column_that_gives_the_target_away(tmp_path):
    frame = tracts(100)
    assert not warnings_of(read(tmp_path, frame))
    table = read(tmp_path, frame.assign(silent=100 - frame[RATE], curved=np.exp(frame[RATE] / 3)))
    leaks = note(table, "almost perfectly").items
    assert leaks == ("silent (correlation -1.000)", "curved (correlation 1.000)")


def test_leaving_out_columns_patterns_and_themes(tmp_path):
    for wanted in (RENTERS, RENTERS.upper(), "pct_*", "housing"):
        table = read(tmp_path, CLEAN, exclude=(wanted,))
        assert_holds(table, CLEAN.drop(columns=RENTERS))
        assert note(table, "asked to leave out").items == (RENTERS,)
    assert read(tmp_path, CLEAN, exclude=("households",)).tracts["households"].notna().all()
    assert "Did you mean Housing?" in refusal(tmp_path, CLEAN, exclude=("Housng",))


def test_keeping_some_states(tmp_path):
    both = pd.concat([CLEAN, tracts(county="08001")])
    assert_holds(read(tmp_path, both, states=("01",)), CLEAN)
    assert "no rows for Texas" in refusal(tmp_path, both, states=("48",))


def test_labels_say_what_is_measured_and_are_distinct(tmp_path):
    names = [
        "Renter_Occp_HU_CEN_2010",
        "pct_Renter_Occp_HU_ACS_18_22",
        "pct_noInternet",
        "a_b",
        "a b",
    ]
    table = read(tmp_path, with_columns(CLEAN, *names))
    assert table.target.label == "Self-response rate (%, ACS 2013–17)"
    assert [(c.label, c.theme, c.unit) for c in table.columns[1:]] == [
        ("Median household income ($, ACS)", "Income and poverty", "$"),
        ("Households that rent (%, ACS 2013–17)", "Housing", "%"),
        ("Households that rent (count, Census)", "Housing", ""),
        ("Households that rent (%, ACS 2018–22)", "Housing", "%"),
        ("No internet (%)", "Internet and phone", "%"),
        ("A b [a_b]", "Other", ""),
        ("A b [a b]", "Other", ""),
    ]


def test_a_file_of_labels(tmp_path):
    text = f"Group;Name;Label\nMoney;{INCOME.lower()};Año ($)\nmoney;{RENTERS};\nX;absent;Y\n"
    table = read(tmp_path, CLEAN, labels=save(tmp_path, text.encode("utf-16"), "labels.csv"))
    assert [(c.label, c.theme, c.unit) for c in table.columns[1:]] == [
        ("Año ($)", "Money", "$"),
        ("Households that rent (%, ACS)", "Money", "%"),
    ]
    assert note(table, "not named in labels.csv").items == ("households",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b,c\n", "no header row"),
        ("name,label,group\na,Renters, all,Housing\n", "row 2: more cells"),
        ("name,label,group\na,One,X\na,Two,X\n", "row 3: a is labelled twice"),
        ("name,use\na,maybe\n", "row 2: use cannot be “maybe”"),
    ],
)
def test_a_broken_file_of_labels(tmp_path, text, words):
    assert words in refusal(tmp_path, CLEAN, labels=save(tmp_path, text, "labels.csv"))


def test_what_can_be_read_but_not_fitted(tmp_path):
    frame = tracts(100)
    require_fittable(read(tmp_path, frame))
    for changed, words in (
        (with_cell(frame, 0, RATE, None), "99 of 100 tracts .* at least 100 are needed"),
        (frame.assign(**{RATE: 50}), "nothing to predict"),
        (frame[["GEOID", RATE]], "No covariate is left"),
    ):
        table = read(tmp_path, changed)
        with pytest.raises(ElaanError, match=words):
            require_fittable(table)


def test_the_report_in_words_and_as_json(tmp_path):
    table = read(tmp_path, with_cell(CLEAN, 3, INCOME, "\x1b[2Jwhat"))
    extra = [Note("unmatched", "Many lack a shape.", tuple(map(str, range(99))))]
    facts = json.loads(json.dumps(summary(table, extra), allow_nan=False))
    assert (facts["rows"], facts["target"]["max"]) == (30, CLEAN[RATE].max())
    assert [c["missing"] for c in facts["covariates"]] == [0, 1, 0]
    assert len(facts["notes"][len(table.notes)]["items"]) == 99
    words = " ".join(describe(table, extra).split())
    assert words.startswith("30 tracts in 1 county of Alabama. Target: Self-response rate")
    assert all(n.text in words for n in (*table.notes, *extra))
    assert "and 59 more" in words
    assert [c["role"] for c in facts["covariates"]] == [
        "size",
        "barrier hardship low",
        "barrier renting high",
    ]
    assert f"Barrier when high: renting and moving {RENTERS}" in words
    assert "add the percentage of households with no internet" in words
    assert "\x1b" not in words


def test_reading_can_be_cancelled(tmp_path):
    steps = []
    read_tables([save(tmp_path, CLEAN)], progress=steps.append)
    for last in range(len(steps)):
        remaining = iter(range(last))
        with pytest.raises(KeyboardInterrupt):

            def cancel(step, remaining=remaining):
                if next(remaining, None) is None:
                    raise KeyboardInterrupt

            read_tables([tmp_path / "table.csv"], progress=cancel)


class TestPredicting:
    frame = with_columns(tracts(200), "pct_young").assign(pct_rare=np.linspace(0, 1.5, 200))
    names = (INCOME, RENTERS, "pct_young", "pct_rare")

    def covariates(self, folder, content, names=names):
        fitted = read(folder, self.frame)
        return read_covariates(save(folder, content, "new.csv"), names, fitted=fitted)[0]

    def test_any_order_of_rows_and_columns_and_no_target(self, tmp_path):
        rows = self.frame.iloc[[7, 2, 5]].reset_index(drop=True)
        new = rows.drop(columns=RATE).iloc[:, ::-1].rename(columns=str.upper)
        pd.testing.assert_frame_equal(self.covariates(tmp_path, new), rows[["GEOID", *self.names]])

    def test_one_row_is_cleaned_as_the_fitted_table_was(self, tmp_path):
        row = self.frame[9:10].assign(**{INCOME: -999})
        expected = [np.nan, *row[list(self.names[1:])].iloc[0]]
        fractions = row.assign(**{name: row[name] / 100 for name in self.names[1:]})
        for new in (row, fractions):
            np.testing.assert_allclose(
                self.covariates(tmp_path, new).iloc[0, 1:].tolist(), expected
            )
        alone = self.covariates(tmp_path, row, ["pct_rare"])
        np.testing.assert_allclose(alone["pct_rare"], row["pct_rare"])

    def test_what_is_missing_is_named(self, tmp_path):
        new = self.frame.drop(columns=RENTERS).rename(columns={INCOME: "Med_HHD_Inc_ACS_18_22"})
        with pytest.raises(
            ElaanError, match=f"{INCOME}, {RENTERS}. Did you mean Med_HHD_Inc_ACS_18"
        ):
            self.covariates(tmp_path, new)
        with pytest.raises(ElaanError, match=rf"{RENTERS}\. Add or rename"):
            self.covariates(tmp_path, self.frame.rename(columns={RENTERS: RENTERS[4:]}))
        with pytest.raises(ElaanError, match="needs numbers in pct_young"):
            self.covariates(tmp_path, self.frame.assign(pct_young="many"))

    def test_the_empty_model_needs_only_ids(self, tmp_path):
        assert self.covariates(tmp_path, self.frame[["GEOID"]], []).shape == (200, 1)
