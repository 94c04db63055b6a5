"""Finds plugins through entry points. The built-ins come this way too."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from simed.errors import InputError, suggest
from simed.options import Plugin

KINDS = ("arrivals", "productivity", "patience", "schedules", "policies", "searches")


@cache
def installed(kind: str) -> dict[str, list[EntryPoint]]:
    """The entry points of the group `simed.<kind>`, by method name."""
    found: dict[str, list[EntryPoint]] = {}
    for point in sorted(entry_points(group=f"simed.{kind}"), key=lambda point: point.name):
        found.setdefault(point.name, []).append(point)
    return found


def load_plugin(kind: str, method: object) -> type[Plugin]:
    points = installed(kind).get(str(method))
    if not points:
        raise InputError(f"unknown method '{method}'. {suggest(method, installed(kind))}")
    packages = " and ".join(package_of(point) for point in points)
    if len({point.value for point in points}) > 1:
        raise InputError(f"both {packages} supply the method '{method}'. Uninstall one.")
    try:
        plugin: type[Plugin] = points[0].load()
    except Exception as error:
        raise InputError(
            f"the method '{method}' failed to load ({error!r}). Reinstall {packages}."
        ) from error
    return plugin


def package_of(point: EntryPoint) -> str:
    return point.dist.name if point.dist else point.module


def build_plugin(kind: str, base: type[Plugin], block: Any, default: str | None = None) -> Plugin:
    """Turn a scenario block into the plugin that its `method` names."""
    if isinstance(block, base):
        return block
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
