"""Numba compilation: a cache that can be trusted, and a clock that compiling does not move."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from simed.fingerprints import code_fingerprint
from simed.progress import COMPILING, Progress

try:
    from numba.core.caching import FunctionCache
except ImportError:  # it is private to Numba
    FunctionCache = object

Function = TypeVar("Function", bound=Callable[..., Any])
_AS_A_PIECE = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}


def compiled(**options: Any) -> Callable[[Function], Function]:
    """Like `numba.njit`, cached on disk if possible and free of the interpreter lock.

    Args:
        **options: Any of Numba's.

    Example:
        >>> @toolkit.compiled()
        ... def longest(queue):
        ...     return queue.max()
        >>> longest(np.array([3, 9, 4]))
        9
    """

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, **options)(function)
        # With no writable folder, or a Numba whose private parts have moved, each run compiles.
        with suppress(RuntimeError, AttributeError, TypeError):
            dispatcher._cache = _Cache(function)
        return cast(Function, dispatcher)

    return decorate


def piece(function: Function) -> Function:
    """A part of a compiled kernel, which is copied into its callers and may allocate nothing.

    With no allocation, Numba need not count references to the arrays that are passed around,
    which would cost several times as much as the work itself.
    """
    return cast(Function, numba.njit(forceinline=True, **_AS_A_PIECE)(function))


def shared_piece(function: Function) -> Function:
    """A `piece` that is called and not copied, which is quicker to compile if many call it."""
    return cast(Function, numba.njit(**_AS_A_PIECE)(function))


class _CacheFiles:
    """Numba's own notice a change only in the kernel's file.

    They also index an entry before writing it, under a name that an older one may hold. So each
    entry here says what it was compiled from.
    """

    def __init__(self, files: Any, function: Callable[..., Any]) -> None:
        self._load, self._save, self.flush = files.load, files.save, files.flush
        self._function, self._made_by = function, (numba.__version__, files._source_stamp)

    def load(self, key: Any) -> Any:
        key = self._whole(key)
        entry = self._load(key)
        return entry[1] if entry and entry[0] == key else None

    def save(self, key: Any, kernel: Any) -> None:
        key = self._whole(key)
        self._save(key, (key, kernel))

    def _whole(self, key: Any) -> Any:
        return key, self._made_by, code_fingerprint(self._function, _fields(key), with_ours=True)


def _fields(kind: Any) -> Any:
    """Compiled code depends on the order of the fields of the named tuples that it is given."""
    members = kind if isinstance(kind, tuple) else getattr(kind, "types", ())
    return [getattr(kind, "fields", None), *map(_fields, members)] if members else None


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's own fails on a damaged entry."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CacheFiles(self._cache_file, function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a cut or stale pickle can raise nearly anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, say: the next run compiles again
            super().save_overload(signature, data)


class _CompilingTimer(event.Listener):  # type: ignore[misc]
    """Adds up the time in which any thread compiles, or loads what was compiled."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._began = self._total = 0.0

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._began = self._began if self._depth else time.monotonic()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            if self._depth == 1:
                self._total += time.monotonic() - self._began
            self._depth = max(0, self._depth - 1)

    def time_apart_from_compiling(self) -> float:
        with self._lock:
            return (self._began if self._depth else time.monotonic()) - self._total


_timer = _CompilingTimer()
event.register("numba:compiler_lock", _timer)


def working_time() -> float:
    """Seconds on a clock that stops while Numba compiles, for a solver's time limit.

    Example:
        >>> deadline = toolkit.working_time() + 60
        >>> toolkit.working_time() < deadline
        True
    """
    return _timer.time_apart_from_compiling()


@contextmanager
def announcing_compilation(progress: Progress) -> Iterator[None]:
    """Say so if the block has to compile, which happens once for an install."""

    class Announcer(event.Listener):  # type: ignore[misc]
        depth = 0  # a kernel compiles those that it calls

        def on_start(self, _: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                progress(COMPILING, 0, "")

        def on_end(self, _: Any) -> None:
            self.depth -= 1
            if self.depth == 0:
                progress(COMPILING, 1, "")

    with event.install_listener("numba:compile", Announcer()):
        yield
