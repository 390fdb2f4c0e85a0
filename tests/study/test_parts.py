import gc
import stat
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from elaan import load_study
from elaan.analysis.groups import by_covariate
from elaan.areas.comparison import compare_areas
from elaan.errors import ElaanError
from elaan.maps.tile_sets import land_tiles
from elaan.outreach.columns import column_facts
from elaan.places.nearby import near
from elaan.study.attaching import with_districts
from elaan.study.stability import Stability
from elaan.study.storage import save_study
from elaan.workspace.library import Library


def indexes(study):
    return [near(study.places), land_tiles(study), column_facts(study), study.opening().model]


def assert_same(first, second):
    assert list(map(id, first)) == list(map(id, second))


@pytest.fixture
def path(small_study, tmp_path):
    save_study(small_study, tmp_path / "shared.elaan")
    return tmp_path / "shared.elaan"


def server(path):
    library = Library(path.parent / "home", opened=path)
    return library, library.default_key()


def test_browsing_evicts_no_index(demo_study):
    before = indexes(demo_study)
    for position in range(300):
        by_covariate(demo_study, position % demo_study.X.shape[1])
        demo_study.remember(("browsed", position), object)
    assert_same(indexes(demo_study), before)


def test_a_change_keeps_the_other_parts_caches_and_leaves_nothing_stale(demo_study):
    old = demo_study.attach(name="Old")
    before, districts = indexes(old), old.overlays.districts
    assert len(compare_areas(old.opening(), "districts").division) == len(districts.names)
    new = with_districts(old.attach(name="New"), districts.take([0, 1]))
    assert_same(indexes(new), before)
    assert len(compare_areas(new.opening(), "districts").division) == 2
    gone = weakref.ref(old)
    del old
    gc.collect()
    assert gone() is None


def test_another_servers_change_is_read_without_the_fit(path):
    (ours, key), (theirs, _) = server(path), server(path)
    before = ours.get(key)
    theirs.rename(key, "Theirs")
    after = ours.get(key)
    assert after.name == "Theirs"
    assert_same(
        [after.places, after.fit, column_facts(after)],
        [before.places, before.fit, column_facts(before)],
    )


def test_servers_that_change_a_study_at_once_lose_nothing(path):
    servers = [server(path) for _ in range(2)]

    def change(turn):
        library, key = servers[turn % 2]
        if turn == 3:
            library.rename(key, "Renamed")
        measured = {f"structure {turn}": Stability.of_splits([[]])}
        library.update(key, lambda study: study.with_stability(measured))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(change, range(12)))
    study = load_study(path)
    assert (study.name, len(study.attachments.stability)) == ("Renamed", 12)


def test_renaming_keeps_a_file_private_and_spares_a_read_only_one(path):
    library, key = server(path)
    path.chmod(0o600)
    library.rename(key, "Private")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    path.chmod(0o444)
    with pytest.raises(ElaanError, match=r"shared\.elaan: the file is read-only"):
        library.rename(key, "Changed")
    assert load_study(path).name == "Private"
