"""Finds plugins through entry points. The built-ins come this way too."""

from functools import cache
from importlib.machinery import PathFinder
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from typing import Any

from simed.errors import InputError, suggest
from simed.options import Plugin, rebuilt

KINDS = ("arrivals", "productivity", "patience", "steps", "schedules", "policies", "searches")
CODE_MARK = "@"
"""In the method of an object that is not installed, it parts the name from a hash of the code."""


@cache
def installed(kind: str) -> dict[str, list[EntryPoint]]:
    """The entry points of the group `simed.<kind>`, by method name."""
    found: dict[str, list[EntryPoint]] = {}
    for point in sorted(entry_points(group=f"simed.{kind}"), key=lambda point: point.name):
        found.setdefault(point.name, []).append(point)
    return found


def load_plugin(kind: str, method: object) -> type[Plugin]:
    points = installed(kind).get(str(method))
    if not points and CODE_MARK in str(method):
        raise InputError(
            f"'{method}' stands for a Python object that a program passed to simed. Run that "
            "program again, or install the class as a plugin and give its method here."
        )
    if not points:
        raise InputError(f"unknown method '{method}'. {suggest(method, installed(kind))}")
    if len({point.value for point in points}) > 1:
        packages = " and ".join(package_of(point) for point in points)
        raise InputError(f"both {packages} supply the method '{method}'. Uninstall one.")
    _refuse_a_namesake(points[0])
    try:
        plugin: type[Plugin] = points[0].load()
    except Exception as error:
        raise InputError(
            f"the method '{method}' failed to load ({error!r}). Reinstall {package_of(points[0])}."
        ) from error
    return plugin


def _refuse_a_namesake(point: EntryPoint) -> None:
    """Python looks in the working folder first, where `optimizers.py` may be someone's own."""
    package, *below = point.module.split(".")
    try:
        spec = find_spec(package) if below else None
    except ValueError:  # made in memory, so not a file that could hide anything
        return
    if spec is None:
        return
    folders = list(spec.submodule_search_locations or ())
    if not any(PathFinder.find_spec(below[0], [folder]) for folder in folders):
        raise InputError(
            f"{folders[0] if folders else spec.origin} hides the package '{package}' that "
            f"{package_of(point)} installs. Rename it, or work in another folder."
        )


def package_of(point: EntryPoint) -> str:
    return point.dist.name if point.dist else point.module


def build_plugin(kind: str, base: type[Plugin], block: Any, default: str | None = None) -> Plugin:
    """Turn a scenario block into the plugin that its `method` names."""
    if isinstance(block, base):
        return block
    if isinstance(block, dict) and isinstance(original := block.get("method"), base):
        return rebuilt(original, {**block, "method": original.method})  # see `dotted.assign`
    if isinstance(block, type) and issubclass(block, base):
        raise InputError(f"this is a class. Give an object of it: {block.__name__}().")
    if isinstance(block, Plugin):
        raise InputError(f"{type(block).__name__} must be a subclass of simed.{base.__name__}.")
    if not isinstance(block, dict):
        example = default or next(iter(installed(kind)), "...")
        raise InputError(f"expected keys and values, such as {{method: {example}, ...}}.")
    method = block.get("method", default)
    if method is None:
        raise InputError(f"'method' is missing. Add one of: {', '.join(installed(kind))}.")
    try:
        plugin = load_plugin(kind, method)
        if not (isinstance(plugin, type) and issubclass(plugin, base)):
            raise InputError(f"the method '{method}' must be a subclass of simed.{base.__name__}.")
    except InputError as error:
        error.at = ("method",)
        raise
    return plugin.model_validate({**block, "method": method})


def method_name(plugin: Plugin) -> str:
    """What a plugin is called in tables and messages."""
    return plugin.method.partition(CODE_MARK)[0] or type(plugin).__name__
