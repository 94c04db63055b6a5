"""Dates as people write them. The order of day and month is decided for a whole column."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from dateutil import parser

from simed.data.reading.request import DateOrder
from simed.model.arrays import Floats, Ints

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_PLACES: dict[DateOrder, tuple[int, int, int]] = {
    "year-first": (0, 1, 2),
    "day-first": (2, 1, 0),
    "month-first": (2, 0, 1),
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_THREE = re.compile(r"(\d{1,4})[-/.\s年]+(\d{1,2})[-/.\s月]+(\d{1,4})[.日]?")
_KEPT = 50_000  # dates. A column with more has no months in words


class Ambiguous(Exception):
    """`index` is that of a date that shows the trouble, and the rest is as for a `refusal`."""

    def __init__(self, index: int, says: str, mend: str, **figures: str) -> None:
        self.index, self.templates, self.figures = index, (says, mend), figures


def read_dates(
    texts: Sequence[str], rows: Ints, told: DateOrder | None, hint: DateOrder | None
) -> tuple[Floats, DateOrder | None]:
    """Days since 1970 (NaN if unreadable), and the order used if there was a choice.

    `rows` counts the rows with each text. `hint` is the order of another column of the file.
    """
    cleaned = [_WEEKDAY.sub("", text).strip(" ,'") for text in texts]
    plain = np.array([_unmistakable(text, len(texts) < _KEPT) for text in cleaned], dtype=float)
    readings = {
        order: np.where(np.isnan(plain), [_in_order(text, order) for text in cleaned], plain)
        for order in _PLACES
    }
    read = {order: int(rows[np.isfinite(days)].sum()) for order, days in readings.items()}
    if max(read.values()) == rows[np.isfinite(plain)].sum():
        return plain, None
    if told:
        return readings[told], told
    best = [order for order in read if read[order] == max(read.values())]
    spans = {order: np.nanmax(readings[order]) - np.nanmin(readings[order]) for order in best}
    best = [order for order in best if spans[order] <= max(366, 5 * min(spans.values()))]
    order = hint if hint in best else best[0]
    days = readings[order]
    for other in best if hint not in best else ():
        if (differ := np.isfinite(days) & (readings[other] != days)).any():
            raise Ambiguous(
                int(differ.argmax()),
                "'{text}' could be {order} or {other}, and no date in the column settles it.",
                "Use {--dates:{order}} or {--dates:{other}}.",
                order=order,
                other=other,
            )
    for other in ("day-first", "month-first"):
        if rows[only := np.isnan(days) & np.isfinite(readings[other])].sum() > 0.005 * rows.sum():
            raise Ambiguous(
                int(only.argmax()),
                "'{text}' can only be {other}, but other dates can only be {order}.",
                "Export the dates in one form, such as 2025-01-31.",
                order=order,
                other=other,
            )
    return days, order


@lru_cache(_KEPT)
def _unmistakable(text: str, may_be_named: bool) -> float:
    """A date with its whole year first, or with its month named."""
    if re.match(r"\d{4}\D|(19|20|21)\d\d[01]\d{3}$", text) and not re.search("[a-z]", text, re.I):
        return _in_order(text, "year-first")
    if not may_be_named or len(text) > 40 or not re.search(r"[a-z]{3}", text, re.IGNORECASE):
        return np.nan
    try:  # whatever is not in the text would come from the default
        a, b = (
            parser.parse(text, default=datetime.datetime(y, m, m), ignoretz=True)
            for y, m in [(2000, 1), (2004, 3)]
        )
    except (ValueError, OverflowError):
        return np.nan
    return a.toordinal() - _EPOCH if a == b and a.year in range(1902, 2250) else np.nan


@lru_cache(_KEPT)
def _in_order(text: str, order: DateOrder) -> float:
    if text.isdecimal() and len(text) in (6, 8):
        first = len(text) - 4 if order == "year-first" else 2
        text = f"{text[:first]}-{text[first : first + 2]}-{text[first + 2 :]}"
    if not (match := _THREE.fullmatch(text)):
        return np.nan
    year, month, day = (match[place + 1] for place in _PLACES[order])
    whole_year = int(year) + (0 if len(year) > 2 else 1900 if int(year) >= 70 else 2000)
    try:
        date = datetime.date(whole_year, int(month), int(day))
    except ValueError:
        return np.nan
    return date.toordinal() - _EPOCH if len(year) > 1 and 1902 <= whole_year < 2250 else np.nan
