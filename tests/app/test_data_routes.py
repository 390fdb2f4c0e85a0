import json

import pytest

from app import create_app
from callbacks.data.visitors import COOKIE
from elaan.study.storage import save_study
from elaan.workspace.library import Library

TOKEN = "a" * 32


@pytest.fixture
def study_path(small_study, tmp_path, monkeypatch):
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path / "home"))
    save_study(small_study, tmp_path / "small.elaan")
    return tmp_path / "small.elaan"


def files_under(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def acts_of_the_data_page(client, key):
    """A request for each of the page's callbacks, as if its first control had been used."""
    values = {"address": {"page": "data"}, "data-renaming": key, "data-new-name": "Mine"}
    values |= {"data-year": "2019", "data-states": [], "data-missing": [], "data-exclude": []}

    def filled(dependency):
        name = dependency["id"]
        if name.startswith("{"):
            return [{**dependency, "id": dict.fromkeys(json.loads(name), key), "value": 1}]
        return {
            **dependency,
            "value": {"page": "data"} if "watch-" in name else values.get(name, 1),
        }

    for callback in client.get("/_dash-dependencies").json:
        inputs = [filled(each) for each in callback["inputs"]]
        names = [each["id"].lstrip('{"') for each in callback["inputs"]]
        if callback["clientside_function"] or not any(n.startswith("data-") for n in names):
            continue
        first = inputs[0][0] if isinstance(inputs[0], list) else inputs[0]
        name = first["id"] if isinstance(first["id"], str) else json.dumps(first["id"])
        outputs = [
            dict(zip(("id", "property"), output.split("."), strict=True))
            for output in callback["output"].strip(".").split("...")
            if "." in output
        ]
        yield {
            "output": callback["output"],
            "outputs": outputs[0] if len(outputs) == 1 else outputs,
            "inputs": inputs,
            "state": [filled(each) for each in callback["state"]],
            "changedPropIds": [f"{name.replace(' ', '')}.{first['property']}"],
        }


def test_read_only_is_enforced_for_every_route_and_callback(study_path, tmp_path):
    client = create_app(study_path).server.test_client()
    client.set_cookie(COOKIE, TOKEN)
    before = files_under(tmp_path)
    assert client.post("/data/upload?name=a.csv", data=b"a,b").status_code == 403
    assert client.get("/data/fit").status_code == 403
    acts = list(acts_of_the_data_page(client, Library().key_of(study_path)))
    assert len(acts) >= 10
    for act in acts:
        assert "read-only" in client.post("/_dash-update-component", json=act).text, act["inputs"]
    assert files_under(tmp_path) == before


@pytest.mark.parametrize("prefix", ["/", "/tools/elaan/"])
def test_an_upload_needs_the_pages_cookie_and_stays_in_its_folder(study_path, tmp_path, prefix):
    client = create_app(study_path, prefix=prefix, allow_uploads=True).server.test_client()
    address = f"{prefix}data/upload?name=../../../recent.json"
    client.set_cookie(COOKIE, "../studies", path=prefix)
    assert client.post(address, data=b"a,b").status_code == 400
    client.get(f"{prefix}_dash-layout")
    assert client.post(address, data=b"a,b").status_code == 204
    own = tmp_path / "home/uploads" / client.get_cookie(COOKIE, path=prefix).value
    assert (own / "files/recent.json").read_bytes() == b"a,b"
    assert all(own in path.parents for path in files_under(tmp_path / "home"))


def test_an_uploaded_study_is_checked_and_listed_once(study_path, small_study, tmp_path):
    client = create_app(study_path, allow_uploads=True).server.test_client()
    client.set_cookie(COOKIE, TOKEN)
    save_study(small_study.attach(name="Sent"), tmp_path / "sent")
    whole = (tmp_path / "sent").read_bytes()
    spoilt = whole[:2000] + bytes(50_000) + whole[52_000:]
    for data in (whole[:-100], spoilt):
        answer = client.post("/data/upload?name=sent.elaan", data=data)
        assert answer.status_code == 400 and "sent.elaan is damaged" in answer.text
    assert "was added" in client.post("/data/upload?name=sent.zip", data=whole).text
    assert "already" in client.post("/data/upload?name=again.elaan", data=whole).text
    kept = files_under(tmp_path / "home")
    assert [data for path, data in kept.items() if path.name != "recent.json"] == [whole]


def test_a_study_from_elsewhere_leaves_the_list_and_keeps_its_file(study_path):
    library = Library()
    library.mark_recent(study_path)
    library.remove(library.key_of(study_path))
    assert study_path.exists() and [entry.key for entry in library.entries()] == ["demo"]


def test_downloads_go_by_key_alone(study_path):
    client = create_app(study_path).server.test_client()
    key = Library().key_of(study_path)
    with client.get(f"/data/studies/{key}") as response:
        assert response.data == study_path.read_bytes()
    assert client.get(f"/data/reports/{key}").json["rows"] == 200
    for other in ("small.elaan", "demo"):
        assert client.get(f"/data/studies/{other}").status_code == 404
        assert client.get(f"/data/reports/{other}").status_code == 404
