"""Labels that run along the edge of a table: hours of the day, dates and weekdays."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from simed.data.reading.dates import read_dates
from simed.data.reading.request import DateOrder
from simed.errors import InputError
from simed.model import clock
from simed.model.arrays import Floats

_FEWEST_HOURS, _FEWEST_DATES = 6, 4
_AROUND_AN_HOUR = re.compile(r"(?i)^(hour|hr|h)[\s_]*|\s*(h|hrs?)$|(?<=\d)\.0$|^1899-12-3\d ")
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?(\.0+)?$")
_NO_YEAR = re.compile(
    r"(?i)^([a-z]{3,9}\.?,? )?(\d\d?[-/. ](\d\d?|[a-z]{3,9})|[a-z]{3,9} \d\d?)\.?$"
)


@lru_cache(4096)
def hour_of(label: str) -> float:
    """Of "07:00", "7", "7am", "h07" or "7AM-8AM"; NaN for anything else. It may be 24."""
    text = _AROUND_AN_HOUR.sub("", label.strip())
    try:
        first, last = clock.span_ends(text) if clock.is_a_span(text) else (text, "")
        half = re.search(r"(?i)[ap]\.?m?\.?$", last)
        hour = clock.parse_time(first)
        if half and first[-1].isdigit():  # "7-8pm"
            hour = (clock.parse_time(last) - (clock.parse_time(last) - hour) % 12) % 24
    except InputError:
        return np.nan
    return np.nan if hour % 1 else 24.0 if first.startswith("24") else hour


def hours_along(labels: Sequence[str]) -> Floats | None:
    """Each label's hour, or NaN, if enough of them follow one another in equal steps."""
    hours = np.array([hour_of(label) if len(label) < 24 else np.nan for label in labels])
    known = hours[np.isfinite(hours)]
    steps = np.diff(known) % 24
    if (
        not _FEWEST_HOURS <= len(known) == len(set(known % 24))
        or not 0 < steps.min() == steps.max()
    ):
        return None
    return hours - 1 if (known[0], known[-1]) == (1, 24) else hours % 24  # as hours that end then


def days_of(
    labels: Sequence[str], order: DateOrder | None = None, year: int | None = None
) -> Floats:
    """Days since 1970, or NaN. Where day and month could be either, days that follow one another
    settle it. A date with no year takes `year`, or is not read."""
    texts = [_MIDNIGHT.sub("", label.strip()) for label in labels]
    texts = [_from_a_serial(text) for text in texts]
    if year:
        texts = [f"{t.rstrip('.')} {year}" if _NO_YEAR.match(t) else t for t in texts]
    orders: list[DateOrder] = [order] if order else ["day-first", "month-first", "year-first"]
    readings = [read_dates(texts, np.ones(len(texts), int), each, None)[0] for each in orders]
    return max(readings, key=lambda days: (np.isfinite(days).sum(), _following(days)))


def _from_a_serial(text: str) -> str:
    """A spreadsheet that has lost its formats writes a date as a count of days."""
    is_one = re.fullmatch(r"[345]\d{4}(\.0+)?", text)
    return str(np.datetime64("1899-12-30") + int(float(text))) if is_one else text


def _following(days: Floats) -> int:
    return int((np.abs(np.diff(days[np.isfinite(days)])) == 1).sum())


def dates_along(
    labels: Sequence[str], order: DateOrder | None = None, year: int | None = None
) -> Floats | None:
    """The same, if enough of the labels are days that follow one another."""
    if sum(bool(re.search(r"\d", label)) and len(label) < 40 for label in labels) < _FEWEST_DATES:
        return None
    days = days_of(labels, order, year)
    known = int(np.isfinite(days).sum())
    return days if known >= _FEWEST_DATES and _following(days) >= 0.7 * (known - 1) else None


def weekday_of(label: str) -> float:
    """0 for Monday; NaN for anything but a weekday."""
    try:
        return clock.parse_weekday(label)
    except InputError:
        return np.nan


def weekdays_along(labels: Sequence[str]) -> Floats | None:
    weekdays = np.array(list(map(weekday_of, labels)), float)
    return weekdays if len(set(weekdays[np.isfinite(weekdays)])) >= 5 else None


def holds_an_axis(row: Sequence[str]) -> bool:
    """Whether a row is hours or dates, with at most a few names beside them."""
    along = hours_along(row) if len(row) >= _FEWEST_HOURS else None
    along = dates_along(row) if along is None and len(row) >= _FEWEST_DATES else along
    return along is not None and np.isnan(along).sum() <= 4 and np.isfinite(along).mean() > 0.6
