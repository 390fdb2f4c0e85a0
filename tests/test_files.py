import os
import subprocess
import sys

import pytest

from elaan.files import atomic_write, shell_quoted

KILLED = """
import os, pathlib, sys
from elaan.files import atomic_write
with atomic_write(pathlib.Path(sys.argv[1])) as partial:
    partial.write_text("half")
    os._exit(1)
"""


def write(path):
    with atomic_write(path) as partial:
        partial.write_text("whole")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.skipif(os.name == "nt", reason="Windows goes by age")
def test_the_next_write_clears_what_a_killed_one_left(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "first.gpkg"], check=False)
    assert len(names(tmp_path)) == 1
    write(tmp_path / "second.csv")
    assert names(tmp_path) == ["second.csv"]


def test_a_write_under_way_and_the_users_own_files_are_left(tmp_path):
    elsewhere, old = ".partial-0123456789ab-00000000-999999999.csv", ".partial-0123456789ab.csv"
    for name in (elsewhere, old, ".partial-notes"):
        (tmp_path / name).touch()
    for name in (old, ".partial-notes"):
        os.utime(tmp_path / name, (0, 0))
    with atomic_write(tmp_path / "slow.csv") as partial:
        partial.write_text("half")
        write(tmp_path / "quick.csv")
    assert names(tmp_path) == [elsewhere, ".partial-notes", "quick.csv", "slow.csv"]


@pytest.mark.skipif(os.name == "nt", reason="Needs a POSIX shell")
@pytest.mark.parametrize("name", ["a.elaan", "My study.elaan", "it's $HOME & (ñ)*.elaan", "-x"])
def test_a_shell_reads_a_quoted_path_back(tmp_path, name):
    (tmp_path / name).write_text("found")
    command = f"cat {shell_quoted(name)}"
    assert subprocess.check_output(command, shell=True, cwd=tmp_path) == b"found"


def test_windows_gets_double_quotes_and_keeps_its_backslashes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell_quoted(r"C:\data\ohio.elaan") == r"C:\data\ohio.elaan"
    assert shell_quoted(r"C:\Users\Ana O'Neil\a&b.elaan") == '"C:\\Users\\Ana O\'Neil\\a&b.elaan"'
