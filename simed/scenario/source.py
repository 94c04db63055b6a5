"""Where a scenario came from, so that an error can name the file and the line."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from simed.errors import InputError, KeyPath, fault_of, without_password
from simed.findings import Finding
from simed.scenario import dotted
from simed.scenario.yaml_file import Lines

_MOST_ERRORS = 5
_MENDS = {
    "finite_number": "expected a finite number",
    "float_parsing": "expected a number, such as 2.5",
    "float_type": "expected a number, such as 2.5",
    "int_parsing": "expected a whole number",
    "int_type": "expected a whole number",
    "int_from_float": "expected a whole number",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be {ge:g} or more",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "list_type": "expected a list, such as [a, b]",
    "dict_type": "expected keys and values, each on an indented line",
    "model_type": "expected keys and values, each on an indented line",
    "string_type": "expected text, in quotes",
    "string_too_short": "expected some text",
    "too_short": "needs at least {min_length} item",
    "too_long": "may hold at most {max_length} items",
    "literal_error": "must be {expected}",
}


@dataclass(frozen=True)
class Source:
    """The data as the user gave it, with any later changes made."""

    data: Any
    file: str | None = None
    lines: Lines = field(default_factory=dict)
    changes: tuple[tuple[KeyPath, str], ...] = ()
    roster_paths: Mapping[str, Path] = field(default_factory=dict)
    """The roster files that were read for it, by the name that it gives each."""
    doubts: tuple[Finding, ...] = ()
    """What was noticed as its file was loaded."""

    def changed(self, values: Mapping[str, Any], by: str) -> "Source":
        """With dotted keys set. `by` says who set them, for errors."""
        if not isinstance(self.data, dict):
            return self
        data, changes = deepcopy(self.data), list(self.changes)
        for key, value in values.items():
            label = f"{by} {key}={_brief(value)}"
            try:
                changes.append((dotted.assign(data, key, value), label))
            except InputError as error:
                fault = fault_of(error).but(key=tuple(key.split(".")), file=self.file)
                message = f"{self.file or 'scenario'}, {label}: {error}"
                raise InputError(message, problems=[fault]) from None
        return replace(self, data=data, changes=tuple(changes))

    def line_of(self, at: KeyPath) -> int | None:
        """That of the key or of the nearest block around it; None if a change set the value."""
        path = tuple(map(str, at))
        if any(_overlap(path, keys) and len(keys) <= len(path) for keys, _ in self.changes):
            return None
        around = (path[:size] for size in range(len(path), -1, -1))
        return next((self.lines[each] for each in around if each in self.lines), None)

    def place(self, at: KeyPath) -> str:
        """The file, the line or the change, and the key."""
        path = tuple(map(str, at))
        where = [self.file or "scenario"]
        if line := self.line_of(at):
            where.append(f"line {line}")
        setters = [label for keys, label in self.changes if _overlap(path, keys)]
        return ", ".join(where + setters[-2:]) + (f": {'.'.join(path)}" if path else "")

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            raise self._placed([explain(detail) for detail in error.errors()]) from None
        except InputError as error:
            if not error.at:  # it is placed already, or is not about the scenario
                raise
            raise self._placed([(error.at, fault_of(error))]) from error.__cause__

    def _placed(self, faults: list[tuple[KeyPath, Finding]]) -> InputError:
        lines = [f"{self.place(at)}: {fault}" for at, fault in faults[:_MOST_ERRORS]]
        if len(faults) > _MOST_ERRORS:
            lines.append(f"... and {len(faults) - _MOST_ERRORS} more.")
        problems = [each.but(key=at, file=self.file, line=self.line_of(at)) for at, each in faults]
        return InputError("\n".join(lines), problems=problems)


def _overlap(path: tuple[str, ...], keys: KeyPath) -> bool:
    return bool(path) and all(a == str(b) for a, b in zip(path, keys, strict=False))


def explain(detail: ErrorDetails) -> tuple[KeyPath, Finding]:
    at = tuple(key for key in detail["loc"] if key != "[key]")
    context = detail.get("ctx", {})
    if cause := context.get("error"):
        return (*at, *getattr(cause, "at", ())), fault_of(cause)
    if detail["type"] == "missing":
        return at[:-1], Finding.of(f"'{at[-1]}' is missing. Add it.", kind="missing")
    mend = _MENDS[detail["type"]].format(**context) if detail["type"] in _MENDS else detail["msg"]
    found = f"{mend}; found {_brief(detail['input'])}."
    if context.get("le") == 1 and str(detail["input"]).replace(".", "").isdecimal():
        found += f" For a percentage, write {detail['input']}%."
    return at, Finding.of(found, kind=detail["type"])


def _brief(value: Any) -> str:
    text = "nothing" if value is None else without_password(repr(value))
    return text if len(text) <= 40 else f"{text[:37]}..."
