"""A bounded cache that many server threads can share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import field
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Keeps the most recently used results. Threads that ask at once share one computation.

    With `keeps_names`, a result whose key is a plain name is kept for good. Those are few, and only
    keys with parameters, such as ("axis", 17), grow with browsing and make room for each other.
    """

    def __init__(self, capacity: int, keeps_names: bool = False) -> None:
        self._capacity = capacity
        self._keeps_names = keeps_names
        self._named: dict[Hashable, Future[Any]] = {}
        self._recent: OrderedDict[Hashable, Future[Any]] = OrderedDict()
        self._lock = threading.Lock()

    def __call__(self, key: Hashable, compute: Callable[[], T]) -> T:
        fresh: Future[T] = Future()
        results = self._named if self._keeps_names and isinstance(key, str) else self._recent
        with self._lock:
            result = results.setdefault(key, fresh)
            if results is self._recent:
                self._recent.move_to_end(key)
                if len(self._recent) > self._capacity:
                    self._recent.popitem(last=False)
        if result is fresh:
            try:
                fresh.set_result(compute())
            except BaseException as error:
                with self._lock:
                    results.pop(key, None)
                fresh.set_exception(error)
        return result.result()

    def __reduce__(self) -> tuple[type["Memo"], tuple[int, bool]]:
        return Memo, (self._capacity, self._keeps_names)


def memo_field(capacity: int = 32) -> Any:
    """A dataclass's own cache, which a copy made by `replace` starts anew."""
    return field(default_factory=lambda: Memo(capacity, keeps_names=True), init=False, repr=False)
