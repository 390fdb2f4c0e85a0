import re
import shutil

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from elaan import load_study
from elaan.cli.commands import commands
from elaan.errors import ElaanError
from elaan.study.archive import read_version
from elaan.study.storage import save_study


def run(*arguments):
    result = CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.fixture
def study(demo_study_path, tmp_path):
    return shutil.copy(demo_study_path, tmp_path / "study.elaan")


@pytest.fixture(scope="module")
def counted_path(counted_study, tmp_path_factory):
    path = tmp_path_factory.mktemp("counted") / "counted.elaan"
    save_study(counted_study.attach(name="<b>Ours</b>"), path)
    return path


@pytest.fixture
def day_file(counted_study, tmp_path):
    """`day_file(3)` saves the demo's fourth date as the Bureau would, perhaps after a change."""

    def save(at, change=lambda table: table):
        rates = counted_study.attachments.rates
        so_far, online = rates.on(rates.dates[at]).astype(float).round(1)
        table = pd.DataFrame({"GEOID": counted_study.geoids, "CRRALL": so_far, "CRRINT": online})
        path = tmp_path / "days" / str(at) / "rates.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        change(table.assign(RESP_DATE=rates.dates[at])).to_csv(path, index=False)
        return path

    return save


def table(path, *arguments):
    out = path.with_name("out.csv")
    run(arguments[0], path, *arguments[1:], "--out", out)
    return pd.read_csv(out, dtype={"GEOID": str})


def test_dates_are_added_to_the_rest_and_a_repeat_replaces_itself(study, day_file, counted_study):
    before = read_version(study)
    assert "Added 2 dates" in run("add", study, "--rates", day_file(0), day_file(2))
    assert "Added the rates of 2 April 2030" in run("add", study, "--rates", day_file(4))
    one_more = day_file(2, lambda t: t.head(1).assign(CRRALL=t["CRRALL"][0] + 1))
    assert "Replaced 26 March, which the study already had: 1 rate changed" in run(
        "add", study, "--rates", one_more.parent
    )
    rates, given = load_study(study).attachments.rates, counted_study.attachments.rates
    assert rates.dates == given.dates[0:5:2]
    changed = rates.on(rates.dates[1])[0] - given.on(rates.dates[1])[0]
    assert changed[0] == pytest.approx(1, abs=1e-4)
    assert not changed[1:].any()
    assert read_version(study).fit == before.fit


def test_a_missing_state_a_gap_and_a_fall_are_reported(study, day_file):
    def spoil(table):
        table.loc[0, "CRRALL"] = 0
        return table[~table["GEOID"].str.startswith(table["GEOID"].iloc[-1][:2])].drop(index=1)

    said = run("add", study, "--rates", day_file(0), day_file(2, spoil), day_file(4))
    for part in ("Tamsland had no rates on 26 March", "1 gap", "A rate falls 1 time"):
        assert part in said
    assert "Warning" not in run("add", study, "--rates", day_file(6))
    status = table(study, "export", "--date", "2030-03-27")["status"]
    assert status[[0, 1, len(status) - 1]].tolist() == ["Earlier rate"] * 3


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="RESP_DATE"), "does not say which date"),
        (lambda t: t.assign(RESP_DATE="2020-04-01"), "a study follows one count"),
        (lambda t: t.assign(GEOID="01001" + t["GEOID"].str[5:]).head(3), "for Alabama"),
        (lambda t: t.assign(GEOID=t["GEOID"].str[:-1] + "1"), "--crosswalk"),
    ],
)
def test_a_bad_file_leaves_the_study_whole(study, day_file, spoil, message):
    run("add", study, "--rates", day_file(0))
    before = study.read_bytes()
    with pytest.raises(ElaanError, match=message):
        run("add", study, "--rates", day_file(2, spoil))
    assert study.read_bytes() == before


def test_rates_on_other_tracts_go_through_a_crosswalk_that_is_kept(study, day_file, counted_study):
    def split(table):
        halves = [
            table.assign(GEOID=table["GEOID"].str[:-1] + digit, CRRALL=table["CRRALL"] + more)
            for digit, more in (("1", 0), ("2", 4))
        ]
        return pd.concat(halves)

    ids, walk = pd.Series(counted_study.geoids), study.with_name("walk.csv")
    pieces = [
        pd.DataFrame({"GEOID10": ids, "GEOID20": ids.str[:-1] + digit, "wt_hh": share})
        for digit, share in (("1", 0.75), ("2", 0.25))
    ]
    pd.concat(pieces).to_csv(walk, index=False)
    run("add", study, "--rates", day_file(0, split), "--crosswalk", walk)
    assert "carried" in run("add", study, "--rates", day_file(2, split))
    assert "carried" not in run("add", study, "--rates", day_file(4))
    rates, given = load_study(study).attachments.rates, counted_study.attachments.rates
    for when, more in zip(rates.dates, (1, 1, 0), strict=True):
        np.testing.assert_allclose(rates.on(when)[0], given.on(when)[0] + more, atol=0.011)


def test_tracts_areas_plans_and_the_report_give_one_figure(counted_path):
    on = ("--date", "2030-05-03")
    tracts, areas = (
        table(counted_path, "export", *on),
        table(counted_path, "export", *on, "--by", "county"),
    )
    homes = np.fmax(tracts["households"], tracts["addresses"])
    left = (tracts["households"] - tracts["so_far"] / 100 * homes).clip(lower=0)
    np.testing.assert_allclose(tracts["households_to_reach"], left, atol=0.051)
    assert areas["percent_of_goal"].is_monotonic_increasing
    last = areas.dropna(subset="behind").iloc[0]
    own = tracts[tracts["GEOID"].str.startswith(last["GEOID"])]
    for name in ("so_far", "finish", "goal"):
        assert last[name] == pytest.approx(
            np.average(own[name], weights=homes[own.index]), abs=1e-3
        )
    plan = table(
        counted_path, "plan", "--place", last["GEOID"], "--ranking", "behind", "--tracts", 3, *on
    )
    assert plan["behind"].tolist() == own["behind"][own["households"] >= 100].nlargest(3).tolist()

    run("report", counted_path, "--by", "county", *on, "--out", counted_path.with_name("week.html"))
    text = counted_path.with_name("week.html").read_text("utf-8")
    pages = text.split("<article")[1:]
    assert len(pages) == len(areas)
    page = next(page for page in pages if f"<h1>{last['name']} " in page)
    for figure in (f"{last['so_far']:.1f}%", f"{last['finish']:.1f}%", f"<b>{plan['name'][0]}</b>"):
        assert figure in page
    assert "<b>Ours" not in text
    assert not re.search(r"<script|(src|href)=\"(?!#|data:)|url\((?!data:)", text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--date", "2030-01-01"), "They run from 2030-03-19"),
        (("--date", "soon"), "is not a date"),
        (("--date", "latest", "--goal", "0.7"), "is no goal"),
    ],
)
def test_a_date_or_a_goal_that_cannot_be_used(counted_path, arguments, message):
    with pytest.raises(ElaanError, match=message):
        table(counted_path, "export", *arguments)


def test_a_study_with_no_rates_says_how_to_add_them(study):
    with pytest.raises(ElaanError, match="elaan add STUDY --rates"):
        table(study, "plan", "--place", "Averlane", "--ranking", "behind")
