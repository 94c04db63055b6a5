"""The one cache: an answer is kept under the fingerprint of the call that gave it."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from simed.fingerprints import fingerprint

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_answers: dict[Callable[..., Any], OrderedDict[str, Any]] = {}
_lock = threading.Lock()


def remembered(most: int) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Keep a function's `most` latest answers. They must depend on its arguments alone."""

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


def forget() -> None:
    """Drop every answer that this process has kept."""
    with _lock:
        for answers in _answers.values():
            answers.clear()
