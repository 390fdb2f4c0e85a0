"""Margins, place codes and units in other spellings, and real covariates that resemble them."""

import numpy as np
import pytest

from tests.data.tables.helpers import RATE, RENTERS, note, read, refusal, save, tracts

N = 120
CLEAN = tracts(N)
RNG = np.random.default_rng(1)
PEOPLE = RNG.integers(1500, 8000, N)
MARGIN = RNG.integers(40, 400, N)


def set_aside(table, frame):
    return [name for name in frame if name not in ("GEOID", RATE, *table.covariates)]


def test_a_margin_is_known_by_its_partner(tmp_path):
    pairs = {
        "E_TOTPOP": "M_TOTPOP", "ep_pov": "mp_pov", "jobsE": "jobsM", "kids_e": "kids_m",
        "AJWBE001": "AJWBM001", "B01003e1": "B01003m1", "B08301_E001": "B08301_M001",
        "cars": "cars_se", "beds_est": "beds_margin", "bikes": "SE_bikes", "dogs": "dogsM",
        "AV0AA125": "AV0AA125M", "ACS19_5yr_B99001001": "ACS19_5yr_B99001001s",
    }  # fmt: skip
    frame = CLEAN.copy()
    for estimate, margin in pairs.items():
        frame[estimate], frame[margin] = RNG.permutation(PEOPLE), RNG.permutation(MARGIN)
    table = read(tmp_path, frame)
    assert set_aside(table, frame) == list(pairs.values())
    assert set(note(table, "margins of error").items) == set(pairs.values())


def test_what_only_looks_like_a_margin_or_a_code_is_kept(tmp_path):
    males = (PEOPLE * RNG.uniform(0.45, 0.55, N)).round()
    miles = RNG.uniform(0.2, 9, N).round(2)
    frame = CLEAN.assign(
        pop=PEOPLE, pop_M=males,
        vets=PEOPLE // 9, vets_m=PEOPLE // 11, vets_f=PEOPLE // 50,
        dist=miles, dist_m=(miles * 1609).round() + RNG.integers(0, 9, N),
        M_65plus=MARGIN, elevationM=RNG.integers(0, 900, N),
        changeE=RNG.normal(size=N), changeM=RNG.normal(size=N),
        STCNTY_pop=RNG.integers(0, 9, N), county_jobs=RNG.choice([1001, 1003, 7000], N),
        index=RNG.normal(size=N), record_heat=RNG.integers(90, 115, N),
        labor_force_participation_rate=RNG.uniform(40, 80, N),
    )  # fmt: skip
    assert set_aside(read(tmp_path, frame), frame) == []
    frame = frame.assign(wealth=RNG.permutation(N) * 1000 + MARGIN).sort_values("wealth")
    assert set_aside(read(tmp_path, frame), frame) == []


def test_pieces_of_the_id_and_row_counts_under_any_name(tmp_path):
    ids = np.array(
        [f"0100{1 + 2 * (i // 40)}{geoid[5:]}" for i, geoid in enumerate(CLEAN["GEOID"])]
    )
    codes = {
        "cofips": [geoid[2:5] for geoid in ids],
        "both": [int(geoid[:5]) for geoid in ids],
        "ct": [int(geoid[5:]) / 100 for geoid in ids],
        "local": [int(geoid[2:]) for geoid in ids],
        "lrn": np.cumsum(RNG.integers(1, 9, N)),
        "CBSAA": RNG.choice([33860, 19300], N),
    }
    frame = CLEAN.assign(GEOID=ids, **codes).sample(frac=1, random_state=0)
    assert set_aside(read(tmp_path, frame), frame) == list(codes)


def test_whatever_is_set_aside_can_be_put_back(tmp_path):
    extra = {"jobsM": MARGIN, "jobs_moe": MARGIN + 1, "lrn": range(N), "copy": CLEAN[RENTERS]}
    frame = CLEAN.assign(jobsE=PEOPLE, Low_Response_Score=RNG.uniform(5, 50, N), **extra)
    names = ["Low_Response_Score", *extra]
    assert set_aside(read(tmp_path, frame), frame) == names
    labels = save(tmp_path, "name,use\n" + "".join(f"{n},Yes\n" for n in names), "labels.csv")
    for options in ({"include": tuple(map(str.upper, names))}, {"labels": labels}):
        table = read(tmp_path, frame, **options)
        assert set_aside(table, frame) == []
        assert table.covariates["jobs_moe"].tolist() == (MARGIN + 1).tolist()
        assert note(table, "You put back").items == ("Low_Response_Score",)
    assert "Did you mean jobsM" in refusal(tmp_path, frame, include=("jobsMM",))


def test_cut_names_of_the_planning_database(tmp_path):
    proxies = ["Self_Res_1", "MAIL_RETUR", "pct_Census", "pct_FRST_F", "Segmentati"]
    frame = CLEAN.rename(columns={RATE: "Self_Respo", "households": "Tot_Occp_U"})
    frame = frame.assign(**{name: RNG.uniform(5, 95, N) for name in [*proxies, "Tot_Popu_1"]})
    table = read(tmp_path, frame)
    assert (table.target.name, table.counts_households) == ("Self_Respo", True)
    assert list(note(table, "restating response").items) == proxies
    assert "Tot_Popu_1" in note(table, "then numbered").items


@pytest.mark.parametrize(
    ("name", "label", "highest", "unit", "scale"),
    [
        ("LOWINCPCT", "", 0.6, "%", 100),
        ("share_65_plus", "", 0.3, "%", 100),
        ("pct_pacific_islander", "", 0.9 / 3, "%", 1),
        ("a", "Households with $200,000 or more", 50, "", 1),
        ("a", "Income (in 2019 inflation-adjusted dollars), less than $10,000", 50, "", 1),
        ("a", "Median income (in 2019 inflation-adjusted dollars)", 90_000, "$", 1),
        ("a", "Below 150% of the poverty line", 9000, "", 1),
        ("below_200_pct_fpl", "", 9000, "", 1),
        ("median_rent", "", 3000, "$", 1),
    ],
)
def test_units(tmp_path, name, label, highest, unit, scale):
    values = np.random.default_rng(0).uniform(highest / 9, highest, N).round(3 * (highest < 1))
    labels = save(tmp_path, f'name,label\n{name},"{label}"\n', "labels.csv")
    table = read(tmp_path, CLEAN.drop(columns="households").assign(**{name: values}), labels=labels)
    assert table.columns[-1].unit == unit
    np.testing.assert_allclose(table.covariates[name], scale * values)
