"""Clock times and weekdays as people write them."""

import re
from collections.abc import Sequence
from itertools import count
from typing import TypeVar

from simed.errors import InputError, suggest
from simed.model.arrays import Ints

WEEK_HOURS = 168
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {
    "weekdays": range(5),
    "weekday": range(5),
    "weekends": range(5, 7),
    "weekend": range(5, 7),
    "daily": range(7),
    "every day": range(7),
}
_WORDS = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_TIME = re.compile(
    r"(?P<hour>\d{1,2}?)(?::?(?P<minutes>[0-5]\d)(?::00)?)?\s*(?:(?P<half>[ap])(?:\.?m)?\.?)?",
    re.IGNORECASE,
)
_DASH = re.compile(r"\s*(?:[-\u2010-\u2015\u2212]|\bto\b)\s*")

Days = TypeVar("Days", int, Ints)


def weekday(days: Days) -> Days:
    """Of one or more days since 1970; 0 is Monday."""
    return (days + 3) % 7


def parse_time(value: object) -> float:
    """Hours since midnight, from "07:30", "0730", "7:30 pm", "7p" or a number such as 7.5."""
    written = value
    if type(value) is int and value >= 100:  # YAML reads 0700 as a number
        value = str(value)
    hour = -1.0
    if isinstance(value, str):
        text = value.strip().lower()
        if match := _TIME.fullmatch(_WORDS.get(text, text)):
            whole, minutes = int(match["hour"]), int(match["minutes"] or 0)
            if not match["half"]:
                hour = whole + minutes / 60
            elif 1 <= whole <= 12:
                hour = whole % 12 + 12 * (match["half"] == "p") + minutes / 60
    elif isinstance(value, int | float) and not isinstance(value, bool) and value * 4 % 1 == 0:
        hour = float(value)  # only quarters: 7.30 is more likely half past than 07:18
    if not 0 <= hour <= 24:
        raise InputError(f'{written!r} is not a time of day. Write it like "07:30" or "22:00".')
    return hour % 24


def may_mean_pm(value: object) -> bool:
    """Whether a time such as "4" or "4:30" could be on a 12-hour clock, which "04:30" is not."""
    return bool(re.fullmatch(r"([1-9]|1[0-2])(:[0-5]\d|\.\d+)?", str(value).strip()))


def is_a_span(text: str) -> bool:
    """Whether it has two ends, and so is not one time."""
    return len(list(filter(None, _DASH.split(text.strip())))) > 1


def span_ends(text: str) -> tuple[str, str]:
    """The two times of "22:00-04:00", as they are written."""
    ends = _DASH.split(text.strip())
    if len(ends) != 2:
        raise InputError(f"'{text}' is not a start and an end. Write it like \"22:00-04:00\".")
    return ends[0], ends[1]


def hours_between(start: float, end: float) -> float:
    """To the minute. Equal times mean a whole day."""
    return round((end - start) % 24 * 60) / 60 or 24.0


def parse_span(text: str) -> tuple[float, float]:
    """The start and length of "22:00-04:00"."""
    start, end = map(parse_time, span_ends(text))
    return start, hours_between(start, end)


def parse_weekday(value: object) -> int:
    """0 for Monday, from a name or its first three or more letters."""
    text = str(value).strip().lower().removesuffix(".")
    for day, name in enumerate(_FULL_NAMES):
        if len(text) >= 3 and f"{name}s".startswith(text):
            return day
    choices = [*WEEKDAYS, "weekdays", "weekends"]
    raise InputError(f"'{value}' is not a weekday. {suggest(value, choices)}")


def parse_weekdays(value: object) -> list[int]:
    """The days of "Sat", "Mon-Fri", "Fri-Mon", "Mon, Wed", "Mon Wed" or "weekends"."""
    days: list[int] = []
    for part in re.split(r"[,/&]|\band\b", str(value)):
        ends = _DASH.split(part.strip())
        if (group := _GROUPS.get(part.strip().lower())) is not None:
            days += group
        elif len(ends) == 1 and len(part.split()) > 1:
            days += map(parse_weekday, part.split())
        elif len(ends) == 2:
            first, last = map(parse_weekday, ends)
            days += [(first + later) % 7 for later in range((last - first) % 7 + 1)]
        else:
            days.append(parse_weekday(part.strip()))
    return days


def parse_moment(value: object) -> tuple[int | None, float]:
    """The weekday, if given, and the time of "Sat 14:00" or "14:00"."""
    day, _, time = str(value).strip().partition(" ")
    if day[:1].isalpha() and time:
        return parse_weekday(day), parse_time(time)
    return None, parse_time(value)


def format_time(hour: float) -> str:
    """The time on the clock, at an `hour` since any midnight.

    Example:
        >>> toolkit.format_time(31.5)
        '07:30'
    """
    minutes = round(hour * 60) % (24 * 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def format_spans(during: Sequence[bool]) -> list[str]:
    """Such as "02:00-07:00" or "Sat 22:00-Sun 06:00", from a flag for each equal part of a week."""
    per_day = len(during) // 7
    daily = list(during) == list(during[:per_day]) * 7
    flags = during[:per_day] if daily else during
    if all(flags):
        return ["00:00-24:00"]

    def moment(part: int) -> str:
        time = format_time(24 * part / per_day)
        return time if daily else f"{WEEKDAYS[part // per_day % 7]} {time}"

    spans = []
    for first in range(len(flags)):
        if flags[first] and not flags[first - 1]:
            after = next(part for part in count(first) if not flags[part % len(flags)])
            spans.append(f"{moment(first)}-{moment(after)}")
    return spans
