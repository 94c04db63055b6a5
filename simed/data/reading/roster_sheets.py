"""One sheet of a roster: a grid of days by shifts or by people, or a list of shifts."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.data.reading import axes, names, vocabulary
from simed.data.reading import shift_cells as cells
from simed.data.reading.details import label
from simed.data.reading.request import Request
from simed.data.reading.shift_cells import Sheet
from simed.model.arrays import Floats
from simed.model.roster import EVERY_DAY

_MOST_ON_A_SHIFT = 100
_KEY_TITLES = {"", "key", "legend", "code", "codes", "time", "times", "hours"}


class Entry(NamedTuple):
    """One person's shift."""

    day: float
    """Since 1970, or NaN if it is worked every week."""
    start_hour: float
    hours: float
    weekdays: tuple[int, ...] = EVERY_DAY
    person: str = ""
    role: str = ""
    away: bool = False
    """Whether it is leave, being on call or the like."""


class SheetReader:
    """Of one sheet. A grid is turned so that its days run down."""

    def __init__(self, sheet: Sheet, key: dict[str, str], request: Request, year: int) -> None:
        self._sheet = [[""] * len(row) if cells.is_a_key_row(row, key) else row for row in sheet]
        self._key, self._order, self._year = key, request.dates, year
        self.unknown: list[str] = []
        """Cells among shifts that were not understood."""
        self.passed_over: list[str] = []
        """Words in a named line that holds no shift: notes, or the only code that someone works."""
        self.nameless: list[str] = []
        """Shifts in a line with no name, where other lines have one."""
        self.layout, self.has_days = "", False

    def entries(self) -> Iterator[Entry]:
        tops = [
            place for place, row in enumerate(self._sheet) if self._days_across(row) is not None
        ]
        # A row of weekdays above a row of dates heads the same block.
        tops = [top for top in tops if top + 1 not in tops]
        for top, end in zip_longest(tops, tops[1:]):
            days = self._days_across(self._sheet[top])
            assert days is not None
            turned = [list(column) for column in zip(*self._sheet[top + 1 : end], strict=True)]
            margin = [row for row, day in zip(turned, days, strict=False) if np.isnan(day)]
            header = self._best_header(margin[: max(1, int(np.isfinite(days).argmax()))])
            yield from self._grid(header, turned, days[: len(turned)], margin)
        if tops:
            return
        columns = [list(column) for column in zip(*self._sheet, strict=True)]
        for place, column in enumerate(columns):
            if (days := self._days_down(column)) is not None:
                first = int(np.isfinite(days).argmax())
                rows = [[*row[:place], "", *row[place + 1 :]] for row in self._sheet]
                yield from self._grid(self._best_header(rows[:first][::-1]), rows, days, [])
                return
        yield from self._list()

    def _spans(self, text: str) -> tuple[cells.Span, ...]:
        return cells.spans_in(self._meaning(text))

    def _meaning(self, text: str) -> str:
        return self._key.get(label(text), text)

    def _days_across(self, row: list[str]) -> Floats | None:
        """Days since 1970; weekdays, from -7 for Monday; or days of no known month, below -7."""
        if (days := axes.dates_along(row, self._order, self._year)) is not None:
            return days
        if (weekdays := axes.weekdays_along(row)) is not None:
            return weekdays - 7
        numbers = np.array([float(cell) if cell.isdecimal() else np.nan for cell in row])
        known = numbers[np.isfinite(numbers)]
        return -7 - numbers if len(known) >= 14 and (np.diff(known) == 1).all() else None

    def _days_down(self, column: list[str]) -> Floats | None:
        different = list(dict.fromkeys(column))
        plain = ["" if cells.spans_in(cell) else cell for cell in different]
        days = (
            axes.days_of(plain, self._order, self._year) if any(map(_has_a_digit, plain)) else None
        )
        if days is None or np.isfinite(days).sum() < 2:
            weekdays = axes.weekdays_along(different)
            if weekdays is None or any(len(cells.days_in(cell) or ()) > 1 for cell in different):
                return None
            days = weekdays - 7
        by_text = dict(zip(different, days, strict=True))
        found = pd.Series([by_text[cell] for cell in column])
        # A date that is written once holds for the rows below it, up to an empty row.
        goes_on = [not cell and any(row) for cell, row in zip(column, self._sheet, strict=True)]
        return found.fillna(
            found.groupby(np.cumsum(np.logical_not(goes_on))).transform("first")
        ).to_numpy()

    def _best_header(self, rows: Sheet) -> list[str]:
        """The nearest comes first. One that names shifts beats it."""
        filled = [row for row in rows if any(row)] or [[]]
        with_shifts = max(filled, key=lambda row: sum(bool(self._spans(cell)) for cell in row))
        return with_shifts if any(map(self._spans, with_shifts)) else max(filled, key=_variety)

    def _grid(self, header: list[str], rows: Sheet, days: Floats, margin: Sheet) -> Iterator[Entry]:
        """`margin` has any other labels of the columns, such as each person's role."""
        dated = [(day, row) for day, row in zip(days, rows, strict=True) if not np.isnan(day)]
        titles = dict(enumerate(header))
        width = max((len(row) for _, row in dated), default=0)
        headed = [place for place in range(width) if self._spans(titles.get(place, ""))]
        for place in range(width):  # a merged heading is written only in its first cell
            if place - 1 in headed and not titles.get(place) and not any(m[place] for m in margin):
                titles[place] = titles[place - 1]
                headed.append(place)
        holding = [p for p in range(width) if any(self._spans(row[p]) for _, row in dated)]
        roles = {
            p: cells.type_in(" ".join([titles.get(p, ""), *(m[p] for m in margin)]))
            for p in range(width)
        }
        self.has_days = True
        if len(headed) > len(holding):
            self.layout = "a grid of days by shifts"
            found = self._by_shifts(titles, dated, headed, roles)
        elif len(holding) == 1 and not margin:
            self.layout = "a row for each shift worked"
            found = self._long(titles, dated, holding[0])
        else:
            self.layout = "a grid of days by people"
            found = self._by_people(titles, dated, roles, holding)
        for entry in found:
            weekday = (int(entry.day) + 7,)
            yield entry._replace(day=np.nan, weekdays=weekday) if -7 <= entry.day < 0 else entry

    def _by_shifts(
        self,
        titles: dict[int, str],
        dated: list[tuple[float, list[str]]],
        places: list[int],
        roles: dict[int, str],
    ) -> Iterator[Entry]:
        known = cells.people_among(row[place] for _, row in dated for place in places)
        for place in places:
            span, away = self._spans(titles[place])[0], cells.is_away(self._meaning(titles[place]))
            for day, row in dated:
                for person in cells.people_in(row[place], known):
                    yield Entry(day, *span, person=person, role=roles[place], away=away)

    def _long(
        self, titles: dict[int, str], dated: list[tuple[float, list[str]]], shifts: int
    ) -> Iterator[Entry]:
        places = {title: place for place, title in titles.items() if title and place != shifts}
        role = next((places[g[0]] for g in names.candidates("role", places)), None)
        named = [g[0] for g in names.candidates("physician", places)]
        named += [
            title for title in places if label(title) == "name" or cells.names_a_headcount(title)
        ]
        who = places[named[0]] if named else None
        for day, row in dated:
            spans = self._spans(row[shifts])
            self._note_if_unknown(row[shifts])
            own = vocabulary.type_of(row[role]) if role is not None else cells.type_in(row[shifts])
            away = any(cells.is_away(self._meaning(c)) for p, c in enumerate(row) if p != who)
            for span in spans:
                for person in [""] if who is None else cells.people_in(row[who]):
                    yield Entry(day, *span, person=person, role=own, away=away)

    def _by_people(
        self,
        titles: dict[int, str],
        dated: list[tuple[float, list[str]]],
        roles: dict[int, str],
        holding: list[int],
    ) -> Iterator[Entry]:
        lines = {place: [row[place] for _, row in dated] for place in roles}
        places = holding or [p for p in roles if titles.get(p) and any(lines[p])]
        others = (c for p in roles if p not in places and titles.get(p) for c in lines[p])
        self.passed_over += [c for c in others if c[:1].isalpha() and self._is_unknown(c)]
        places = [p for p in places if not self._is_the_key(titles.get(p, ""), lines[p])]
        if named := [place for place in places if titles.get(place)]:
            # Among named lines, one with no name may be a locum's shifts, or only notes.
            self.nameless += [
                c for p in places if p not in named for c in lines[p] if self._spans(c)
            ]
        for day, row in dated:
            for place in named or places:
                self._note_if_unknown(row[place])
                person = label(titles.get(place, ""))
                away = cells.is_away(self._meaning(row[place]))
                for span in self._spans(row[place]):
                    yield Entry(day, *span, EVERY_DAY, person, roles[place], away)

    def _is_the_key(self, title: str, line: list[str]) -> bool:
        """Whether a column beside the grid holds each of the key's codes or times, once."""
        if label(title) not in _KEY_TITLES:
            return False
        held = [spans for spans in map(self._spans, line) if spans]
        meanings = [cells.spans_in(times) for times in self._key.values()]
        return sorted(held) == sorted(meanings)

    def _note_if_unknown(self, text: str) -> None:
        if self._is_unknown(text):
            self.unknown.append(text)

    def _is_unknown(self, text: str) -> bool:
        is_a_weekday = not np.isnan(axes.weekday_of(text))
        return not (self._spans(text) or cells.is_off(text) or cells.is_away(text) or is_a_weekday)

    def _list(self) -> Iterator[Entry]:
        self.layout = "a list of shifts"
        counts = self._headcount_places()
        for row in self._sheet:
            shifts = [cell for cell in row if cells.spans_in(cell)]
            others = [cell for cell in row if cell and cell not in shifts]
            days = next(filter(None, map(cells.days_in, others)), EVERY_DAY)
            role = next(filter(None, map(cells.type_in, others)), "")
            numbers = [row[place] for place in counts if row[place].isdecimal()]
            for cell in shifts:
                times = min(_MOST_ON_A_SHIFT, int(numbers[0]) if numbers else cells.times_in(cell))
                weekdays, own = cells.days_in(cell) or days, cells.type_in(cell) or role
                for span in cells.spans_in(cell):
                    away = any(map(cells.is_away, [cell, *others]))
                    yield from [Entry(np.nan, *span, weekdays, role=own, away=away)] * times

    def _headcount_places(self) -> list[int]:
        """By its title or, with none, the column of small numbers that repeat and are not hours."""
        header = next((row for row in self._sheet if any(row)), [])
        if not any(map(cells.spans_in, header)):
            return [place for place, title in enumerate(header) if cells.names_a_headcount(title)]
        rows = [row for row in self._sheet if any(map(cells.spans_in, row))]
        hours = [next(filter(None, map(cells.spans_in, row)))[0].hours for row in rows]
        places = []
        for place, column in enumerate(zip(*rows, strict=True)):
            numbers = [int(cell) for cell in column if cell.isdecimal() and len(cell) < 3]
            is_an_index = place == 0 and numbers == list(range(1, len(rows) + 1))
            if len(numbers) == len(rows) and numbers != hours and not is_an_index:
                places.append(place)
        return places


def _has_a_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _variety(row: list[str]) -> int:
    return len(set(row))
