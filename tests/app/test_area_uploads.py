"""The Areas page's uploads, behind the Data page's guards."""

import pytest

from app import create_app
from callbacks.data.visitors import COOKIE
from elaan.workspace.library import Library

SITES = b"name,lat,lon\nHall,38,-45\n"


@pytest.mark.parametrize(
    ("read_only", "token", "headers", "status"),
    [
        (True, "a" * 32, {}, 403),
        (False, "", {}, 400),
        (False, "a" * 32, {"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_a_refused_upload_changes_nothing(demo_study_path, read_only, token, headers, status):
    client = create_app(demo_study_path, allow_uploads=not read_only).server.test_client()
    client.set_cookie(COOKIE, token)
    key, before = Library(opened=demo_study_path).default_key(), demo_study_path.read_bytes()
    answer = client.post(f"/areas/upload?name=a.csv&study={key}", data=SITES, headers=headers)
    assert answer.status_code == status
    assert demo_study_path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.csv", "lies outside the study"), ("a.shx", "only a part of a shapefile")],
)
def test_a_bad_file_gets_a_message_and_leaves_nothing(demo_study_path, name, cause):
    client = create_app(demo_study_path, allow_uploads=True).server.test_client()
    client.set_cookie(COOKIE, "a" * 32)
    library, before = Library(opened=demo_study_path), demo_study_path.read_bytes()
    address = f"/areas/upload?name={name}&study={library.default_key()}"
    answer = client.post(address, data=SITES.replace(b"-45", b"45"))
    assert cause in answer.json["refusal"]
    assert demo_study_path.read_bytes() == before
    assert not list((library.folder / "uploads").rglob(name))
