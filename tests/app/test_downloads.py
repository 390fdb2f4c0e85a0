"""Downloads, printouts and search, through their routes."""

import io
import json
import re
import subprocess
from dataclasses import replace

import pandas as pd
import pytest

from app import create_app
from callbacks.routes import exports
from callbacks.routes.printouts import SHEETS_AT_ONCE
from elaan.study.fitting import build_study
from elaan.study.storage import save_study
from tests.outreach.helpers import largest_counties, with_columns, with_tracts

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def demo(demo_study_path):
    return create_app(demo_study_path).server.test_client()


@pytest.fixture
def client_of(tmp_path):
    def start(study):
        save_study(study, tmp_path / "study.elaan")
        return create_app(tmp_path / "study.elaan").server.test_client()

    return start


def download(client, address):
    """The steps, the last line and the file."""
    stream, steps = io.BytesIO(client.get(address).data), []
    while "stage" in (line := json.loads(stream.readline())):
        steps.append(line)
    return steps, line, stream.read()


def test_a_download_reports_progress_and_follows_the_model_in_the_link(demo, demo_study):
    size = demo_study.paths["main"].points[3].n_effects
    steps, last, file = download(demo, f"/download/tracts.csv?structure=main&size={size}")
    assert steps[0]["fraction"] == 0
    assert last == {"name": "fictional-demo-tracts.csv", "size": len(file)}
    predicted = pd.read_csv(io.BytesIO(file))["predicted"]
    assert predicted.tolist() == pytest.approx(demo_study.at("main", 3).predicted, abs=1e-5)


def test_abandoned_downloads_give_their_turn_back(demo):
    for _ in range(3):
        response = demo.get("/download/tracts.xlsx", buffered=False)
        assert "stage" in json.loads(next(iter(response.response)))
        response.close()
    assert "name" in download(demo, "/download/plan.csv?places=all")[1]


def test_a_large_file_is_made_in_another_process_which_a_cancel_stops(demo, monkeypatch):
    address = "/download/plan.geojson?places=all&capacity=77&rank=rate&structure=main&size=5"
    in_place = download(demo, address)[1:]
    children, start = [], subprocess.Popen

    def watched(*arguments, **options):
        children.append(start(*arguments, **options))
        return children[-1]

    monkeypatch.setattr(subprocess, "Popen", watched)
    monkeypatch.setattr(exports, "MOST_VERTICES_IN_PLACE", 100)
    assert download(demo, address)[1:] == in_place
    with demo.get(address, buffered=False) as response:
        next(iter(response.response))
    assert [child.returncode == 0 for child in children] == [True, False]
    assert children[1].returncode is not None


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_a_disk_that_fills_at_the_last_byte_is_named_plainly(demo, suffix):
    resource = pytest.importorskip("resource")
    address = f"/download/plan.{suffix}?places=all"
    size, limits = download(demo, address)[1]["size"], resource.getrlimit(resource.RLIMIT_FSIZE)
    for room in (size // 10, size - 1):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            last = download(demo, address)[1]
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert re.match(rf"Cannot write [\w-]+\.{suffix}: File too large\. Check", last["error"])


def test_what_cannot_be_taken_away_says_why(demo, client_of, small_study):
    assert "Choose a county" in download(demo, "/download/plan.xlsx")[1]["error"]
    assert "any more" in download(demo, "/download/tracts.csv?study=gone")[1]["error"]
    assert "Excel" in download(demo, "/download/tracts.pdf")[1]["error"]
    assert "boundaries" in download(client_of(small_study), "/download/tracts.gpkg")[1]["error"]
    for address, cause in [("tract?tract=1", "no tract with the ID"), ("sheets", "plan is empty")]:
        response = demo.get(f"/print/{address}")
        assert response.status_code == 404 and cause in response.text


def test_a_long_plan_prints_in_batches(demo, demo_study):
    query = f"places=all&capacity={SHEETS_AT_ONCE + 2}&from={SHEETS_AT_ONCE + 1}"
    page = demo.get(f"/print/sheets?{query}").text
    assert re.findall(r"Number (\d+) of", page) == [str(SHEETS_AT_ONCE + n) for n in (1, 2)]
    assert "Earlier sheets" in page and "Next sheets" not in page


def test_a_mangled_link_prints_the_nearest_plan_and_says_so(demo, demo_study):
    county = largest_counties(demo_study)[0]
    page = demo.get(
        f"/print/plan?places={county},77777&capacity=-3&rank=x&picked=zAA&struck=1"
    ).text
    assert "40 tracts in" in page
    assert page.count('class="print-note"') == 5


def test_names_from_a_users_file_stay_text_on_paper(client_of, small_study):
    study = with_tracts(small_study.attach(name=MARKUP), county=MARKUP)
    client = client_of(with_columns(study, lambda c: replace(c, label=MARKUP, theme=MARKUP)))
    for address in (f"tract?tract={study.geoids[0]}", f"plan?places={study.geoids[0][:5]}"):
        page = client.get(f"/print/{address}").text
        assert "&lt;img src=x" in page and "<img" not in page


def test_block_groups_are_found_planned_and_printed_under_their_own_name(client_of, small_table):
    tracts = small_table.tracts.assign(GEOID=small_table.tracts["GEOID"] + "2", households=400.0)
    table = replace(small_table, tracts=tracts, area="block group")
    study = build_study(table, name="Groups", structures=["main"])
    client, geoid = client_of(study), study.geoids[5]
    (match,) = client.get(f"/search?q={geoid}").json["matches"]
    assert match["code"] == geoid and match["label"].endswith("block group 2")
    assert "40 block groups in" in client.get("/print/plan?places=all").text
    assert "Average block group" in client.get(f"/print/tract?tract={geoid}").text


def test_a_county_found_by_search_has_a_box_around_its_tracts(demo, demo_study):
    code = largest_counties(demo_study)[0]
    west, south, east, north = map(
        float, demo.get(f"/search/bounds?code={code}").json["at"].split(",")
    )
    centres = pd.DataFrame(
        demo_study.geography.centres[demo_study.geoids.astype("U5") == code]
    ).dropna()
    assert centres[0].between(west, east).all() and centres[1].between(south, north).all()
    assert demo.get("/search/bounds?code=77777").json == {"at": None}
