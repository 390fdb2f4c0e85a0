import threading
import time
from concurrent.futures import ThreadPoolExecutor

from callbacks.server import turns


def test_turns_never_overlap(monkeypatch):
    monkeypatch.setattr(turns, "TURN_SECONDS", 60)
    shared, inside = turns.Turns(), []

    def work(name):
        with shared.turn():
            inside.append(name)
            time.sleep(0.002)
            return inside.pop() == name and not inside

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(work, range(40)))


def test_one_that_overruns_keeps_nobody_waiting():
    shared, answered = turns.Turns(), threading.Event()

    def other():
        with shared.turn():
            answered.set()

    with shared.turn():
        threading.Thread(target=other).start()
        assert answered.wait(30)
