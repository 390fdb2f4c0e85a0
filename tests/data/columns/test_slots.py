import numpy as np
import pytest

from elaan.data.columns import uses
from elaan.data.reading import read_covariates
from elaan.data.summary import describe, summary
from elaan.errors import ElaanError
from tests.data.columns.test_shares import N, counts
from tests.data.tables.helpers import note, read, save

FRAME = counts({"pop": "", "dwellings_lived": "", "kids_a": "pop", "kids_b": "pop"}).assign(
    pct_wifi_home=np.linspace(60.5, 95, N), pct_renters=np.linspace(70.5, 10, N)
)


def slots(table):
    return {slot["title"]: slot for slot in summary(table)["slots"]}


def with_labels(folder, *rows):
    return read(folder, FRAME, labels=save(folder, "\n".join(["name,role", *rows]), "labels.csv"))


def test_the_lines_that_inspect_offers_fill_their_slots(tmp_path):
    table = read(tmp_path, FRAME)
    (renters,) = slots(table)["Renting and moving"]["figures"]
    assert (renters["name"], renters["typical"]) == ("pct_renters", "40%")
    offered = describe(table).partition("name,role\n")[2].partition("\n\n")[0].split("\n")
    assert "    pct_wifi_home,barrier internet low" in offered
    accepted = with_labels(tmp_path, "dwellings_lived,households", "pct_wifi_home,internet low")
    assert slots(accepted)["Limited internet"]["figures"][0]["name"] == "pct_wifi_home"
    assert slots(accepted)["Households"]["figures"][0]["name"] == "dwellings_lived"
    assert accepted.tracts["households"].tolist() == FRAME["dwellings_lived"].tolist()
    addresses = with_labels(tmp_path, "dwellings_lived,addresses").tracts["addresses"]
    assert addresses.tolist() == FRAME["dwellings_lived"].tolist()


def test_columns_add_up_to_a_barrier_in_the_study_and_in_new_rows(tmp_path):
    name = "kids_a + KIDS_B"
    table = with_labels(tmp_path, f"{name},barrier children high")
    expected = 100 * (FRAME["kids_a"] + FRAME["kids_b"]) / FRAME["pop"]
    np.testing.assert_allclose(table.covariates[name], expected)
    assert slots(table)["Young children"]["figures"][0]["parts"] == ("kids_a", "kids_b")
    scored, _ = read_covariates(save(tmp_path, FRAME[:3]), [name], fitted=table)
    np.testing.assert_allclose(scored[name], expected[:3])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("kids_a + kid_b", "no covariate of numbers named kid_b. Did you mean kids_b"),
        ("kids_a + pct_renters", "kids_a is a share of pop, pct_renters is a percentage"),
        ("kids_a + Self_Response_Rate_ACS_13_17", "no covariate"),
    ],
)
def test_what_cannot_be_added_up(tmp_path, name, words):
    with pytest.raises(ElaanError, match=words):
        with_labels(tmp_path, f"{name},barrier children high")


def test_names_that_are_put_back_are_refused_for_the_right_cause(tmp_path):
    named = FRAME.assign(NAME=[f"Census Tract {n}" for n in range(N)])
    assert note(read(tmp_path, named, include=("NAME",)), uses.DISTINCT_TEXT).items == ("NAME",)
