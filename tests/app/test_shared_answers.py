import pytest

from app import create_app
from callbacks import map as map_callbacks
from elaan.study.storage import change_study


@pytest.fixture
def served(demo_study_path, tmp_path, monkeypatch):
    """The study's path, what asks for the map, and the scenes that were worked out."""
    path, drawn, scene = tmp_path / "s.elaan", [], map_callbacks.scene
    path.write_bytes(demo_study_path.read_bytes())
    monkeypatch.setattr(map_callbacks, "scene", lambda *a, **k: drawn.append(1) or scene(*a, **k))
    client = create_app(path).server.test_client()
    listed = client.get("/_dash-dependencies").json
    callback = next(each for each in listed if "map-subject.children" in each["output"])
    parts = [part.rsplit(".", 1) for part in callback["output"].strip(".").split("...")]

    def ask(host="localhost", **keys):
        body = {
            "output": callback["output"],
            "outputs": [
                {"id": {"scene": "map"} if "{" in name else name, "property": prop}
                for name, prop in parts
            ],
            "inputs": [callback["inputs"][0] | {"value": keys}],
            "state": [{"id": "in-view", "property": "data"}],
        }
        return client.post("/_dash-update-component", json=body, headers={"Host": host})

    return path, ask, drawn


def test_the_same_view_is_worked_out_once_until_the_study_changes(served):
    path, ask, drawn = served
    first, again = ask(size="5"), ask(size="5")
    assert (first.data, first.headers["Elaan-Edition"]) == (
        again.data,
        again.headers["Elaan-Edition"],
    )
    assert b"lowest" in first.data and len(drawn) == 1
    assert ask(size="9").data != first.data
    change_study(path, lambda study: study.attach(name="Another"))
    ask(size="5")
    assert len(drawn) == 3


def test_a_notice_is_not_shared_and_the_guard_still_stands(served):
    _, ask, drawn = served
    assert ask(size="many").data != ask(size="many").data
    ask(size="5")
    assert ask("elsewhere.example", size="5").status_code >= 400
    assert len(drawn) == 3
