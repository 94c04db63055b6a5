"""The JSON Schema of a scenario, with every installed plugin's options, for editors."""

from typing import Any

from pydantic.json_schema import models_json_schema

from simed.errors import InputError
from simed.options import Options, Plugin
from simed.registry import KINDS, installed, load_plugin
from simed.scenario.blocks import CHOSEN_SCHEDULES, DEFAULT_METHODS, PLUGIN_MARK
from simed.scenario.scenario import Scenario


def scenario_schema() -> dict[str, Any]:
    """The JSON Schema of a scenario file, with the options of every installed plugin.

    Example:
        >>> "plans" in simed.scenario_schema()["properties"]
        True
    """
    plugins = _working_plugins()
    models: set[type[Options]] = {Scenario, *plugins.values()}
    references, schema = models_json_schema([(model, "validation") for model in models])
    choices: dict[str, list[Any]] = {kind: [] for kind in KINDS}
    for (kind, method), plugin in plugins.items():
        choice = {**references[plugin, "validation"], "properties": {"method": {"const": method}}}
        if method not in (*CHOSEN_SCHEDULES, DEFAULT_METHODS.get(kind)):
            choice["required"] = ["method"]
        choices[kind].append(choice)
    definitions = _fill(schema["$defs"], choices)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **definitions.pop("Scenario"),
        "$defs": definitions,
    }


def _working_plugins() -> dict[tuple[str, str], type[Plugin]]:
    plugins = {}
    for kind in KINDS:
        for method in installed(kind):
            try:
                plugins[kind, method] = load_plugin(kind, method)
            except InputError:  # `simed plugins` says what is wrong with it
                continue
    return plugins


def _fill(schema: Any, choices: dict[str, list[Any]]) -> Any:
    if isinstance(schema, list):
        return [_fill(item, choices) for item in schema]
    if not isinstance(schema, dict):
        return schema
    filled = {key: _fill(value, choices) for key, value in schema.items() if key != PLUGIN_MARK}
    return filled | {"anyOf": choices[schema[PLUGIN_MARK]]} if PLUGIN_MARK in schema else filled
