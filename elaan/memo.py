"""A bounded cache that many server threads can share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Keeps the most recently used results. Threads that ask at once share one computation."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._results: OrderedDict[Hashable, Future[Any]] = OrderedDict()
        self._lock = threading.Lock()

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        fresh: Future[T] = Future()
        with self._lock:
            result = self._results.setdefault(key, fresh)
            self._results.move_to_end(key)
            if len(self._results) > self._capacity:
                self._results.popitem(last=False)
        if result is fresh:
            try:
                fresh.set_result(compute())
            except BaseException as error:
                with self._lock:
                    self._results.pop(key, None)
                fresh.set_exception(error)
        return result.result()

    def __reduce__(self) -> tuple[type["Memo"], tuple[int]]:
        return Memo, (self._capacity,)
