"""Numba compilation that also works where no cache can be written."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """Like `numba.njit`, cached on disk if possible and free of the interpreter lock."""

    def decorate(function: Function) -> Function:
        try:
            return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
        except RuntimeError:  # neither the install nor the home folder is writable
            return cast(Function, numba.njit(nogil=True, **options)(function))

    return decorate
