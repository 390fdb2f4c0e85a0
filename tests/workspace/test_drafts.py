import errno
import io
import os
from pathlib import PureWindowsPath

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from elaan.data import limits
from elaan.errors import ElaanError
from elaan.workspace.drafts import Choices, Draft
from elaan.workspace.file_names import safe_name
from elaan.workspace.library import Library
from tests.data.boundaries.shapes import squares, tract_ids

ANA, BEN = "a" * 32, "b" * 32


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path)


def add(draft, name, data=b"GEOID,rate\n09001010100,70\n"):
    return draft.receive(name, io.BytesIO(data), len(data))


@given(st.text(max_size=200))
@example("../../recent.json")
@example("C:\\Users\\me\\rates.csv")
@example("NUL.csv")
@example(". .")
@example("ñ" * 200 + ".csv")
def test_any_name_becomes_one_plain_visible_file(name):
    safe = safe_name(name)
    assert PureWindowsPath(safe).parts == (safe,)
    assert safe.isprintable()
    assert safe == safe.strip(". ")
    assert safe.partition(".")[0].upper() != "NUL"
    assert len(safe.encode()) <= 121


def test_an_ordinary_name_is_kept():
    assert safe_name("Doña Ana (2019) #1.csv") == "Doña Ana (2019) #1.csv"


def test_each_file_gets_its_role_from_its_content(library):
    draft = Draft(library, ANA)
    add(draft, "rates.csv")
    add(draft, "groups.csv", b"GEOID,name,group\n09001010100,One,A\n")
    add(draft, "words.csv", b"name,label,group\nrate,The rate,Response\n")
    add(draft, "shapes.txt", squares(tract_ids()).to_json().encode())
    recipe = draft.recipe(Choices())
    assert [path.name for path in recipe.tables] == ["groups.csv", "rates.csv"]
    assert [path.name for path in recipe.boundaries] == ["shapes.txt"]
    assert recipe.options.labels.name == "words.csv"
    draft.set_role(draft.uploads()[2].key, "both")
    assert len(draft.recipe(Choices()).tables) == 3


def test_visitors_keep_their_own_files_and_choices(library):
    add(Draft(library, ANA), "rates.csv")
    Draft(library, ANA).choose(Choices(target="rate"))
    Draft(library, BEN).remove(Draft(library, ANA).uploads()[0].key)
    Draft(library, BEN).clear()
    assert Draft(library, BEN).uploads() == []
    assert len(Draft(library, ANA).uploads()) == 1
    assert Draft(library, ANA).choices().target == "rate"


def test_choices_outlast_the_table_that_is_replaced(library):
    draft = Draft(library, ANA)
    add(draft, "rates.csv")
    draft.choose(Choices(name="Mine", target="rate"))
    draft.remove(draft.uploads()[0].key)
    add(draft, "better.csv")
    assert draft.choices() == Choices(name="Mine", target="rate")
    draft.clear()
    assert draft.choices() == Choices()


def test_a_file_never_replaces_its_namesake(library):
    draft = Draft(library, ANA)
    assert add(draft, "data.csv", b"a,b\n1,2") == ""
    assert "DATA (2).csv" in add(draft, "DATA.csv", b"damaged")
    assert "already" in add(draft, "data.csv", b"damaged")
    for own in (b"one", b"two"):
        for name, data in (("t.dbf", b"same"), ("t.prj", b"same"), ("t.shp", own)):
            add(draft, name, data)
    kept = {upload.path.name: upload.path.read_bytes() for upload in draft.uploads()}
    assert (kept["data.csv"], kept["DATA (2).csv"]) == (b"a,b\n1,2", b"damaged")
    assert {"t (2).dbf", "t (2).prj", "t (2).shp"} < set(kept) and len(kept) == 8


def test_a_folder_that_became_read_only_is_explained(library, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    draft = Draft(library, ANA)
    add(draft, "rates.csv")
    for call in ("utime", "open", "unlink"):
        monkeypatch.setattr(os, call, refuse)
    key = draft.uploads()[0].key
    for act in (lambda: add(draft, "more.csv"), lambda: draft.remove(key), draft.clear):
        with pytest.raises(ElaanError, match=r"Read-only file system.*ELAAN_HOME"):
            act()


def test_a_cut_empty_or_oversized_upload_leaves_nothing(library, monkeypatch):
    draft = Draft(library, ANA)
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    for data, size, cause in ((b"ab", 9, "whole"), (b"", 0, "empty"), (b"a" * 101, 101, "limit")):
        with pytest.raises(ElaanError, match=cause):
            draft.receive("rates.csv", io.BytesIO(data), size)
    assert not [path for path in library.folder.rglob("*") if path.is_file()]


def test_old_uploads_are_deleted(library):
    add(Draft(library, ANA), "rates.csv")
    os.utime(library.folder / "uploads" / ANA, (0, 0))
    add(Draft(library, BEN), "rates.csv")
    assert [path.name for path in (library.folder / "uploads").iterdir()] == [BEN]
