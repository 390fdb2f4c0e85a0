import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from elaan.memo import Memo


def test_the_least_recently_used_result_goes_first():
    memo, computed = Memo(2), []
    for key in "abacab":
        memo(key, lambda key=key: computed.append(key))
    assert computed == ["a", "b", "c", "b"]


def test_threads_that_ask_at_once_share_one_result():
    memo, together = Memo(2), threading.Barrier(6)

    def ask(_):
        together.wait()
        return memo("key", lambda: threading.Event().wait(0.05) or object())

    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(ask, range(6)))) == 1


def test_a_failure_is_not_kept():
    memo = Memo(2)
    with pytest.raises(ZeroDivisionError):
        memo("key", lambda: 1 / 0)
    assert memo("key", lambda: 5) == 5


def test_names_outlast_any_number_of_other_keys():
    memo, index = Memo(2, keeps_names=True), object()
    memo("index", lambda: index)
    for j in range(10):
        memo(("groups", j), object)
    assert memo("index", object) is index
    assert memo(("groups", 0), lambda: "anew") == "anew"
