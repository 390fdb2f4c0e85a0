"""Thinning runs beside the path's growth."""

import threading

import numpy as np
import pytest

from elaan.model.fitting import solve
from elaan.model.settings import Settings
from elaan.model.solver import policy, thinning, workers
from tests.model.helpers import draw


@pytest.fixture
def fit(monkeypatch):
    monkeypatch.setattr(workers, "ROWS_WORTH_A_THREAD", 0)
    monkeypatch.setattr(policy, "LARGEST_READ", 24)
    monkeypatch.setattr(policy, "LARGE", 15)
    X, y = draw(3000, p=30)
    y = y + np.sin(2 * X[:, 3:]) @ np.linspace(0.5, 0.1, 27)

    def path(threads, progress=lambda step: None):
        monkeypatch.setattr(workers, "_thread_count", lambda: threads)
        data, settings = (X[:2400], y[:2400], X[2400:], y[2400:]), Settings(max_effects=36)
        return solve(*data, ["hierarchy"], settings, progress=progress)["hierarchy"].path

    return path


def test_the_path_is_the_same_on_one_thread_and_progress_keeps_to_its_own(fit, monkeypatch):
    monkeypatch.setattr(workers, "SECONDS_BETWEEN_REPORTS", 0.001)
    reporting, thinning_in, thin_to = set(), set(), thinning.Thinning.thin_to

    def noted(self, size):
        thinning_in.add(threading.current_thread())
        thin_to(self, size)

    monkeypatch.setattr(thinning.Thinning, "thin_to", noted)
    together = fit(2, lambda step: reporting.add(threading.current_thread()))
    assert thinning_in - reporting and reporting == {threading.current_thread()}
    assert together.points == fit(1).points


def test_a_cancel_stops_the_thinning_too(fit, monkeypatch):
    started, before = threading.Event(), set(threading.enumerate())

    def endless(self, size):
        started.set()
        while True:
            self._search.problem.workers.pulse()

    def cancel(step):
        if started.is_set():
            raise KeyboardInterrupt

    monkeypatch.setattr(thinning.Thinning, "thin_to", endless)
    with pytest.raises(KeyboardInterrupt):
        fit(2, cancel)
    assert set(threading.enumerate()) <= before
