"""A study's file that is replaced or deleted while it is served."""

import shutil

import pytest

from app import create_app
from callbacks.server.versions import HEADER
from elaan.study.storage import save_study


@pytest.fixture
def path(demo_study_path, tmp_path):
    return shutil.copy(demo_study_path, tmp_path / "served.elaan")


@pytest.fixture
def client(path):
    return create_app(path).server.test_client()


def routes(key, fit, study):
    tract = study.geoids[0]
    return [
        f"/search?study={key}&q={tract}",
        f"/search/bounds?study={key}&code={tract[:5]}",
        f"/_map/{key}/{fit}/feature/0",
        f"/_map/{key}/{fit}/outline?tract={tract}",
        f"/download/plan.csv?study={key}&places=all",
        f"/print/tract?study={key}&tract={tract}",
        f"/data/reports/{key}",
    ]


def test_no_route_answers_an_old_page_from_a_new_study(client, path, demo_study, small_study):
    key, fit, _ = client.get("/search").headers[HEADER].split()
    page = {HEADER: f"{key} {fit}"}
    for route in routes(key, fit, demo_study):
        assert b"replaced or removed" not in client.get(route, headers=page).data
    save_study(small_study, path)
    for route in routes(key, fit, demo_study):
        answer = client.get(route, headers=page)
        assert "replaced or removed" in answer.text, route
        assert answer.headers[HEADER].split()[1] != fit
    assert client.get(f"/print/plan?places=all&edition={fit}").status_code == 409
    assert client.get("/print/plan?places=all").status_code == 200


def test_a_deleted_study_shows_no_path(client, path, demo_study):
    key, fit, _ = client.get("/search").headers[HEADER].split()
    path.unlink()
    answers = [client.get(r) for r in (*routes(key, fit, demo_study), f"/data/studies/{key}")]
    assert [answer.request.path for answer in answers if answer.status_code == 500] == []
    assert not any(path.parent.name in answer.text for answer in answers)
    assert "served.elaan" in answers[0].text
