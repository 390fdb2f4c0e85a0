import shutil
import subprocess
import sys
import threading
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from elaan import load_study
from elaan.data.demo import demo_frame
from elaan.data.options import ReadOptions
from elaan.errors import ElaanError
from elaan.progress import Step
from elaan.workspace.column_list import with_new_role
from elaan.workspace.jobs import Jobs
from elaan.workspace.library import Library
from elaan.workspace.recipes import Recipe, fit_recipe


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "home")


@pytest.fixture
def recipe(tmp_path):
    demo_frame(300, 9, 0).to_csv(tmp_path / "rates.csv", index=False)
    return Recipe("Rates", (tmp_path / "rates.csv",))


def wait_for(jobs, owner, state):
    deadline = time.monotonic() + 120
    while (status := jobs.status(owner)).state != state:
        assert status.active, status
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return status


def endless(progress):
    while True:
        progress(Step("Working"))
        time.sleep(0.005)


@pytest.mark.parametrize("adjust_for_place", [False, True])
def test_an_early_study_is_used_and_changed_then_finished_into_the_usual_one(
    library, recipe, monkeypatch, tmp_path, adjust_for_place
):
    recipe = replace(recipe, adjust_for_place=adjust_for_place)
    usual = fit_recipe(Library(tmp_path / "other"), recipe).study
    monkeypatch.setattr("elaan.workspace.recipes.EARLY_FROM_ROWS", 100)
    jobs = Jobs(library)

    def stop_once_usable(progress):
        def report(step):
            progress(step)
            if step.usable:
                jobs.cancel("me")

        return fit_recipe(library, recipe, report)

    jobs.start("me", "Rates", stop_once_usable)
    fit_threads_end()
    key = jobs.status("me").study_key
    early, version = load_study(library.path_of(key)), library.version(key)
    assert (early.is_early, list(early.fits)) == (True, ["hierarchy"])
    assert "Boosted trees" not in early.baselines

    kept = fit_recipe(library, recipe, lambda step: step.usable and library.rename(key, "Mine"))
    whole = load_study(kept.path)
    assert (whole.name, whole.is_early, kept.reused) == ("Mine", False, False)
    assert library.version(key).fit == version.fit
    assert library.version(key).details != version.details
    assert (list(whole.fits), list(whole.baselines)) == (list(usual.fits), list(usual.baselines))
    for structure in usual.fits:
        np.testing.assert_array_equal(whole.at(structure).upper, usual.at(structure).upper)


def fit_threads_end():
    for thread in threading.enumerate():
        if thread.name == "elaan-task":
            thread.join(60)
            assert not thread.is_alive()


def test_a_fit_draws_its_curves_and_comes_back_from_the_cache(library, recipe, tmp_path):
    jobs = Jobs(library)
    jobs.start("ana", "Rates", partial(fit_recipe, library, recipe))
    first = wait_for(jobs, "ana", "done")
    assert not first.reused
    assert set(first.curves) == set(library.get(first.study_key).paths)

    copy = Recipe("Again", (shutil.copy(recipe.tables[0], tmp_path / "renamed.csv"),))
    jobs.start("ben", "Again", partial(fit_recipe, library, copy))
    second = wait_for(jobs, "ben", "done")
    assert (second.reused, second.study_key, second.curves) == (True, first.study_key, {})


def test_the_same_files_take_the_typed_name_and_the_roles_on_screen(library, recipe):
    first = fit_recipe(library, recipe)
    named = replace(recipe, name="Doña Ana", is_name_chosen=True)
    second = fit_recipe(library, named)
    assert second.reused and second.path.name.startswith("doña-ana-")
    assert [load_study(kept.path).name for kept in (first, second)] == [recipe.name, "Doña Ana"]
    assert fit_recipe(library, named).path == second.path

    column = first.study.table.columns[0]
    library.remove(library.key_of(first.path))
    library.update(
        library.key_of(second.path), partial(with_new_role, name=column.name, role="vacancy")
    )
    third = fit_recipe(library, named)
    assert third.study.table.columns[0].meaning == column.meaning
    assert load_study(second.path).table.columns[0].meaning.role == "vacancy"


def test_a_cancelled_job_that_hangs_does_not_hold_the_queue(library, recipe):
    jobs, remote, asked = Jobs(library), threading.Event(), threading.Event()
    jobs.start("ana", "Fetch", lambda progress: asked.set() or remote.wait(120))
    assert asked.wait(60)
    jobs.start("ben", "Rates", lambda progress: fit_recipe(library, replace(recipe, name=" ")))
    jobs.cancel("ana")
    assert "needs a name" in wait_for(jobs, "ben", "failed").refusal
    remote.set()


def test_any_other_content_or_setting_is_another_fit(recipe, tmp_path):
    other = tmp_path / "other.csv"
    other.write_bytes(recipe.tables[0].read_bytes() + b"\n")
    options = {"target": "a", "households": "a", "sheet": "a", "labels": other}
    options |= {"missing": ("9",), "exclude": ("a",), "states": ("08",)}
    recipes = [
        recipe,
        replace(recipe, tables=(other,)),
        replace(recipe, boundaries=(other,)),
        replace(recipe, adjust_for_place=True),
        *(replace(recipe, options=ReadOptions(**{key: value})) for key, value in options.items()),
    ]
    assert len({each.fingerprint() for each in recipes}) == len(recipes)


def test_other_code_is_another_fit(recipe, monkeypatch):
    before = recipe.fingerprint()
    monkeypatch.setattr("elaan.workspace.recipes.code_key", lambda: "changed")
    assert recipe.fingerprint() != before


def test_a_fit_cancelled_inside_the_solver_stops_and_saves_nothing(library, recipe):
    jobs, later = Jobs(library), []

    def work(progress):
        def cancel_at_the_first_curve(step):
            if step.curve:
                jobs.cancel("ana")
                later.append(step)
            progress(step)

        return fit_recipe(library, recipe, cancel_at_the_first_curve)

    jobs.start("ana", "Rates", work)
    wait_for(jobs, "ana", "cancelled")
    fit_threads_end()
    assert len(later) == 1
    assert list((library.folder / "studies").iterdir()) == []


def test_fits_take_turns_and_only_an_owner_cancels_theirs(library):
    jobs = Jobs(library)
    jobs.start("ana", "First", endless)
    wait_for(jobs, "ana", "running")
    jobs.start("ana", "A second click", endless)
    jobs.start("ben", "Second", endless)
    jobs.cancel("stranger")
    jobs.dismiss("ana")
    time.sleep(0.05)
    assert (jobs.status("ana").name, jobs.status("ana").state) == ("First", "running")
    assert (jobs.status("ben").state, jobs.status("stranger")) == ("waiting", None)
    jobs.cancel("ana")
    wait_for(jobs, "ben", "running")
    jobs.cancel("ben")
    fit_threads_end()


@pytest.mark.parametrize(
    ("error", "told"),
    [
        (ElaanError("No room on the disk."), "No room on the disk."),
        (MemoryError(), "out of memory"),
        (KeyError("/some/path"), "fault in ELAAN itself"),
    ],
)
def test_a_failure_becomes_a_message(library, error, told):
    def fail(progress):
        raise error

    jobs = Jobs(library)
    jobs.start("ana", "Rates", fail)
    refusal = wait_for(jobs, "ana", "failed").refusal
    assert told in refusal
    assert "/some/path" not in refusal


QUIT_DURING_A_FIT = """
import threading
from concurrent.futures import ThreadPoolExecutor
from elaan.progress import Step
from elaan.workspace.jobs import Jobs
from elaan.workspace.library import Library

def grow_trees(progress):
    growing.set()
    while not threading.Event().wait(0.01):
        progress(Step("Growing"))

growing, pool = threading.Event(), ThreadPoolExecutor(1)
Jobs(Library()).start("ana", "Rates", lambda progress: pool.submit(grow_trees, progress).result())
growing.wait()
"""


def test_quitting_does_not_wait_for_a_fit():
    command = [sys.executable, "-c", QUIT_DURING_A_FIT]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, "")


def test_the_queue_is_bounded_and_in_order_and_a_cancelled_fit_leaves_it(library):
    jobs, gate, order = Jobs(library), threading.Event(), []

    def work(owner, progress):
        order.append(owner)
        gate.wait()
        raise ElaanError("Over.")

    for owner in "12345678":
        jobs.start(owner, "Rates", partial(work, owner))
    with pytest.raises(ElaanError, match="Too many"):
        jobs.start("9", "Rates", endless)
    for owner in "23":
        jobs.cancel(owner)
    for owner in "92":
        jobs.start(owner, "Rates", partial(work, owner))
    gate.set()
    fit_threads_end()
    assert "".join(order) == "14567892"


def test_after_a_restart_only_a_fit_that_was_cut_off_is_reported(library):
    jobs = Jobs(library)
    jobs.start("ben", "Failed", lambda progress: 1 / 0)
    wait_for(jobs, "ben", "failed")
    for owner in ("ana", "cal"):
        jobs.start(owner, "Rates", endless)
    jobs.cancel("cal")
    jobs._quit()
    fit_threads_end()
    restarted = Jobs(library)
    assert (restarted.status("ben"), restarted.status("cal")) == (None, None)
    status = restarted.status("ana")
    assert (status.name, status.state) == ("Rates", "failed")
    assert "restarted" in status.refusal
    restarted.dismiss("ana")
    assert restarted.status("ana") is Jobs(library).status("ana") is None
