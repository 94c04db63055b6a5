"""Short names for objects, derived from all that the objects hold.

No caller lists the fields that matter, so a field that is added later cannot be forgotten.
"""

import dataclasses
import hashlib
import json
import sys
import sysconfig
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

_DIGITS = 20
_SIMPLE = (type(None), bool, int, float, complex, str, bytes)
_OUR_PACKAGES = ("simed", "optimizers")


def fingerprint(*objects: object) -> str:
    """The same in every process for objects of the same classes and contents."""
    return _Walk(follows=None).of(objects)


def code_fingerprint(*objects: object, with_ours: bool = False) -> str:
    """As `fingerprint`, but it also changes when the objects' code does.

    It follows classes and functions, and the variables and helpers that those use, but stops at
    installed libraries. It reads the code in memory, since a notebook's classes have no source and
    a file may have changed since it was imported. It cannot see into a file that the code reads.

    Args:
        objects: Instances, classes or functions.
        with_ours: Follow simed's own code too.
    """

    def follows(module: str) -> bool:
        return with_ours if module.partition(".")[0] in _OUR_PACKAGES else not _is_library(module)

    try:
        return _Walk(follows).of(objects)
    except RecursionError:  # too tangled to tell whether it changed, so it must count as new
        return uuid.uuid4().hex[:_DIGITS]


def source_fingerprint(modules: Iterable[str]) -> str:
    """Of every Python file in the packages of these `modules`, as this process first saw them."""
    packages = {module.partition(".")[0] for module in modules} - {"__main__"}
    return digest(list(map(_source_of, sorted(packages))))


@cache
def _source_of(package: str) -> list[str]:
    try:
        spec = find_spec(package)
    except ValueError:  # made in memory
        spec = None
    folders = map(Path, spec.submodule_search_locations or ()) if spec else ()
    files = sorted(path for folder in folders for path in folder.rglob("*.py"))
    files = files or [Path((spec and spec.origin) or "")]
    return [hashlib.sha256(path.read_bytes()).hexdigest() for path in files if path.is_file()]


def digest(data: Any) -> str:
    """The fingerprint of plain data. Results folders are named by it, so it must never change."""
    return hashlib.sha256(json.dumps(data, default=storable).encode()).hexdigest()[:_DIGITS]


def storable(value: Any) -> Any:
    """What stands in JSON or YAML for an object that a program put in a scenario."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", fallback=storable)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    plain: Any
    for plain in (dict, list, tuple, str, int, float):
        if isinstance(value, plain):
            return plain(value)
    name = getattr(value, "__name__", type(value).__name__)
    return f"<Python object {name} {fingerprint(value)[:8]}>"


@cache
def _is_library(module: str) -> bool:
    if module.partition(".")[0] in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None or module == "__main__":
        return False
    path = Path(file)
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(installed) or path.is_relative_to(sysconfig.get_path("stdlib"))


class _Walk:
    """Visits all that some objects hold. `follows` says which modules' code is read."""

    def __init__(self, follows: Callable[[str], bool] | None) -> None:
        self._follows = follows
        self._hash = hashlib.sha256()
        self._open: list[int] = []  # the objects that the walk is inside, to notice a circle
        self._code_read: dict[int, object] = {}

    def of(self, value: object) -> str:
        self._add(value)
        return self._hash.hexdigest()[:_DIGITS]

    def _add(self, value: Any) -> None:
        if type(value) in _SIMPLE:
            self._hash.update(f"{value!r},".encode())
        elif id(value) in self._open:
            self._add(f"circle {self._open.index(id(value))}")
        else:
            self._open.append(id(value))
            self._hash.update(b"(")
            for part in self._parts(value):
                self._add(part)
            self._hash.update(b")")
            self._open.pop()

    def _parts(self, value: Any) -> Iterator[Any]:
        value = getattr(value, "py_func", value) if callable(value) else value  # Numba's wrapper
        if type(value) in (list, tuple):
            yield from value
        elif isinstance(value, type):
            yield from self._class(value)
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_names, value.co_consts)
        elif isinstance(value, ModuleType):
            yield value.__name__
        elif isinstance(value, staticmethod | classmethod):
            yield value.__func__
        elif isinstance(value, property | cached_property):
            yield value.fget if isinstance(value, property) else value.func
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield from (value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, set | frozenset):
            yield from sorted(_Walk(self._follows).of(member) for member in value)
        else:
            yield type(value)
            yield from self._contents(value)

    def _contents(self, value: Any) -> Iterator[Any]:
        if isinstance(value, Mapping):
            yield from value.items()
        elif isinstance(value, BaseModel):
            yield from (getattr(value, name, None) for name in type(value).model_fields)
            if self._follows:
                yield value.__pydantic_private__
        elif dataclasses.is_dataclass(value):
            compared = (field for field in dataclasses.fields(value) if field.compare)
            yield from (getattr(value, field.name, None) for field in compared)
        else:
            try:
                recipe = value.__reduce_ex__(4)  # what pickle would keep of it
            except Exception:
                recipe = f"object {id(value)}"  # such as an open file: like no other
            for part in [recipe] if isinstance(recipe, str) else recipe:
                yield list(part) if isinstance(part, Iterator) else part

    def _reads(self, definition: Any) -> bool:
        """Whether to go into a class's or a function's code now. Once is enough."""
        if not self._follows or id(definition) in self._code_read:
            return False
        self._code_read[id(definition)] = definition
        return self._follows(str(definition.__module__))

    def _class(self, cls: type) -> Iterator[Any]:
        yield f"{cls.__module__}.{cls.__qualname__}"
        if self._reads(cls):
            yield cls.__bases__
            for name, member in list(vars(cls).items()):
                bookkeeping = name.startswith(("__", "_abc_")) and name != "__match_args__"
                # From Python 3.14, a function gives the annotations. It holds the whole class.
                is_code = isinstance(member, FunctionType) and not name.startswith("__annotate")
                if is_code or not bookkeeping:
                    yield name, None if type(member).__name__.endswith("descriptor") else member

    def _function(self, function: FunctionType) -> Iterator[Any]:
        yield f"{function.__module__}.{function.__qualname__}"
        enclosed = [_held_by(cell) for cell in function.__closure__ or ()]
        if not self._follows:  # enough to tell two lambdas apart, and nothing that a call changes
            constants = [*enclosed, *(function.__defaults__ or ())]
            yield function.__code__, [each for each in constants if type(each) in _SIMPLE]
        elif self._reads(function):
            yield function.__code__, function.__defaults__, function.__kwdefaults__, enclosed
            names = sorted(_names_in(function.__code__))
            used = [function.__globals__[name] for name in names if name in function.__globals__]
            yield used
            for module in [*used, *enclosed]:  # as in `helpers.gap(...)`
                if isinstance(module, ModuleType) and self._follows(module.__name__):
                    yield [vars(module)[name] for name in names if name in vars(module)]
        else:  # a library's decorator may wrap code that is to be read
            yield getattr(function, "__wrapped__", None)


def _held_by(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that has no value yet
        return None


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)
