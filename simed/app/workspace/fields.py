"""A form's fields, and what was typed in them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from simed.errors import InputError

Values = Mapping[str, Any]
"""By a field's key: text, a flag, or a list of choices."""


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
