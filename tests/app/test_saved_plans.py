"""Saved plans, through the routes that the page uses."""

import io
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from werkzeug.test import Client

from app import create_app
from callbacks.plans import plan_of
from callbacks.progress.page import progress_of
from elaan import load_study
from elaan.outreach.plan import PlanRequest, make_plan
from elaan.study.storage import save_study
from elaan.workspace.library import Library
from layouts.state.view import View


class Server:
    def __init__(self, path, allow_uploads=True):
        self.path, self.app = path, create_app(path, allow_uploads=allow_uploads)
        self.library = Library(opened=path)
        self.key = self.library.default_key()

    def get(self, route, **keys):
        return Client(self.app).get(route, query_string=keys)

    def post(self, route, **body):
        return Client(self.app).post(route, json=body)

    def save(self, name="North", **keys):
        answer = self.post("/plans", name=name, keys={"places": "all", "capacity": 6, **keys}).json
        return answer.get("refusal") or self.library.plans(self.key).get(answer["opens"]["plan"])

    def mark(self, plan, at, field, value, **more):
        mark = {"geoid": plan.geoids[at], "field": field, "value": value, **more}
        return self.post(f"/plans/{plan.id}/marks", **mark)

    def file(self, plan, **keys):
        lines = self.get("/download/plan.csv", plan=plan.id, **keys).data.splitlines()
        start = next(at for at, line in enumerate(lines) if "name" in json.loads(line)) + 1
        return pd.read_csv(io.BytesIO(b"\n".join(lines[start:])), dtype={"GEOID": str})

    def download(self, path):
        with self.get(f"/data/studies/{self.key}") as answer:
            path.write_bytes(answer.data)
        return path


@pytest.fixture
def server(demo_study_path, tmp_path, monkeypatch):
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path / "home"))
    return Server(shutil.copyfile(demo_study_path, tmp_path / "study.elaan"))


def test_a_saved_plan_keeps_its_tracts_and_marks_through_a_restart_and_a_move(server, demo_study):
    before, plan = server.path.read_bytes(), server.save()
    rows = make_plan(demo_study.opening(), PlanRequest(("all",), capacity=6)).rows
    server.mark(plan, 1, "team", "<b>Red")
    server.mark(plan, 1, "note", "=1+1")
    server.mark(plan, 2, "status", "Done")
    assert server.path.read_bytes() == before

    moved = Server(server.path.rename(server.path.with_name("renamed.elaan")))
    moved.mark(plan, 0, "status", "Started")
    frame = moved.file(plan, size=0)
    assert frame["GEOID"].tolist() == demo_study.geoids[rows].tolist()
    assert frame["status"].tolist() == ["Started", "To do", "Done", "To do", "To do", "To do"]
    assert frame.loc[1, ["team", "field_note"]].tolist() == ["<b>Red", "'=1+1"]
    for what in ("plan", "sheets"):
        page = moved.get(f"/print/{what}", plan=plan.id, team="<b>Red").text
        assert "&lt;b&gt;Red" in page and "=1+1" in page and "<b>" not in page
        assert "Only 1 of the plan" in page and plan.geoids[0] not in page


def test_plans_travel_in_a_download_and_a_read_only_server_takes_no_change(
    server, tmp_path, monkeypatch
):
    plan, other = server.save(), server.save("South")
    server.mark(plan, 0, "status", "Done")
    copy = server.download(tmp_path / "copy.elaan")
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path / "elsewhere"))

    shown = Server(copy, allow_uploads=False)
    assert shown.file(plan)["status"][0] == "Done"
    changes = shown.mark(plan, 0, "status", "To do"), shown.post(f"/plans/{plan.id}/delete")
    assert {answer.status_code for answer in (*changes, shown.post("/plans"))} == {403}
    assert not (tmp_path / "elsewhere" / "plans.sqlite").exists()

    theirs = Server(copy)
    theirs.mark(plan, 1, "status", "Done")
    theirs.post(f"/plans/{other.id}/delete")
    theirs.post(f"/plans/{plan.id}/name", name="Ours")
    (back,) = load_study(theirs.download(tmp_path / "back.elaan")).attachments.plans
    assert (back.name, back.n_done) == ("Ours", 2)


def test_people_who_mark_at_once_lose_nothing(server):
    plan = server.save(capacity=12)
    marks = [(at, *mark) for at in range(12) for mark in (("status", "Done"), ("team", f"T{at}"))]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda mark: server.mark(plan, *mark), marks))
        list(pool.map(lambda text: server.mark(plan, 0, "note", text, was=""), ["dog", "gate"]))
    kept = server.get(f"/plans/{plan.id}/marks").json["marks"]
    assert sorted(kept[plan.geoids[0]].pop("note").split(" / ")) == ["dog", "gate"]
    assert kept == {g: {"status": "Done", "team": f"T{at}"} for at, g in enumerate(plan.geoids)}


def test_a_new_plan_can_leave_out_what_others_hold_but_keeps_its_side_of_a_border(server):
    def new(**keys):
        return plan_of(View(server.library, {"unheld": 1, "capacity": 999, **keys}))

    wards = {f"d{n}": new(places=f"d{n}") for n in range(6)}
    server.save(places="d1", capacity=999)
    assert new(places="d1").size == 0
    cut = set(wards.pop("d1").rows)
    assert any(cut & set(plan.rows) for plan in wards.values())
    assert all(new(places=code).size == plan.size for code, plan in wards.items())


def test_a_saved_plan_is_followed_as_the_place_that_it_covers(counted_study, tmp_path, monkeypatch):
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path))
    save_study(counted_study, tmp_path / "counted.elaan")
    server = Server(tmp_path / "counted.elaan")
    plan = server.save(places="d1", capacity=999)
    assert min(plan.inside) < 0.9
    keys = {"plan": plan.id, "places": "d2"}, {"places": "d1"}
    saved, ward = (progress_of(View(server.library, each)) for each in keys)
    assert saved.name == "“North”"
    assert saved.tally.so_far == pytest.approx(ward.tally.so_far)


def test_what_cannot_be_saved_is_refused_in_words(server):
    plan = server.save()
    assert "already a plan named" in server.save(" north ")
    assert "needs a name" in server.save(" ")
    assert "empty" in server.save("None", places="")
    assert "status of To do" in server.mark(plan, 0, "status", "Maybe").json["refusal"]
    assert "at most 2,000" in server.mark(plan, 0, "note", "x" * 2001).json["refusal"]
    assert "no usable" in server.mark(plan, 0, "note", 7).json["refusal"]
    server.post(f"/plans/{plan.id}/delete")
    assert "deleted" in server.mark(plan, 0, "status", "Done").json["refusal"]
    assert server.get("/print/plan", plan=plan.id, places="all").status_code == 404
    (server.library.folder / "plans.sqlite").write_text("not a database" * 99)
    assert "plans.sqlite" in server.post("/plans", name="A", keys={"places": "all"}).json["refusal"]
