"""Clock times and weekdays as people write them."""

import re

from simed.errors import InputError, suggest

WEEK_HOURS = 168
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = re.compile(r"(\d{1,2})(?::([0-5]\d)(?::00)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DASH = re.compile(r"\s*(?:[-\u2010-\u2015\u2212]|\bto\b)\s*")


def parse_time(value: object) -> float:
    """Hours since midnight, from "07:30", "7:30 pm" or a number of hours such as 7.5."""
    hour = -1.0
    if isinstance(value, str) and (match := _TIME.fullmatch(value.strip())):
        whole, minutes, half = int(match[1]), int(match[2] or 0), (match[3] or "").lower()
        if not half:
            hour = whole + minutes / 60
        elif 1 <= whole <= 12:
            hour = whole % 12 + 12 * (half == "p") + minutes / 60
    elif isinstance(value, int | float) and not isinstance(value, bool) and value * 4 % 1 == 0:
        hour = float(value)  # only quarters: 7.30 is more likely half past than 07:18
    if not 0 <= hour <= 24:
        raise InputError(f'{value!r} is not a time of day. Write it like "07:30" or "22:00".')
    return hour % 24


def parse_span(text: str) -> tuple[float, float]:
    """The start and length of "22:00-04:00". Equal ends mean a whole day."""
    ends = _DASH.split(text.strip())
    if len(ends) != 2:
        raise InputError(f"'{text}' is not a start and an end. Write it like \"22:00-04:00\".")
    start, end = map(parse_time, ends)
    return start, round((end - start) % 24 * 60) / 60 or 24.0


def parse_weekday(value: object) -> int:
    """0 for Monday, from a name or its first three or more letters."""
    text = str(value).strip().lower()
    for day, name in enumerate(_FULL_NAMES):
        if len(text) >= 3 and name.startswith(text):
            return day
    raise InputError(f"'{value}' is not a weekday. {suggest(value, WEEKDAYS)}")


def format_time(hour: float) -> str:
    minutes = round(hour * 60) % (24 * 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}"
