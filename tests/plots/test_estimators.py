"""The figures of a fitted estimator, with no study."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from elaan import ElaanError, ElaanRegressor, plots


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.uniform(-1, 1, (500, 2)), columns=["a", "b"])
    X["kind"] = rng.choice(list("pqrstuvwxyz"), len(X))
    y = X.a**2 + X.a * X.b + X.kind.isin(["q", "x"]) + rng.normal(0, 0.05, len(X))
    X.loc[::10, "b"] = np.nan
    return ElaanRegressor("hierarchy", max_effects=4).fit(X, y)


def test_an_estimator_is_drawn_as_it_predicts(fitted):
    def parts(**columns):
        return fitted.contributions(pd.DataFrame({"a": 0.0, "b": 0.0, "kind": "p"} | columns))

    curve, bars = (plots.curve(fitted, name).table for name in ("b", "kind"))
    assert curve.missing_level.iloc[-1] and not plots.curve(fitted, 0).table.missing_level.any()
    assert curve.effect.to_numpy() == pytest.approx(parts(b=curve.covariate_value).b)
    assert bars.level.iloc[-1] == "Rare or unseen"
    assert bars.effect.to_numpy() == pytest.approx(parts(kind=bars.level).kind)
    assert set(plots.curve(fitted, "kind").figure["layout"]["yaxis"]["ticktext"][:2]) == {"q", "x"}
    b, a, heights = plots.surface(fitted, "b", "a").table.to_numpy().T
    assert heights == pytest.approx(parts(a=a, b=b)["a × b"])
    errors = plots.path_error(fitted).table.validation_rmse
    assert errors.tolist() == [point.validation_rmse for point in fitted.path_]
    assert len(plots.ranking(fitted.at(1)).table) == 1


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_new_and_old_estimators_speak_of_no_tracts(fitted):
    kept = Path(__file__).parents[1] / "model/golden/estimator-1.pickle"
    for model in (fitted, pickle.loads(kept.read_bytes())["model"]):
        pair = model.interactions_[0]
        charts = [plots.ranking(model), plots.path_error(model.at(-1)), plots.curve(model, pair[0])]
        charts += [plots.surface(model, *pair, three_d=solid) for solid in (False, True)]
        for chart in [*charts, plots.ranking(model.at(0))]:
            text = chart.to_plotly().to_json()
            assert "tract" not in text and "Study" not in text, chart


def test_what_is_no_fitted_model_is_refused(demo_study):
    with pytest.raises(ElaanError, match="not fitted"):
        plots.ranking(ElaanRegressor())
    with pytest.raises(ElaanError, match=r"study\.opening\(\)"):
        plots.ranking(demo_study)
