"""What a process keeps: answers, by the fingerprint of the call that gave them, and draws."""

import threading
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from operator import itemgetter
from typing import Any, ParamSpec, TypeVar

from cachetools import LRUCache, cached

from simed.fingerprints import fingerprint

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_caches: list[LRUCache[Any, Any]] = []
_lock = threading.Lock()
_BYTES_FOR_A_KEY = 600  # with its entry and its arrays' headers


def _new_cache(most: int, size_of: Callable[[Any], int] | None = None) -> LRUCache[Any, Any]:
    _caches.append(LRUCache(most, size_of))
    return _caches[-1]


def remembered(most: int) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Keep a function's `most` latest answers. They must depend on its arguments alone.

    Example:
        >>> @toolkit.remembered(most=4)
        ... def table(size):
        ...     return np.zeros(size)
        >>> table(3) is table(3)
        True
    """

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        return cached(_new_cache(most), lambda *own, **named: fingerprint(own, named), _lock)(
            function
        )

    return decorate


class KeptDraws:
    """Random numbers that the next plan, trial or calibration step would only draw again.

    Threads share them, so nobody may change what they get from here.
    """

    def __init__(self, most_bytes: int) -> None:
        self._kept = _new_cache(most_bytes, itemgetter(1))

    def get(self, key: Hashable) -> Any:
        """None if it is not here."""
        return self.get_each([key])[0]

    def get_each(self, keys: Iterable[Hashable]) -> list[Any]:
        with _lock:
            return [self._kept.get(key, (None,))[0] for key in keys]

    def put(self, key: Hashable, drawn: Any, size: int) -> None:
        """`size` is in bytes."""
        with _lock, suppress(ValueError):  # it is larger than the whole cache
            self._kept[key] = drawn, size + _BYTES_FOR_A_KEY


kept_draws = KeptDraws(most_bytes=128_000_000)
recent_solutions = _new_cache(40)
"""For the app, which asks about the same plans again and again."""


def forget() -> None:
    """Drop all that this process has kept."""
    with _lock:
        for each in _caches:
            each.clear()
