"""Reads YAML 1.2, as plain data that remembers its lines."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.reader import ReaderError

from simed.errors import InputError, KeyPath, Problem, without_password
from simed.files import marked_encoding

MAX_BYTES = 1_000_000
MAX_DEPTH = 30
MAX_ALIASES = 1000
MAX_VALUES = 200_000

Lines = dict[tuple[str, ...], int]
_TAG = "tag:yaml.org,2002:"


class _AtLine(Exception):
    def __init__(self, mark: Any, message: str) -> None:
        super().__init__(message)
        self.line = mark.line + 1 if mark else 1


def read_yaml(path: Path) -> tuple[Any, Lines]:
    """The file's data, and the line of each key path in it."""
    text = read_text(path)
    try:
        return _parse(text)
    except _AtLine as error:
        raise error_at_line(path, error.line, str(error)) from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise error_at_line(path, line, "holds a control character. Remove it.") from None


def error_at_line(path: Path, line: int, message: str) -> InputError:
    problem = Problem(message, file=str(path), line=line)
    return InputError(f"{path}, line {line}: {message}", problems=[problem])


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a scenario file; "
            "'simed init' copies some examples."
        ) from None
    if len(raw) > MAX_BYTES:
        raise InputError(
            f"{path}: a scenario may be at most {MAX_BYTES // 10**6} MB. Is this the right file?"
        )
    return _decode(raw, path)


def parse_value(text: str) -> Any:
    """One value as typed on a command line."""
    try:
        return _parse(text)[0]
    except (_AtLine, YAMLError) as error:
        raise InputError(f"cannot read {without_password(text)!r}: {error}") from None


def _decode(raw: bytes, path: Path) -> str:
    try:
        text = raw.decode(marked_encoding(raw) or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise error_at_line(
            path, line, "this is not Unicode text. Save the file as UTF-8."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\N{NO-BREAK SPACE}", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> tuple[Any, Lines]:
    with _explaining(text), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # an anchor used twice is legal
        _check_limits(text)
        yaml = YAML(typ="safe", pure=True)
        root = yaml.compose(text)
    builder = _Builder(yaml)
    return (None if root is None else builder.build(root, ())), builder.lines


@contextmanager
def _explaining(text: str) -> Iterator[None]:
    try:
        yield
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        mend = "Check the indentation, quotes and brackets here and just above."
        line = "".join(text.split("\n")[mark.line : mark.line + 1])
        if "\t" in line:
            mend = "Replace the tab with spaces."
        elif line.startswith("```"):
            mend = "Remove the lines of backticks."
        elif "single document" in str(error.context):
            raise _AtLine(mark, "a second document starts here. Remove the '---'.") from None
        elif "flow" in str(error.context) or "quoted" in str(error.context):
            mend = f"Close the bracket or quote opened on line {error.context_mark.line + 1}."
        raise _AtLine(mark, f"not valid YAML ({error.problem}). {mend}") from None
    except AssertionError as error:  # how the parser refuses an unknown %YAML version
        raise _AtLine(None, f"not valid YAML ({error}). Remove the %YAML line.") from None


def _check_limits(text: str) -> None:
    """Count on the event stream, before anything recurses."""
    depth = aliases = 0
    for event in YAML(typ="safe", pure=True).parse(text):
        depth += isinstance(event, events.CollectionStartEvent)
        depth -= isinstance(event, events.CollectionEndEvent)
        aliases += isinstance(event, events.AliasEvent)
        if depth > MAX_DEPTH:
            raise _AtLine(event.start_mark, f"nested over {MAX_DEPTH} deep. Check the brackets.")
        if aliases > MAX_ALIASES:
            raise _AtLine(event.start_mark, f"more than {MAX_ALIASES} aliases. Use fewer.")


class _Builder:
    """Turns nodes into plain data. Aliases are copied, so that changing one leaves the others."""

    def __init__(self, yaml: YAML) -> None:
        self.lines: Lines = {}
        self._constructor = yaml.constructor
        self._values = 0

    def build(self, node: Node, path: KeyPath, depth: int = 0) -> Any:
        self._values += 1
        if self._values > MAX_VALUES or depth > MAX_DEPTH:
            raise _AtLine(
                node.start_mark,
                f"expands to over {MAX_VALUES:,} values or {MAX_DEPTH} levels. "
                "Remove aliases that hold other aliases, or themselves.",
            )
        self.lines.setdefault(tuple(map(str, path)), node.start_mark.line + 1)
        if isinstance(node, MappingNode):
            return self._mapping(node, path, depth + 1)
        if isinstance(node, SequenceNode):
            return [self.build(item, (*path, i), depth + 1) for i, item in enumerate(node.value)]
        return self._scalar(node)

    def _scalar(self, node: Node) -> Any:
        if not isinstance(node, ScalarNode):
            raise _AtLine(node.start_mark, "a key must be one word or number. Put it in quotes.")
        kind = str(node.tag).removeprefix(_TAG)
        if kind in ("str", "timestamp", "value", "merge"):
            return node.value
        if kind == "int" and re.fullmatch(r"00\d\d", node.value):
            return node.value  # a quarter past midnight, which as 15 would be the afternoon
        try:
            if kind in ("int", "float", "bool", "null"):
                return self._constructor.construct_object(node)
        except (ValueError, KeyError, IndexError):
            raise _AtLine(node.start_mark, "cannot read this value. Put it in quotes.") from None
        raise _AtLine(node.start_mark, f"tags such as {node.tag} are not allowed. Remove it.")

    def _mapping(self, node: MappingNode, path: KeyPath, depth: int) -> dict[Any, Any]:
        data: dict[Any, Any] = {}
        first_line: dict[str, int] = {}
        merged: list[Node] = []
        for key_node, value in node.value:
            key, line = self._scalar(key_node), key_node.start_mark.line + 1
            if str(key) in first_line or key in data:
                raise _AtLine(
                    key_node.start_mark,
                    f"duplicate key '{key}', first on line {first_line.get(str(key), line)}. "
                    "Remove or rename one.",
                )
            first_line[str(key)] = line
            if str(key_node.tag) == f"{_TAG}merge":
                merged += value.value if isinstance(value, SequenceNode) else [value]
            else:
                self.lines.setdefault(tuple(map(str, (*path, key))), line)
                data[key] = self.build(value, (*path, key), depth)
        for source in merged:
            if not isinstance(source, MappingNode):
                raise _AtLine(source.start_mark, "'<<' merges keys and values. Give it those.")
            data |= {k: v for k, v in self.build(source, path, depth).items() if k not in data}
        return data
