import numpy as np
import pytest

from elaan.model.fitting import solve
from elaan.model.settings import Settings
from elaan.model.solver import policy, tuning
from tests.model.helpers import draw, rmse


def test_averaging_idle_effects_lowers_error_and_keeps_the_selection(monkeypatch):
    X, y = draw(1000, p=8, noise=1.0)
    monkeypatch.setattr(policy, "LARGE", 4)

    def last_point():
        settings = Settings(max_effects=20, smoothness=1e-4)
        path = solve(X[:600], y[:600], X[600:], y[600:], ["interactions"], settings)
        path = path["interactions"].path
        assert path.model(-1).predict(X[:600]).mean() == pytest.approx(y[:600].mean(), abs=1e-3)
        return path.points[-1].interactions, rmse(path.model(-1).predict(X[600:]), y[600:])

    selected, error = last_point()
    monkeypatch.setattr(tuning, "averaged", lambda stops, shares: stops)
    plain_selected, plain_error = last_point()
    assert np.array_equal(selected, plain_selected)
    assert error < plain_error
