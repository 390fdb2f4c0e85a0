"""The commands, run as a user runs them."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import app
from elaan import load_study
from elaan.evaluation import repeats

ROOT = Path(__file__).parents[2]


def tracts(n=400):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.uniform(0, 60, (n, 3)).round(1), columns=["rent", "age", "noise"])
    rate = 80 - 0.4 * frame["rent"] + 5 * np.sin(frame["age"] / 10) + rng.normal(size=n)
    return frame.assign(
        GEOID=[f"0100{1 + 2 * (i % 2)}{i + 100:06d}" for i in range(n)],
        rate=rate.round(1).mask(frame.index < 5),
    )


@pytest.fixture
def elaan(monkeypatch, capsys, tmp_path):
    """Run a command line in an empty folder that holds tracts.csv; give (exit, out, err)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ELAAN_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    tracts().to_csv("tracts.csv", index=False)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["elaan", *line.split()])
        with pytest.raises(SystemExit) as stop:
            app.main()
        return stop.value.code, *capsys.readouterr()

    return run


FIT = "fit tracts.csv --target rate --structure main --out s.elaan"


def read(name):
    return pd.read_csv(name, dtype={"GEOID": str}).set_index("GEOID").sort_index()


def test_fit_export_and_predict_agree(elaan):
    code, out, err = elaan(FIT)
    assert (code, "ELAAN, main" in out, "Fitting" in err, "Fitting" in out) == (
        0,
        True,
        True,
        False,
    )
    assert elaan("export s.elaan --out all.csv")[0] == 0
    tracts().drop(columns="rate").iloc[::-7, ::-1].to_csv("new.csv", index=False)
    assert elaan("predict s.elaan new.csv --out scores.csv")[0] == 0

    exported, scores = read("all.csv"), read("scores.csv")
    assert list(exported.columns[:5]) == ["actual", "predicted", "lower", "upper", "split"]
    assert (exported["split"] == "unobserved").sum() == 5
    assert list(scores.columns) == ["predicted", "lower", "upper"]
    assert len(scores) == 58
    np.testing.assert_allclose(scores, exported.loc[scores.index, scores.columns], atol=1e-3)


def test_row_order_does_not_change_a_study_and_the_seed_does(elaan):
    tracts().sample(frac=1, random_state=1).to_csv("shuffled.csv", index=False)
    elaan(FIT)
    elaan("fit shuffled.csv --target rate --structure main --out same.elaan")
    elaan("fit tracts.csv --target rate --structure main --seed 1 --out other.elaan")
    first, same, other = (load_study(f"{name}.elaan") for name in ("s", "same", "other"))
    np.testing.assert_array_equal(first.at().predicted, same.at().predicted)
    assert (first.split != other.split).any()


def test_predict_names_a_missing_column_and_warns_of_other_units(elaan):
    elaan(FIT)
    tracts().drop(columns="rent").to_csv("short.csv", index=False)
    assert "rent" in elaan("predict s.elaan short.csv --out scores.csv")[0]
    assert not Path("scores.csv").exists()
    tracts().eval("age = age * 1000").to_csv("scaled.csv", index=False)
    code, _, err = elaan("predict s.elaan scaled.csv --out scores.csv")
    assert (code, "units" in err, "(age)" in err) == (0, True, True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit nowhere.csv --out s.elaan", ["nowhere.csv"]),
        ("fit no-id.csv --target rate --out s.elaan", ["no-id.csv", "GEOID"]),
        ("fit tracts.csv --out s.elaan", ["tracts.csv", "--target"]),
        ("fit tracts.csv --target rat --out s.elaan", ["rat", "rate"]),
        ("fit few.csv --target rate --out s.elaan", ["few.csv", "100"]),
        ("fit tracts.csv --target rate --out nowhere/s.elaan", ["nowhere", "does not exist"]),
        ("fit tracts.csv --target rate --out tracts.csv", ["also an input"]),
        ("fit tracts.csv --target rate --boundaries few.csv --out s.elaan", ["few.csv"]),
        ("export tracts.csv --out all.csv", ["not an ELAAN study"]),
        ("export nowhere.elaan --out all.doc", ["all.doc", ".xlsx"]),
        ("predict nowhere.elaan tracts.csv --out scores.csv", ["nowhere.elaan"]),
        ("serve nowhere.elaan --no-browser", ["nowhere.elaan"]),
    ],
)
def test_bad_input_gets_one_message_and_no_file(elaan, tmp_path, line, words):
    tracts().drop(columns="GEOID").to_csv("no-id.csv", index=False)
    tracts(20).to_csv("few.csv", index=False)
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    message, out, _ = elaan(line)
    assert [word for word in ["Error: ", *words] if word not in message] == []
    assert out == ""
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == before


def test_inspect_prints_words_or_json(elaan):
    assert "400" in elaan("inspect tracts.csv --target rate")[1]
    assert json.loads(elaan("inspect tracts.csv --target rate --json")[1])["rows"] == 400


def test_evaluate_prints_the_table_and_tells_the_study(elaan, monkeypatch):
    models = ["low-response-score", "ridge", "main"]
    monkeypatch.setattr(repeats, "models_to_compare", lambda _: models)
    elaan(FIT)
    evaluate = "evaluate tracts.csv --target rate --splits 3 --study s.elaan --out table.csv"
    assert "other tracts" in elaan(f"{evaluate} --exclude noise")[0]
    code, out, _ = elaan(evaluate)

    table = pd.read_csv("table.csv", index_col="model")
    assert (code, list(table.index)) == (0, ["Ridge", "ELAAN (main)"])
    assert f"{table.loc['Ridge', 'rmse']:.3f}" in out
    assert table.loc["ELAAN (main)", "p_value"] < 0.05
    assert load_study("s.elaan").stability("main").share((0,)) == 1


def test_a_killed_fit_leaves_the_earlier_study_whole(elaan, tmp_path):
    elaan(FIT)
    before = Path("s.elaan").read_bytes()
    tracts(6000).to_csv("tracts.csv", index=False)
    command = [sys.executable, ROOT / "app.py", *FIT.split(), "--structure", "hierarchy"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as fit:
        next(line for line in fit.stderr if "Fitting" in line)
        fit.terminate()
        assert "Traceback" not in fit.stderr.read()
    assert fit.returncode != 0
    assert Path("s.elaan").read_bytes() == before
    assert list(tmp_path.glob(".partial*")) == []
