import errno
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elaan import ElaanError, load_study
from elaan.study.fitting import build_study
from elaan.study.stability import Stability
from elaan.study.storage import change_study, read_summary, rename_study, save_study


@pytest.fixture
def saved(small_study, tmp_path):
    save_study(small_study, tmp_path / "small.elaan")
    return tmp_path / "small.elaan"


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as old:
        members = {member: old.read(member) for member in old.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as new:
        for member, data in members.items():
            new.writestr(member, data)


def test_a_study_comes_back_whole(demo_study, demo_study_path):
    study = load_study(demo_study_path)
    pd.testing.assert_frame_equal(study.tracts, demo_study.tracts)
    pd.testing.assert_frame_equal(study.table.covariates, demo_study.table.covariates)
    np.testing.assert_array_equal(study.split, demo_study.split)
    np.testing.assert_array_equal(study.geography.centres, demo_study.geography.centres)
    assert (study.table.notes, study.provenance) == (demo_study.table.notes, demo_study.provenance)
    assert study.table.columns == demo_study.table.columns
    for structure, path in demo_study.paths.items():
        before, after = demo_study.at(structure), study.at(structure)
        assert study.paths[structure].points == path.points
        np.testing.assert_array_equal(after.lower, before.lower)
        np.testing.assert_array_equal(after.model.predict(study.X), before.model.predict(study.X))
    for name, baseline in demo_study.baselines.items():
        np.testing.assert_array_equal(study.baselines[name].predicted, baseline.predicted)


def test_a_name_and_stability_can_be_added_without_touching_the_fit(saved, small_study):
    rename_study(saved, "<b>Doña Ana</b>")
    splits = Stability.of_splits([[(1,)], [(1,), (0, 2)], [(1,)], []])
    change_study(saved, lambda study: study.with_stability({"main": splits}))
    study = load_study(saved)
    assert read_summary(saved).name == study.name == "<b>Doña Ana</b>"
    assert [study.stability("main").share(effect) for effect in [(1,), (0, 2)]] == [0.75, 0.25]
    np.testing.assert_array_equal(study.at().predicted, small_study.at().predicted)


@settings(max_examples=25)
@given(st.floats(0.01, 0.999))
def test_a_study_cut_anywhere_is_refused(demo_study_path, share):
    data, cut = demo_study_path.read_bytes(), demo_study_path.with_name("cut.elaan")
    cut.write_bytes(data[: int(share * len(data))])
    with pytest.raises(ElaanError, match=r"cut\.elaan is damaged or cut short"):
        load_study(cut)


def test_one_changed_byte_is_noticed(saved):
    with zipfile.ZipFile(saved) as contents:
        position = contents.getinfo("fits/main/predictions.parquet").header_offset + 500
    data = bytearray(saved.read_bytes())
    data[position] ^= 1
    saved.write_bytes(data)
    with pytest.raises(ElaanError, match="damaged"):
        load_study(saved)


def test_foreign_and_newer_files_are_named(saved, tmp_path):
    (tmp_path / "table.csv").write_text("GEOID,rate\n")
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as other:
        other.writestr("study.json", "[]")
    for name in ("table.csv", "other.zip"):
        with pytest.raises(ElaanError, match=f"{name} is not an ELAAN study"):
            load_study(tmp_path / name)
    rewrite(saved, "study.json", lambda data: json.dumps(json.loads(data) | {"format": 99}))
    with pytest.raises(ElaanError, match=r"format 99.*Upgrade"):
        load_study(saved)


def test_a_pickle_inside_a_study_is_never_run(saved, tmp_path):
    class Toucher:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    pickled = io.BytesIO()
    np.save(pickled, np.array([Toucher()]), allow_pickle=True)
    rewrite(saved, "baselines/0.npy", lambda _: pickled.getvalue())
    with pytest.raises(ElaanError, match="damaged"):
        load_study(saved)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("fault", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left"), ElaanError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_save_leaves_the_earlier_study_whole(saved, demo_study, monkeypatch, fault, seen):
    before, write = saved.read_bytes(), zipfile.ZipFile.writestr

    def fail_midway(self, name, *arguments, **keywords):
        if name.startswith("fits/"):
            raise fault
        write(self, name, *arguments, **keywords)

    monkeypatch.setattr(zipfile.ZipFile, "writestr", fail_midway)
    with pytest.raises(seen):
        save_study(demo_study, saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_a_large_study_works_out_the_predictions_that_it_does_not_store(
    small_table, tmp_path, monkeypatch
):
    study = build_study(small_table, structures=["main", "hierarchy"], adjust_for_place=True)
    monkeypatch.setattr("elaan.study.storage._MANY_ROWS", 100)
    save_study(study, tmp_path / "large.elaan")
    stored = [
        name
        for name in zipfile.ZipFile(tmp_path / "large.elaan").namelist()
        if "predictions" in name
    ]
    assert stored == ["fits/hierarchy/predictions.parquet"]
    for structure, fit in load_study(tmp_path / "large.elaan").fits.items():
        np.testing.assert_array_equal(fit.predictions, study.predictions(structure))
