import json
import pickle
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from elaan.model.solver import averaging, blocks, prices, screening, thinning
from tests.model.golden.fits import CASES, FILE, LARGE_ROWS, fit, table

# What only a large table reaches: screening, the short cuts, twins, averaging and thinning.
DEVICES = [
    (screening.Screen, "best_pairs"),
    (screening, "fewer_terms"),
    (blocks.Problem, "rough_block"),
    (prices.Prices, "with_twin"),
    (averaging, "_average"),
    (thinning.Thinning, "thin_to"),
]


@pytest.mark.parametrize("case", [case for case in CASES if not case.endswith(str(LARGE_ROWS))])
def test_the_defaults_fit_what_they_did(case):
    check(case)


@pytest.mark.parametrize("structure", ["interactions", "hierarchy"])
def test_a_large_fit_is_what_it_was_and_uses_every_device(structure):
    with ExitStack() as stack:
        spies = {
            name: stack.enter_context(
                patch.object(owner, name, autospec=True, side_effect=getattr(owner, name))
            )
            for owner, name in DEVICES
        }
        now = check(f"{structure} {LARGE_ROWS}")
    assert len(now["main_effects"]) + len(now["interactions"]) > 120
    unused = [name for name, spy in spies.items() if not spy.called]
    assert unused == ([] if structure == "hierarchy" else ["thin_to"])


def check(case):
    was, now = json.loads(FILE.read_text("utf-8"))[case], fit(case)
    verdict = "worse" if now["test_rmse"] > 1.002 * was["test_rmse"] else "different, and no worse"
    message = f"The fit is {verdict}: test RMSE {now['test_rmse']} against {was['test_rmse']}."
    for name in ("main_effects", "interactions", "readable"):
        assert now[name] == was[name], message
    # Descent is in float32, and processors add in different orders.
    for name in ("test_rmse", "validation_rmse", "predicted", "upper"):
        assert now[name] == pytest.approx(was[name], abs=0.02), message
    return now


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_an_estimator_pickled_by_the_first_release_still_works(tmp_path):
    """estimator-1.pickle must never be made again. It holds the estimator and its own answers."""
    kept = pickle.loads(Path(__file__).with_name("estimator-1.pickle").read_bytes())
    model, X = kept["model"], pd.DataFrame(table(20, 2)[0][:, :6], columns=list("abcdef"))
    np.testing.assert_allclose(model.predict(X), kept["predicted"], atol=1e-9)
    np.testing.assert_allclose(model.predict_interval(X), kept["interval"], atol=1e-9)
    np.testing.assert_allclose(model.at(2).predict(X), kept["at_2"], atol=1e-9)
    np.testing.assert_allclose(
        model.intercept_ + model.contributions(X).sum(axis=1), kept["predicted"], atol=1e-9
    )
    assert "hierarchy" in repr(model)
    assert "c × d" in model.summary()
    assert model.feature_importances_.sum() == pytest.approx(1)
    assert 0 < model.readable_index_ <= model.best_index_
    assert model.export_tables(tmp_path / "model.json") > 0
    assert model.fit(*table(200, 0)).n_features_in_ == 12
