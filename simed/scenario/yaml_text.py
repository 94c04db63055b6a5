"""Writes YAML: afresh, or by changing a file's values and keeping its comments."""

import io
import re
import textwrap
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from simed.errors import InputError
from simed.fingerprints import storable
from simed.options import Plugin
from simed.scenario.yaml_file import parse_value, read_text

_WIDTH = 96


def to_yaml(data: Any, comments: dict[str, str] | None = None, *, header: str = "") -> str:
    """YAML text with lists of numbers on one line, and a comment above any top-level key."""
    parts = [_comment(header)]
    for key, value in data.items():
        comment = (comments or {}).get(key)
        parts += [f"\n{_comment(comment)}" if comment else "", _dump(_styled({key: value}))]
    return "".join(parts)


def rewritten(original: Path | None, data: dict[str, Any]) -> str:
    """YAML text for `data`: the original's, edited, if that reads back as the same."""
    if original is not None:
        try:
            document = _yaml().load(read_text(original))
            _update(document, data)
            if parse_value(text := _dump(document)) == data:  # an alias may have spread a change
                return text
        except (YAMLError, InputError):
            pass
    return to_yaml(data)


def _update(block: Any, data: dict[Any, Any]) -> None:
    for key in set(block) - set(data):
        del block[key]
    for key, value in data.items():
        if isinstance(value, dict) and isinstance(block.get(key), dict):
            _update(block[key], value)
        elif key not in block or block[key] != value:
            block[key] = _styled(value)


def _yaml() -> YAML:
    yaml = YAML()
    yaml.width, yaml.preserve_quotes = _WIDTH, True
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.representer.add_representer(
        type(None), lambda own, _: own.represent_scalar("tag:yaml.org,2002:null", "null")
    )
    return yaml


def _dump(document: Any) -> str:
    text = io.StringIO()
    _yaml().dump(document, text)
    return text.getvalue().replace(", \n", ",\n")


def _comment(text: str) -> str:
    lines = (line for part in text.splitlines() for line in textwrap.wrap(part, _WIDTH))
    return "".join(f"# {line}\n" for line in lines)


def _styled(data: Any) -> Any:
    if type(data) not in (dict, list, tuple, str, int, float, bool, type(None)):
        data = storable(data)  # a program may have given NumPy's or pydantic's types
    if isinstance(data, dict) and isinstance(data.get("method"), Plugin):
        data = data | {"method": data["method"].method}
    if isinstance(data, dict):
        block = CommentedMap((key, _styled(value)) for key, value in data.items())
        if {"start", "share", "sd"} & set(
            data
        ):  # a shift, a class or a time reads best on one line
            block.fa.set_flow_style()
        return block
    if isinstance(data, str) and re.fullmatch(r"[\d:-]+", data):  # YAML 1.1 reads 22:00 as 1320
        return DoubleQuotedScalarString(data)
    if isinstance(data, list | tuple):
        items = CommentedSeq(map(_styled, data))
        if all(isinstance(item, int | float | None) for item in data):
            items.fa.set_flow_style()
        return items
    return data
