import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elaan.data.columns.catalogue import (
    CHOICES,
    describe,
    missing_barriers_note,
    parse_meaning,
    spell,
    with_meanings,
)
from elaan.data.columns.catalogue.recognition import recognise, year_of
from elaan.data.columns.catalogue.rules import KINDS, SUBJECTS
from elaan.data.meaning import Meaning
from elaan.data.tract_table import Column

SHARES = np.linspace(0.5, 60.5, 50)
COUNTS = np.arange(100.0, 5100, 100)


def named(name, values=SHARES, unit="%", label=None):
    return recognise(Column(name, label or name, "Other", unit), values)


@pytest.mark.parametrize(
    ("role", "names"),
    {
        "barrier internet high": "pct_no_internet pct_HHD_No_Internet_ACS_17_21 EP_NOINT "
        "PctHouseholdsWithoutInternetAccess pct_HHD_NoCompDevic_ACS_13_17 hh_no_internet",
        "barrier internet low": "pct_broadband pct_HHD_w_Broadband_ACS_17_21 internet_sub_pct",
        "barrier language high": "pct_ENG_VW_ACS_12_16 EP_LIMENG LINGISOPCT limited_english",
        "barrier hardship high": "pct_poor poverty_rate EP_POV150 pct_Prs_Blw_Pov_Lev_ACS_12_16 "
        "LOWINCPCT Poverty_Less200 pct_poverty_2010",
        "barrier renting high": "PctRenter pct_Renter_Occp_HU_CEN_2010 pct_Diff_HU_1yr_Ago",
        "barrier renting low": "homeownership_rate pct_Owner_Occp_HU_ACS_12_16",
        "barrier schooling high": "pct_Not_HS_Grad_ACS_12_16 EP_NOHSDP LESSHSPCT",
        "barrier children high": "UNDER5PCT pct_age_under_5",
        "identity": "pct_african_american pct_NH_Blk_alone_ACS_12_16 EP_MINRTY PEOPCOLORPCT "
        "pct_latinx pct_NON_US_Cit foreign_born_pct black_poverty_rate svi_minority_language",
        "vacancy": "pct_vacant vacancy_rate pct_Tot_Occp_Units_ACS_12_16 pct_seasonal_homes",
        "denominator": "pct_Pov_Univ_ACS_12_16 pct_Pop_25yrs_Over_ACS_12_16",
        "context": "pct_no_vehicle air_diesel greenness_ndvi miles_to_hospital pct_uninsured "
        "pct_internet_no_subscription pct_above_poverty pct_hmong_renters pct_white_collar "
        "pct_rent_burdened pct_somali x17",
    }.items(),
)
def test_columns_are_known_under_many_spellings(role, names):
    assert {name: spell(named(name)) for name in names.split()} == dict.fromkeys(
        names.split(), role
    )


def test_values_must_suit_the_name():
    assert named("no_internet", COUNTS, "") == named("households", COUNTS, "") == Meaning("size")
    assert named("median_hh_income", 20 * COUNTS, "").subject == "income"
    assert named("median_hh_income", SHARES, "").role == "context"
    assert named("pct_poverty_total", 100 - SHARES / 20).role == "context"
    assert named("pct_renter", SHARES - 30).role == "context"


def test_a_label_can_name_a_code_and_race_in_either_outranks_a_barrier():
    assert named("B28002_013E", label="Households with no internet access (%)").kind == "internet"
    assert named("pct_poverty", label="Poverty among Black residents").role == "identity"


@given(st.text("bcdfghjkmqvxz", min_size=5, max_size=9), st.booleans())
def test_one_unknown_word_makes_any_barrier_context(word, first):
    for name in ("pct_poverty", "pct_renter", "pct_no_internet", "pct_limited_english"):
        assert named(f"{word}_{name}" if first else f"{name}_{word}").role == "context"


def test_the_user_has_the_last_word():
    columns = [Column(name, name, "Other", "%") for name in ("pct_renter", "pct_poor", "q7")]
    frame = pd.DataFrame(dict.fromkeys("abc", SHARES))
    said = {"pct_renter": "context", "pct_poor": "Hardship", "q7": "barrier: language, low"}
    decided = with_meanings(columns, frame, {n: parse_meaning(t) for n, t in said.items()})
    assert [column.meaning for column in decided] == [
        Meaning(),
        Meaning("barrier", "hardship", "high", "poverty"),
        Meaning("barrier", "language", "low"),
    ]
    assert "limited internet or renting and moving" in missing_barriers_note(decided)
    assert "No column shows a barrier" in missing_barriers_note(columns)


def test_every_choice_is_spelled_and_read_back():
    assert [parse_meaning(spell(meaning)) for meaning in CHOICES] == list(CHOICES)
    assert len({describe(meaning) for meaning in CHOICES}) == len(CHOICES)
    for text in ("barrier", "internet high low", "size context"):
        with pytest.raises(ValueError, match="is not a role"):
            parse_meaning(text)


def test_every_barrier_has_its_kind_and_thresholds_in_order():
    barriers = [subject for subject in SUBJECTS.values() if subject.meaning.role == "barrier"]
    assert {subject.meaning.kind for subject in barriers} == set(KINDS)
    for subject in barriers:
        assert subject.phrase and subject.measure
        assert (subject.severe > subject.mildest) == (subject.meaning.side == "high")


def test_years_are_read_from_names():
    names = ("pct_x_CEN_2010", "pct_x_ACS_13_17", "Renters (2015-19)", "pct_age_20_24")
    assert [year_of(Column(name, name, "")) for name in names] == [2010, 2017, 2019, np.inf]
