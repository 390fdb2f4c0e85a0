import re
import shutil
from functools import partial

import pytest

from elaan.data.demo import DEMO_NAME, write_demo
from elaan.errors import ElaanError
from elaan.study.storage import rename_study, save_study
from elaan.workspace import demo as demo_module
from elaan.workspace import study_file
from elaan.workspace.library import DEMO_KEY, Library


@pytest.fixture
def keep(small_study, tmp_path):
    def save(name, path=None):
        path = path or Library(tmp_path / "home").place_for(name)
        save_study(small_study, path)
        rename_study(path, name)
        return path

    return save


@pytest.fixture
def home(tmp_path):
    return tmp_path / "home"


@pytest.fixture
def demo_fits(monkeypatch, small_study):
    """Counts the demo's fits, each of which is answered with a small study."""
    fits = []
    monkeypatch.setattr(demo_module, "write_demo", partial(write_demo, n_tracts=60))
    monkeypatch.setattr(demo_module, "fit_study", lambda *_, **k: fits.append(k) or small_study)
    monkeypatch.setattr(demo_module, "with_demo_overlays", lambda study: study)
    monkeypatch.setattr(demo_module, "with_demo_count", lambda study: study)
    return fits


def opens(library):
    return library.get(library.default_key()).name


def test_the_demo_is_fitted_once_and_again_only_if_damaged(home, demo_fits):
    library = Library(home)
    assert [(entry.key, entry.name) for entry in library.entries()] == [(DEMO_KEY, DEMO_NAME)]
    assert library.default_key() == DEMO_KEY
    assert demo_fits == []
    assert library.get(DEMO_KEY) is library.get(DEMO_KEY)
    Library(home).get(DEMO_KEY)
    assert [fit["fictional"] for fit in demo_fits] == [True]
    library.path_of(DEMO_KEY).write_bytes(b"PK cut short")
    Library(home).get(DEMO_KEY)
    assert len(demo_fits) == 2


def test_a_home_that_cannot_be_written_still_opens_the_demo(home, demo_fits, small_study):
    home.write_text("a file in the folder's place")
    library = Library(home)
    library.mark_recent(home)
    assert library.get(library.default_key()) is small_study


def test_the_latest_study_opens_wherever_it_was_saved(home, keep, tmp_path):
    Library(home).mark_recent(keep("Kept"))
    elsewhere = keep("Elsewhere", tmp_path / "with spaces & ñ.elaan")
    Library(home).mark_recent(elsewhere)
    assert opens(Library(home)) == "Elsewhere"
    assert all(re.fullmatch("[0-9a-z]+", entry.key) for entry in Library(home).entries())
    elsewhere.unlink()
    assert opens(Library(home)) == "Kept"


def test_a_new_study_does_not_change_what_other_visitors_open(home, keep):
    keep("First")
    library = Library(home)
    assert opens(library) == "First"
    library.mark_recent(keep("Second"))
    assert opens(library) == "First"
    assert [entry.name for entry in library.entries()] == ["Second", "First", DEMO_NAME]


def test_a_damaged_study_is_listed_with_its_message_and_passed_over(home, keep):
    keep("Whole")
    broken = keep("Broken")
    Library(home).mark_recent(broken)
    broken.write_bytes(broken.read_bytes()[:500])
    library = Library(home)
    entry = library.entries()[0]
    assert "damaged" in entry.refusal
    assert opens(library) == "Whole"
    with pytest.raises(ElaanError, match="damaged"):
        library.get(entry.key)


def test_a_study_damaged_past_its_summary_is_passed_over_too(home, keep):
    keep("Whole")
    broken = keep("Broken")
    Library(home).mark_recent(broken)
    data = broken.read_bytes()
    broken.write_bytes(data[: len(data) // 2] + bytes(999) + data[len(data) // 2 + 999 :])
    assert opens(Library(home)) == "Whole"


@pytest.mark.parametrize("text", ["", "{", "7", "[7]", '["\\u0000"]', '{"a": 1}'])
def test_a_mangled_memory_is_no_memory(home, keep, text):
    keep("Kept")
    (home / "recent.json").write_text(text)
    assert opens(Library(home)) == "Kept"


def test_keys_outlive_a_rename_and_a_move_of_the_folder(home, keep, tmp_path):
    library = Library(home)
    key = library.key_of(keep("Before"))
    assert library.get(key).name == "Before"
    library.rename(key, "  After\n<b>all</b> ")
    assert library.get(key).name == "After <b>all</b>"
    assert Library(shutil.move(home, tmp_path / "moved")).get(key).name == "After <b>all</b>"


def test_a_key_is_never_a_path(home, keep):
    path = keep("Kept")
    for key in (str(path), path.name, path.stem, "../studies/Kept", ""):
        with pytest.raises(ElaanError, match="not here"):
            Library(home).get(key)


def test_read_only_offers_the_opened_study_alone_and_changes_nothing(home, keep, tmp_path):
    private = Library(home).key_of(keep("Private"))
    library = Library(home, keep("Public", tmp_path / "public.elaan"), read_only=True)
    assert [entry.name for entry in library.entries()] == ["Public"]
    assert private not in library
    with pytest.raises(ElaanError, match="read-only"):
        library.rename(library.default_key(), "Mine")
    with pytest.raises(ElaanError, match="read-only"):
        library.place_for("new")


def test_what_a_killed_fit_left_is_not_listed(home, keep):
    keep("Kept").with_name(".partial-0.elaan").write_bytes(b"PK")
    assert len(Library(home).entries()) == 2


def test_other_code_fits_its_own_demo_and_clears_the_last(home, demo_fits, monkeypatch):
    Library(home).get(DEMO_KEY)
    monkeypatch.setattr(study_file, "code_key", lambda *_: "changed")
    library = Library(home)
    library.get(DEMO_KEY)
    assert len(demo_fits) == 2
    assert list((home / "demo").iterdir()) == [library.path_of(DEMO_KEY)]


def test_a_change_made_here_is_kept_without_a_reload_and_is_the_same_fit(home, keep, monkeypatch):
    library = Library(home)
    key = library.key_of(keep("Before"))
    before, fit = library.version(key), library.get(key).fit
    changed = library.update(key, lambda study: study.attach(opens_on="best"))
    assert library.get(key) is changed
    library.rename(key, "After")
    library.path_of(key).touch()
    assert library.get(key).fit is fit
    assert library.version(key).fit == before.fit
    assert library.version(key).details != before.details
    fresh = Library(home)
    assert (fresh.get(key).name, fresh.get(key).opens_on) == ("After", "best")
    assert fresh.version(key) == library.version(key)


def test_a_change_is_never_written_into_a_study_that_took_its_place(home, keep, demo_study_path):
    library = Library(home)
    path = keep("Before")

    def change(study):
        shutil.copy(demo_study_path, path)
        return study

    with pytest.raises(ElaanError, match="replaced"):
        library.update(library.key_of(path), change)
    assert path.read_bytes() == demo_study_path.read_bytes()


def test_a_study_replaced_while_it_loads_gets_its_own_version(
    home, keep, demo_study_path, monkeypatch
):
    path, load = keep("Before"), study_file.load_study
    monkeypatch.setattr(study_file, "load_study", lambda p: load(shutil.copy(demo_study_path, p)))
    library = Library(home)
    assert library.version(library.key_of(path)) == study_file.read_version(demo_study_path)


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("std::bad_alloc")])
def test_lack_of_memory_is_not_damage(home, keep, demo_fits, monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    Library(home).get(DEMO_KEY)
    path = keep("Large")
    monkeypatch.setattr("pandas.read_parquet", fail)
    # Each of these passes over, or replaces, a study that is damaged.
    library = Library(home)
    for act in (library.default_key, partial(library.get, DEMO_KEY)):
        with pytest.raises(ElaanError, match="not enough memory"):
            act()
    with pytest.raises(ElaanError, match="not enough memory"):
        study_file.load_if_whole(path)
    assert len(demo_fits) == 1
