"""The labels file's `direction`, from the command to the saved study."""

import signal
import sys

import numpy as np
import pandas as pd
import pytest

import app
from elaan import ElaanError, load_study
from elaan.data.reading import ReadOptions, read_tables


@pytest.fixture
def files(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.uniform(0, 40, (240, 2)).round(2), columns=["pct_poor", "pct_old"])
    rate = 70 - table["pct_poor"] / 2 + 6 * np.sin(table["pct_poor"] / 4) + table["pct_old"] / 3
    table.assign(
        GEOID=[f"51059{i:04d}00" for i in range(240)],
        response_rate=(rate + rng.normal(size=240)).round(1),
        kind=rng.choice(["town", "farm", "city"], 240),
    ).to_csv(tmp_path / "table.csv", index=False)

    def labelled(rows):
        (tmp_path / "labels.csv").write_text(f"name,direction\n{rows}\n", "utf-8")
        return tmp_path / "table.csv", tmp_path / "labels.csv"

    return labelled


def test_every_model_of_a_saved_study_keeps_a_direction(files, tmp_path, monkeypatch):
    table, labels = files("PCT_POOR,−1\npct_old,")
    arguments = ["fit", table, "--labels", labels, "--out", tmp_path / "out.elaan"]
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(sys, "argv", ["elaan", *map(str, arguments)])
    with pytest.raises(SystemExit) as stop:
        app.main()
    assert not stop.value.code
    study = load_study(tmp_path / "out.elaan")
    assert study.table.directions == {0: -1}
    rows = study.table.covariates.to_numpy()[[0] * 200]
    rows[:, 0] = np.linspace(-5, 45, 200)
    for fit in study.fits.values():
        steps = np.diff(fit.path.predict_all(rows))
        assert steps.max() < 1e-9 and steps[fit.path.best].sum() < -10


def test_a_direction_for_no_column_is_warned_of(files):
    table, labels = files("pct_por,lowers\npct_old,raises")
    read = read_tables([table], ReadOptions(labels=labels))
    assert read.directions == {1: 1}
    assert [n.items for n in read.notes if "Check the spelling" in n.text] == [("pct_por",)]


@pytest.mark.parametrize(
    ("row", "message"),
    [("pct_poor,-", "labels.csv, row 2: direction cannot be “-”"), ("kind,1", "kind cannot have")],
)
def test_a_bad_direction_is_refused(files, row, message):
    table, labels = files(row)
    with pytest.raises(ElaanError, match=message):
        read_tables([table], ReadOptions(labels=labels))
