import io
import subprocess
import sys

import pandas as pd
import pytest

from elaan.cli.fetch import fetch
from elaan.data.census import download
from elaan.data.census.download import fetch_districts, fetch_release
from elaan.data.census.releases import RELEASES, base_url
from elaan.errors import ElaanError
from elaan.workspace.library import Library
from elaan.workspace.recipes import fetch_study
from tests.data.census.mock import (
    CONGRESS,
    NEWEST_TABLE,
    TABLE,
    bureau_files,
    mock_census,
    shapes_address,
)

CSV = "/adrm/PDB/2024/pdb2024tr.csv"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return bureau_files(tmp_path_factory.mktemp("bureau"))


@pytest.fixture(autouse=True)
def census(files, monkeypatch, tmp_path):
    with mock_census(files) as server:
        monkeypatch.setenv("ELAAN_CENSUS_URL", server.url)
        monkeypatch.setenv("ELAAN_HOME", str(tmp_path))
        monkeypatch.setattr(download, "PAUSES_SECONDS", (0.001,) * 4)
        yield server


def test_the_nation_is_downloaded_once(census, files):
    steps = []
    table, (shapes,), codes = fetch_release(progress=steps.append)
    assert (table.read_bytes(), shapes.read_bytes()) == (files[TABLE], files[shapes_address("us")])
    assert codes == ()
    assert steps[-1].fraction == 1
    fetch_release()
    assert census.asked == [TABLE, shapes_address("us")]


def test_states_go_by_name_postal_code_or_number(census):
    assert fetch_release(2024, ["new mexico", "CO", "8"])[2] == ("08", "35")
    assert census.asked == [CSV, shapes_address("08", 2022), shapes_address("35", 2022)]


def test_block_groups_come_with_their_own_boundaries(census, files):
    table, shapes = "/adrm/PDB/2022/pdb2022bg.csv", shapes_address("08", 2020, "bg")
    census.files = {table: files[CSV], shapes: files[shapes_address("08")]}
    fetch_release(2022, ["CO"], block_groups=True)
    assert census.asked == [table, shapes]


def test_the_command_asks_for_block_groups():
    with pytest.raises(ElaanError, match=r"(?s)pdb2024bg\.csv.*cb_2022_us_bg_500k\.zip"):
        fetch(year=2024, block_groups=True)


def test_a_table_that_may_be_zipped_is_sought_both_ways(census, files):
    stem = "/adrm/PDB/2021/pdb2021trv3_us"
    with pytest.raises(ElaanError, match=f"{stem}.zip or http.*{stem}.csv: the server answered"):
        fetch_release(2021)
    census.files, census.asked = files | {f"{stem}.csv": files[CSV]}, []
    for _ in range(2):
        assert fetch_release(2021)[0].read_bytes() == files[CSV]
    assert census.asked == [f"{stem}.zip", f"{stem}.csv", shapes_address("us")]


@pytest.mark.parametrize(("states", "file"), [(["CO"], "08"), (["CO", "NM"], "us"), ([], "us")])
def test_cities_come_in_one_file_that_covers_the_states(census, files, states, file):
    census.files = {shapes_address(file, 2024, "place"): files[CONGRESS]}
    assert fetch_districts("cities", states).read_bytes() == files[CONGRESS]


def test_bad_districts_are_refused_before_the_table_is_fetched(census):
    with pytest.raises(ElaanError, match="cities or congress"):
        fetch(districts="wards")
    with pytest.raises(ElaanError, match=r"(?s)404.*Areas page"):
        fetch(districts="cities")
    assert census.asked == [shapes_address("us", 2024, "place")]


def test_a_table_that_is_gone_is_sought_in_its_folders_listing(census, files):
    links = ["pdb2019trv3_us.csv", "pdb2019bgv9_us.csv", "/adrm/PDB/2019/pdb2019trv10_us.csv"]
    listing = "".join(f'<a href="{link}">{link}</a>' for link in links).encode()
    census.files = files | {TABLE: None, "/adrm/PDB/2019/": listing, links[2]: files[CSV]}
    for _ in range(2):
        assert fetch_release()[0].name == "pdb2019trv10_us.csv"
    assert census.asked == [TABLE, "/adrm/PDB/2019/", links[2], shapes_address("us")]


def test_a_table_with_no_rate_is_refused_at_its_first_line(census, files, tmp_path):
    address = "/adrm/PDB/2022/pdb2022bg.csv"
    census.files = {address: files[CSV].replace(b"Self_Response_Rate", b"Other")}
    census.faults[address] = ["cut"]
    with pytest.raises(ElaanError, match=r"pdb2022bg\.csv has no response rate"):
        fetch_release(2022, block_groups=True)
    assert (census.asked, list((tmp_path / "downloads").iterdir())) == ([address], [])


def test_a_forecast_is_fetched_in_one_step(census, files, capsys):
    newest = files[CSV].replace(b"Self_Response_Rate", b"Other").replace(b"13_17", b"20_24")
    earlier = pd.read_csv(io.BytesIO(files[CSV]), dtype={"GIDTR": str})
    for name in ("Mail_Return_Rate_CEN_2010", "Self_Response_Rate_CEN_2020"):
        earlier[name] = earlier["Self_Response_Rate_ACS_13_17"] * 0.95
    census.files = files | {NEWEST_TABLE: newest, CSV: earlier.to_csv(index=False).encode()}
    fetch(year=2024, forecast=True, level=60, districts="congress")
    study = Library().get(Library().default_key())
    assert (study.name, study.forecast.level) == (
        "Forecast: United States, 2026 Planning Database",
        60,
    )
    assert study.overlays.districts and study.geography
    assert study.table.target.name == "Self_Response_Rate_CEN_2020"
    assert "set to 60.0%" in "".join(capsys.readouterr())


def test_every_release_gets_boundaries_of_its_own_decade():
    for release in RELEASES:
        assert (int(release.survey_years[-4:]) >= 2020) == (release.boundary_year >= 2020)


@pytest.mark.parametrize(("year", "address"), [(2019, TABLE), (2024, CSV)])
@pytest.mark.parametrize("fault", ["cut", "cut unannounced", "refusal", 429, 500])
def test_a_passing_fault_is_retried(census, files, year, address, fault):
    census.faults[address] = [fault, fault]
    assert fetch_release(year)[0].read_bytes() == files[address]
    assert census.asked.count(address) == 3


@pytest.mark.parametrize(
    ("fault", "cause", "tries"),
    [("cut", "cut short", 5), ("refusal", "Request Rejected", 5), (500, "500", 5), (404, "404", 2)],
)
def test_a_lasting_fault_gives_the_address_and_the_command(census, tmp_path, fault, cause, tries):
    census.faults[TABLE] = [fault] * 9
    with pytest.raises(ElaanError, match=cause) as refusal:
        fetch_release()
    assert census.url + TABLE in str(refusal.value)
    assert "elaan fit pdb2019trv6_us.zip --boundaries cb_2019_us_tract_500k" in str(refusal.value)
    assert len(census.asked) == tries
    assert list((tmp_path / "downloads").iterdir()) == []


def test_the_servers_pause_is_kept_and_can_be_cancelled(census):
    census.faults[TABLE], census.retry_after = [429], 50
    waits = []

    def cancel_the_third_wait(step):
        waits.extend([step] if step.stage.startswith("Waiting") else [])
        if len(waits) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetch_release(progress=cancel_the_third_wait)
    assert census.asked == [TABLE]


def test_a_damaged_file_in_the_cache_is_fetched_again(files):
    table = fetch_release()[0]
    table.write_bytes(files[TABLE][:-40])
    assert fetch_release()[0].read_bytes() == files[TABLE]


@pytest.mark.parametrize(
    ("year", "states", "cause"), [(2018, [], "2019, 2020"), (None, ["Narnia"], "no state")]
)
def test_a_bad_request_asks_for_nothing(census, year, states, cause):
    with pytest.raises(ElaanError, match=cause):
        fetch_release(year, states)
    assert census.asked == []


@pytest.mark.parametrize("setting", ["unset", "http://", "http://[", "http://127.0.0.1:port"])
def test_the_setting_must_be_a_web_address(monkeypatch, setting):
    monkeypatch.setenv("ELAAN_CENSUS_URL", setting)
    with pytest.raises(ElaanError, match="ELAAN_CENSUS_URL"):
        base_url()


def test_the_command_refuses_with_a_message(census):
    command = [sys.executable, "-m", "app", "fetch", "--year", "2020", "--state", "NM"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1
    assert (
        f"{census.url}/adrm/PDB/2020/pdb2020trv2_us.zip: the server answered 404" in result.stderr
    )
    assert "Traceback" not in result.stderr


def test_a_fetched_state_is_fitted_mapped_and_opened_next():
    kept = fetch_study(Library(), states=["Colorado"])
    assert set(kept.study.tracts["GEOID"].str[:2]) == {"08"}
    assert all(shape is not None for shape in kept.study.geography.shapes)
    library = Library()
    assert library.get(library.default_key()).name == "Colorado, 2019 Planning Database"
    assert fetch_study(library, states=["08"]).reused

    fetch(state=["CO"], districts="congress")
    districts = Library().get(library.key_of(kept.path)).overlays.districts
    assert districts.title == "Congressional districts"
    assert districts.names == ("Congressional District 1", "Congressional District 2")
