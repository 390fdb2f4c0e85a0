"""Exported tables are read by the manual's own script, in Node, from the file alone."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from elaan import ElaanRegressor

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"
DRIVER = """
const read = (source) => JSON.parse(require("fs").readFileSync(source, "utf8"));
const model = read(process.argv[1]);
console.log(JSON.stringify(read(0).map((row) => predict(model, row))));
"""


def table(n, reach, kinds, seed):
    rng = np.random.default_rng(seed)
    a, b, c = rng.uniform(-reach, reach, (3, n))
    kind = rng.choice(kinds, n)
    y = np.sin(3 * a) + 2 * a * b + (kind == "town") * c**2 + rng.normal(0, 0.1, n)
    X = pd.DataFrame({"a": np.exp(4 * a), "kind": kind, "b": b.round(1), "c": c})
    return X.mask(rng.uniform(size=X.shape) < 0.05), y


@pytest.fixture(scope="module")
def model():
    return ElaanRegressor(max_effects=6).fit(*table(2000, 1, ["farm", "town"], 0)).at(-1)


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
@pytest.mark.parametrize("tolerance", [None, 0.001])
def test_the_file_alone_predicts_within_its_tolerance(model, tmp_path, tolerance):
    file = tmp_path / "model.json"
    stated = model.export_tables(file, tolerance)
    assert json.loads(file.read_text("utf-8"))["tolerance"] == stated == (tolerance or 0.01)

    X, _ = table(3000, 1.2, ["farm", "town", "unseen"], 1)
    script = re.findall(r"^```js\n(.*?)^```", MANUAL.read_text("utf-8"), re.S | re.M)[0]
    rows = X.to_json(orient="records", double_precision=15)
    command = ["node", "-e", script + DRIVER, file]
    answer = subprocess.run(command, input=rows, capture_output=True, text=True, check=True)
    errors = np.abs(json.loads(answer.stdout) - model.predict(X))
    assert stated / 50 < errors.max() <= stated


@pytest.mark.parametrize("tolerance", [0, np.nan, 1e-12])
def test_a_tolerance_that_cannot_be_met_is_refused_and_nothing_written(model, tmp_path, tolerance):
    with pytest.raises(ValueError, match="tolerance"):
        model.export_tables(tmp_path / "model.json", tolerance)
    assert not list(tmp_path.iterdir())


def test_the_empty_model_is_its_intercept(model, tmp_path):
    model.at(0).export_tables(tmp_path / "model.json")
    tables = json.loads((tmp_path / "model.json").read_text("utf-8"))
    assert (tables["intercept"], tables["effects"]) == (model.at(0).intercept_, [])
