"""Plugins that a program puts in a scenario as objects, with no package to name them.

Each gets a method such as `Lognormal@3fa9c2d1`: its class, and a hash of its code and state. All
that is derived from a scenario, from a cache's key to the results folder, then tells two such
objects apart, and tells an edited class from the one before.
"""

from copy import copy
from typing import Any

from simed.fingerprints import code_fingerprint
from simed.options import Options, Plugin, blocks_in
from simed.registry import CODE_MARK, KINDS, installed, method_name


def with_methods(data: Any) -> Any:
    """A copy of a scenario's data in which every plugin object has its method."""
    if type(data) is dict:
        return {key: with_methods(value) for key, value in data.items()}
    if type(data) in (list, tuple):
        return type(data)(map(with_methods, data))
    if not isinstance(data, Options):
        return data
    block = copy(data)
    vars(block).update(
        {name: with_methods(getattr(data, name)) for name in type(data).model_fields}
    )
    if isinstance(block, Plugin):
        if not (method := _installed_as(block)):
            vars(block)["method"] = name = method_name(block)
            method = f"{name}{CODE_MARK}{code_fingerprint(block)[:8]}"
        vars(block)["method"] = method
    return block


def plugin_classes(scenario: Options) -> list[type[Plugin]]:
    return [type(block) for _, block in blocks_in(scenario) if isinstance(block, Plugin)]


def object_names(scenario: Options) -> list[str]:
    """Those of the scenario's plugins that only the program which made them can supply."""
    plugins = (block for _, block in blocks_in(scenario) if isinstance(block, Plugin))
    return list(dict.fromkeys(method_name(each) for each in plugins if CODE_MARK in each.method))


def _installed_as(plugin: Plugin) -> str | None:
    place = f"{type(plugin).__module__}:{type(plugin).__qualname__}"
    methods = [
        method
        for kind in KINDS
        for method, points in installed(kind).items()
        if points[0].value == place
    ]
    return plugin.method if plugin.method in methods else next(iter(methods), None)
