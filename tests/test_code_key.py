import shutil

import pytest

from elaan import code_key as module


@pytest.fixture
def package(tmp_path, monkeypatch):
    # The hidden folder stands for .venv.
    copy = tmp_path / ".venv" / "elaan"
    shutil.copytree(module.PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(module, "PACKAGE", copy)
    return copy


fresh_key = module.code_key.__wrapped__


def touch(path):
    path.parent.mkdir(exist_ok=True)
    with path.open("ab") as file:
        file.write(b"\n")


def test_the_key_follows_the_solver_the_readers_their_data_and_their_libraries(
    package, monkeypatch
):
    keys = [fresh_key()]
    for name in ("model/solver/new.py", "data/reading.py", "data/ids/counties.csv", "text.py"):
        touch(package / name)
        keys.append(fresh_key())
    monkeypatch.setattr(module, "version", lambda library: "99")
    keys.append(fresh_key())
    assert len(set(keys)) == len(keys)


def test_the_key_ignores_caches_and_code_that_it_was_not_asked_about(package):
    before, with_plots = fresh_key(), fresh_key("plots/**/*")
    for name in ("model/__pycache__/kernels.nbi", "data/.DS_Store", "plots/palette.py"):
        touch(package / name)
    assert fresh_key() == before
    assert fresh_key("plots/**/*") != with_plots
