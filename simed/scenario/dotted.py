"""Keys such as `plans.flexible.policies.0.alpha`, for `--set`, sweeps and searches."""

from copy import deepcopy
from typing import Any

from simed.errors import InputError, KeyPath
from simed.options import Options, Plugin, keys_of


def assign(data: dict[Any, Any], key: str, value: Any) -> KeyPath:
    """Set a value, making any blocks that are missing, and return the path that was meant."""
    parts = key.split(".")
    if not all(parts):
        raise InputError(f"'{key}' is not a key. Write it like simulation.days.")
    path: list[str | int] = []
    block: Any = data
    while True:
        step, parts = _step(block, parts, ".".join(map(str, path)))
        path.append(step)
        if not parts:
            block[step] = deepcopy(value)
            return tuple(path)
        if isinstance(block, dict) and block.get(step) is None:
            block[step] = {}
        block[step] = _opened(block[step])
        block = block[step]


def _opened(block: Any) -> Any:
    """Something whose keys can be set. A plugin object stays in it as its own method."""
    if isinstance(block, Plugin):
        return keys_of(block) | {"method": block}
    if isinstance(block, Options):
        return keys_of(block)
    return list(block) if isinstance(block, tuple) else block


def look_up(data: Any, key: str) -> Any:
    """The value at a key, or None."""
    parts = key.split(".")
    while parts and isinstance(data, dict | list):
        step, parts = _step(data, parts, "")
        data = data.get(step) if isinstance(data, dict) else data[int(step)]
    return None if parts else data


def _step(block: Any, parts: list[str], where: str) -> tuple[str | int, list[str]]:
    if isinstance(block, list):
        if not (parts[0].isdecimal() and int(parts[0]) < len(block)):
            raise InputError(
                f"{where} is a list of {len(block)}, counted from 0. It has no item '{parts[0]}'."
            )
        return int(parts[0]), parts[1:]
    if not isinstance(block, dict):
        raise InputError(f"{where} is a single value, with no '{parts[0]}'. Set {where} itself.")
    existing = {str(key): key for key in block}
    for size in range(len(parts), 0, -1):  # a plan's name may itself hold dots
        if (name := ".".join(parts[:size])) in existing:
            return existing[name], parts[size:]
    is_changes = where.startswith("plans.") and where.endswith(".changes")
    if is_changes or where in ("sweep", "search.vary"):  # whose own keys are dotted
        return ".".join(parts), []
    return parts[0], parts[1:]
