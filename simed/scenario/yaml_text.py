"""Writes YAML: afresh, or by changing a file's values and keeping its comments."""

import io
import os
import re
import textwrap
from collections import Counter
from contextlib import suppress
from difflib import SequenceMatcher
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
    """YAML text for `data`, with the original's layout where it can be kept, and its comments."""
    try:
        before = "" if original is None else read_text(original)
    except InputError:
        before = ""
    for text in filter(None, [_edited(before, data), to_yaml(data)]):
        for each in (_with_the_comments_of(before, text), text):
            with suppress(InputError):
                if parse_value(each) == data:
                    return each
    return to_yaml(data)


def _edited(text: str, data: dict[str, Any]) -> str:
    """Empty if the text is no document that could be edited."""
    try:
        document = _yaml().load(text)
        return _dump(_updated(document, data)) if isinstance(document, dict) else ""
    except YAMLError:
        return ""


def _updated(node: Any, value: Any) -> Any:
    """The node, changed in place as far as it can be. One with an anchor is replaced, since a
    change to it would spread to its aliases."""
    if node == value:
        return node
    if isinstance(node, CommentedMap | CommentedSeq) and node.anchor.value:
        return _styled(value)
    if isinstance(node, dict) and isinstance(value, dict):
        for key in set(node) - set(value):
            del node[key]
        for key, each in value.items():
            if key not in node or node[key] != each:
                is_own = key in dict(node.non_merged_items())  # type: ignore[attr-defined]
                node[key] = _updated(node[key], each) if is_own else _styled(each)
        return node
    is_of_blocks = isinstance(node, list) and all(isinstance(each, dict) for each in node)
    if is_of_blocks and isinstance(value, list) and len(node) == len(value):
        for place, each in enumerate(value):
            node[place] = _updated(node[place], each)
        return node
    return _styled(value)


def _with_the_comments_of(before: str, after: str) -> str:
    """A comment goes with the value that it followed. Put each such one back, near its place."""
    old, new = before.splitlines(), after.splitlines()
    lost = Counter(map(_comment_in, old)) - Counter(map(_comment_in, new))
    lines = []
    for _, old_from, old_to, new_from, new_to in SequenceMatcher(None, old, new).get_opcodes():
        lines += new[new_from:new_to]
        for line in old[old_from:old_to] if old[old_from:old_to] != new[new_from:new_to] else ():
            if (comment := _comment_in(line)) and lost[comment]:
                lost[comment] -= 1
                lines.append(" " * (len(line) - len(line.lstrip())) + comment)
    return "\n".join([*lines, ""])


def _comment_in(line: str) -> str:
    unquoted = re.sub(r"(?<!\w)(\"[^\"]*\"|'[^']*')", lambda found: "x" * len(found[0]), line)
    found = re.search(r"(?:^|(?<=\s))#", unquoted)
    return line[found.start() :].rstrip() if found else ""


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
    data = os.fspath(data) if isinstance(data, os.PathLike) else data
    if type(data) not in (dict, list, tuple, str, int, float, bool, type(None)):
        data = storable(data)  # a program may have given NumPy's or pydantic's types
    if isinstance(data, dict) and isinstance(data.get("method"), Plugin):
        data = data | {"method": data["method"].method}
    if isinstance(data, dict):
        block = CommentedMap((key, _styled(value)) for key, value in data.items())
        if {"start", "share", "sd"} & set(data):  # a shift, a class or a time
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
