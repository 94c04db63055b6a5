"""The days that a line of a roster heads: dates, weekdays, or numbers in a month."""

import re
from itertools import pairwise
from typing import NamedTuple

from simed.data.reading import shift_cells as cells
from simed.data.reading.roster_ledger import UNREAD, Line

Days = dict[int, tuple[int, ...]]
"""By the place along a line."""
_WEEKS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miércoles jueves viernes sábado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
)


class Axis(NamedTuple):
    dates: Days
    weekdays: Days
    numbers: Days

    def days(self, line: Line) -> tuple[Days, bool]:
        """The days, and whether they are dates. If not, they count from a Monday, and each of an
        unknown weekday has a week to itself. Many dates off their weekdays have the wrong year."""
        dates = {place: day for place, (day,) in self.dates.items()}
        off = [p for p, day in dates.items() if (day + 3) % 7 not in self.weekdays.get(p, range(7))]
        if dates and len(off) <= 2:
            for place in off + [b for a, b in pairwise(dates) if abs(dates[b] - dates[a]) > 7]:
                line[place].doubt = UNREAD
            return self.dates, True
        days = Days()
        for (_, before), (place, own) in pairwise(self.weekdays.items()):
            if own[0] and own != before and own[0] != before[-1] + 1:
                line[place].doubt = UNREAD  # out of turn, it could pass for another week's
        for place, own in self.weekdays.items():
            week = len({line[p] for p in days if self.weekdays[p] == own} - {line[place]})
            days[place] = tuple(7 * week + day for day in own)
        return days or {place: (7 * day,) for place, (day,) in self.numbers.items()}, False


def axes_of(lines: list[Line]) -> list[Axis]:
    """A few dates or numbers are part of a week only where other lines are whole ones."""
    axes = list(map(_axis_of, lines))
    has_dates = any(_follow(axis.dates) for axis in axes)
    has_weekdays = any(axis.weekdays for axis in axes) and not has_dates
    return [
        Axis(dates if has_dates else {}, weekdays, ns if has_weekdays or len(ns) >= 14 else {})
        for dates, weekdays, ns in axes
    ]


def _follow(dates: Days) -> bool:
    days = list(dict.fromkeys(day for (day,) in dates.values()))
    return sum(abs(later - day) == 1 for day, later in pairwise(days)) >= max(3, len(days) / 2)


def _axis_of(line: Line) -> Axis:
    filled = {place: cell for place, cell in enumerate(line) if cell.text}
    dates: Days = {p: (cell.date,) for p, cell in filled.items() if cell.date is not None}
    numbers: Days = {p: (int(c.text),) for p, c in filled.items() if re.fullmatch(r"\d\d?", c.text)}
    is_plain = not any(cells.spans_in(cell.text) for cell in line)  # "3-11" could be a date
    is_dated = _follow(dates) or (is_plain and set(list(filled)[1:]) <= set(dates))
    counts_up = all(b == a + 1 or b == 1 < a - 26 for (a,), (b,) in pairwise(numbers.values()))
    is_numbered = is_plain and counts_up and len(numbers) >= min(7, len(filled))
    return Axis(dates if is_dated else {}, _weekdays(line), numbers if is_numbered else {})


def _weekdays(line: Line) -> Days:
    """In any order or in groups, in English. Otherwise in turn, as "Do" or "T" says too little."""
    plain = [cell for cell in dict.fromkeys(line) if not cells.spans_in(cell.text)]
    found = {cell: days for cell in plain if (days := cells.days_in(cell.text))}
    words = {cell: word[0].lower() for cell in plain if (word := re.search(r"[^\W\d]+", cell.text))}
    for week in map(str.split, _WEEKS):
        own = [cell for cell, word in words.items() if any(day.startswith(word) for day in week)]
        for first in range(7) if len(own) > len(found) else ():
            if all(week[(first + n) % 7].startswith(words[cell]) for n, cell in enumerate(own)):
                found = {cell: ((first + n) % 7,) for n, cell in enumerate(own)}
    is_a_week = len(found) > 1 and len({day for days in found.values() for day in days}) >= 5
    return {place: found[cell] for place, cell in enumerate(line) if is_a_week and cell in found}
