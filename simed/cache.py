"""What a process keeps: answers, by the fingerprint of the call that gave them, and draws."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from simed.fingerprints import fingerprint

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_answers: dict[Callable[..., Any], OrderedDict[str, Any]] = {}
_lock = threading.Lock()
_BYTES_FOR_A_KEY = 600  # with its entry and its arrays' headers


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
        answers = _answers[function] = OrderedDict()

        @wraps(function)
        def answer(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
            key = fingerprint(arguments, options)
            with _lock:
                if key in answers:
                    answers.move_to_end(key)
                    return answers[key]
            result = function(*arguments, **options)
            with _lock:
                answers[key] = result
                if len(answers) > most:
                    answers.popitem(last=False)
            return result

        return answer

    return decorate


class KeptDraws:
    """Random numbers that the next plan, trial or calibration step would only draw again.

    Those unused for longest go first. Nobody may change what they get from here.
    """

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes, self.bytes = most_bytes, 0
        self._kept: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()

    def get(self, key: Hashable) -> Any:
        """None if it is not here."""
        return self.get_each([key])[0]

    def get_each(self, keys: Iterable[Hashable]) -> list[Any]:
        with _lock:
            found = [(key, self._kept.get(key)) for key in keys]
            for key, kept in found:
                if kept:
                    self._kept.move_to_end(key)
        return [kept and kept[0] for _, kept in found]

    def put(self, key: Hashable, drawn: Any, size: int) -> None:
        """`size` is in bytes."""
        size += _BYTES_FOR_A_KEY
        with _lock:
            self.bytes += size - self._kept.pop(key, (None, 0))[1]
            self._kept[key] = drawn, size
            while self.bytes > self.most_bytes:
                self.bytes -= self._kept.popitem(last=False)[1][1]

    def clear(self) -> None:
        with _lock:
            self._kept.clear()
            self.bytes = 0


kept_draws = KeptDraws(most_bytes=128_000_000)


class Latest(OrderedDict[str, Any]):
    """A dictionary that drops its oldest entries beyond `most`."""

    def __init__(self, most: int) -> None:
        super().__init__()
        self._most = most

    def __setitem__(self, key: str, value: Any) -> None:
        super().__setitem__(key, value)
        while len(self) > self._most:
            self.popitem(last=False)


recent_solutions = Latest(40)
"""For the app, which asks about the same plans again and again."""


def forget() -> None:
    """Drop all that this process has kept."""
    kept_draws.clear()
    recent_solutions.clear()
    with _lock:
        for answers in _answers.values():
            answers.clear()
