"""A form's fields, what was typed in them, and messages that name a field and not a flag."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from simed.errors import InputError, Problem
from simed.prose import capitalised

Values = Mapping[str, Any]
"""By a field's key: text, a flag, or a list of choices."""

_FLAG = r"--([a-z][a-z-]+)"
_CHOICE = r"(?:(?:day|month|year)-first|keep|drop|weibull)"
_CHOICE_AFTER_A_FLAG = rf" ({_CHOICE}(?: or {_CHOICE})?)\b"
_SCENARIO_KEY = re.compile(r"\b[a-z]+_[a-z_]+\b|\b(?:simulation|arrivals|productivity)\.[a-z]")


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    kind: Literal["text", "number", "choice", "several", "flag"] = "text"
    value: Any = ""
    choices: dict[str, str] = field(default_factory=dict)
    """The words for each value."""
    hint: str = ""
    group: str = ""


def refusal(key: str, message: str) -> InputError:
    return InputError(message, at=(key,))


def text_in(values: Values, key: str) -> str:
    return str(values.get(key) or "").strip()


def number_in(values: Values, key: str) -> float | None:
    """As people type one: 55,000 or 2,2 or $250. None if the field is empty."""
    typed = "" if values.get(key) is None else str(values[key]).strip()
    if not typed:
        return None
    text = typed.strip("$£€% ")
    if re.fullmatch(r"[1-9]\d{0,2}([,'\s]\d{3})+(\.\d*)?", text):
        text = re.sub(r"[,'\s]", "", text)
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise refusal(key, f"'{typed[:30]}' is not a number. Type one, such as 2.5.")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def shown(number: float | None) -> str:
    return "" if number is None else f"{number:.10g}"


def in_page_words(message: str, fields: Sequence[Field] = ()) -> str:
    """With each flag as its field's label. Advice to use any other flag or key is dropped."""
    labels = {each.key.replace("_", "-"): f"“{each.label}”" for each in fields}

    def is_of_use(sentence: str) -> bool:
        flags = re.findall(_FLAG, sentence)
        return all(flag in labels for flag in flags) and not _SCENARIO_KEY.search(sentence)

    message = re.sub(rf"^{_FLAG}: | \([a-z]+_[a-z_]+\)", "", message)
    first, *rest = re.split(r"(?<=\.)\s+(?=[A-Z-])", message)
    text = " ".join([first, *(s for s in rest if is_of_use(s) or "'" in s)])
    text = re.sub(
        rf"\b([Aa])dd (?={_FLAG})", lambda a: "Choose " if a[1] == "A" else "choose ", text
    )
    text = re.sub(rf"{_FLAG} (\S+),? or --\1 ", r"--\1 \2 or ", text)
    text = re.sub(rf"(?:with|as in) {_FLAG} DATE\+TIME", r"under --\1", text)
    text = re.sub(_FLAG + _CHOICE_AFTER_A_FLAG, r"\2 under --\1", text)
    text = re.sub(rf"as in {_FLAG} ", r"under --\1, as in ", text)
    text = re.sub(_FLAG, lambda flag: labels.get(flag[1], flag[1].replace("-", " ")), text)
    return capitalised(text)


@contextmanager
def beside_fields(
    fields: Sequence[Field], files: Mapping[Path, str] | None = None
) -> Iterator[None]:
    """Reword any InputError for a page. Each problem's key is then that of its field, if any.

    Args:
        fields: Those of the form.
        files: The key of the field in which each file was given.
    """
    try:
        yield
    except InputError as error:
        problems = [_beside_its_field(each, fields, files or {}) for each in error.problems]
        raise InputError("\n".join(each.message for each in problems), problems=problems) from None


def _beside_its_field(
    problem: Problem, fields: Sequence[Field], files: Mapping[Path, str]
) -> Problem:
    message, known = problem.message.partition("\nColumns chosen")[0], {each.key for each in fields}
    named = [*map(str, problem.key[:1]), *(f.replace("-", "_") for f in re.findall(_FLAG, message))]
    keys = [key for key in named if key in known]
    for path, key in files.items():
        if str(path) in message:
            message = message.removeprefix(f"{path}: ").removeprefix(f"{path}, ")
            message = message.replace(str(path), f"the {key}")
            keys.append(key)
    return Problem(in_page_words(message, fields), tuple(keys[:1]))
