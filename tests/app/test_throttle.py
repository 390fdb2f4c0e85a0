import threading
import time
from concurrent.futures import ThreadPoolExecutor

from callbacks.server import throttle


def test_callbacks_never_overlap(monkeypatch):
    monkeypatch.setattr(throttle, "SLOT_SECONDS", 60)
    shared, inside = throttle.Throttle(), []

    def work(name):
        with shared.slot():
            inside.append(name)
            time.sleep(0.002)
            return inside.pop() == name and not inside

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(work, range(40)))


def test_one_that_overruns_keeps_nobody_waiting():
    shared, answered = throttle.Throttle(), threading.Event()

    def other():
        with shared.slot():
            answered.set()

    with shared.slot():
        threading.Thread(target=other).start()
        assert answered.wait(30)
