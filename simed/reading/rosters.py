"""A roster as people keep it: a list of shifts, or a grid of days by shifts or by people."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from simed.errors import InputError
from simed.model.arrays import Floats
from simed.model.roster import EVERY_DAY
from simed.reading import axes, names, vocabulary
from simed.reading import shift_cells as cells
from simed.reading.columns import Columns
from simed.reading.details import label
from simed.reading.request import Notes, Request
from simed.reading.shift_cells import Sheet
from simed.reading.sources import read_sheets, read_table
from simed.reading.stamps import DAY, amounts, read_stamps

_HOUR = 3600
_MOST_UNKNOWN = 0.2  # of the cells that could be shifts
_COUNTS = {"count", "number", "n", "qty", "quantity", "staff", "physicians", "doctors", "providers"}


class Entry(NamedTuple):
    """One person's shift."""

    day: float
    """Since 1970, or NaN if it is worked every week."""
    start_hour: float
    hours: float
    weekdays: tuple[int, ...] = EVERY_DAY
    person: str = ""
    role: str = ""


def read_roster(path: Path, request: Request, year: int, notes: Notes) -> pd.DataFrame:
    """A row for each `Entry`. `year` is that of any date that gives none."""
    entries = _from_named_columns(path, request, notes)
    if entries is None:
        sheets = [_tidied(sheet) for sheet in read_sheets(path, request.encoding, Notes())]
        key = cells.key_of(sheets, request.shift_codes)
        readers = [_Reader(sheet, key, request, year) for sheet in sheets]
        found = [(reader, list(reader.entries())) for reader in readers]
        is_dated = any(entry.day == entry.day for _, own in found for entry in own)
        if is_dated:  # a sheet for each month, perhaps; one with no dates is the key
            found = [(r, own) for r, own in found if any(e.day == e.day for e in own) or r.unknown]
        else:
            found = sorted(found, key=lambda each: (each[0].has_days, len(each[1])))[-1:]
        entries = pd.DataFrame([entry for _, own in found for entry in own], columns=Entry._fields)
        _account_for([reader for reader, _ in found], len(entries), path, notes)
    good = entries.hours.between(1, 24) & entries.start_hour.notna()
    notes.leave_out((~good).sum(), "no usable start and end", "the roster file")
    if not good.any():
        raise InputError(f"{path}: no row has a usable start and end. Write them like 07:00.")
    entries = entries[good]
    twice = entries.duplicated(["day", "start_hour", "weekdays", "person"]) & (entries.person != "")
    return entries[~twice].reset_index(drop=True)


def _account_for(readers: list["_Reader"], count: int, path: Path, notes: Notes) -> None:
    unknown = [code for reader in readers for code in reader.unknown]
    if len(unknown) > _MOST_UNKNOWN * (count + len(unknown)):
        codes = list(pd.Series(unknown).value_counts().index[:8])
        raise InputError(
            f"{path}: no times were found for {', '.join(code[:20] for code in codes)}. If those "
            f'are shift codes, add a key to the file, or --shift-codes "{codes[0][:20]}='
            '07:00-15:00,...". A code for a day off needs none, but most cells must be understood.'
        )
    if not count:
        raise InputError(
            f"{path}: no shifts were found. Write each like 07:00-15:00, or give columns named "
            "start and end. They may be a list, or a grid of dates by shifts or by people."
        )
    notes.leave_out(len(unknown), "a code with no times, taken as a day off", "the roster file")
    notes.columns["roster"] = next(reader.layout for reader in readers if reader.layout)


def _from_named_columns(path: Path, request: Request, notes: Notes) -> pd.DataFrame | None:
    """A row for each shift, with its start, and its end or its hours."""
    try:
        table = read_table(path, Request(encoding=request.encoding), Notes())
    except InputError:
        return None  # it may have no header; reading its cells says if anything else is wrong
    own = Notes()
    columns = Columns(
        table, Request(dates=request.dates, timezone=request.timezone), own, "roster "
    )
    starts, ends = columns.timed("start"), columns.timed("end")
    length = None if ends else columns.plain("hours")
    if not starts or not (ends or length) or _is_a_key(path, len(table), request):
        return None
    dates = [name for name in columns.free() if columns.kind(name) == "date"]
    start = columns.moments("start", starts, need_dates=bool(dates))
    if length:
        on_a_clock = read_stamps(table, length).second / _HOUR  # as 8:00
        hours = np.where(np.isfinite(written := amounts(table, length)), written, on_a_clock)
    else:
        hours = (columns.moments("end", ends, need_dates=False).wall - start.wall) % DAY / _HOUR
        hours[hours == 0] = 24

    def texts(name: str | None) -> list[str]:
        return table.columns[name].to_pylist() if name else [""] * len(table)

    role, person = columns.plain("role"), columns.plain("physician") or _named(columns, "name")
    days = _named(columns, "days", "day", "weekday", "weekdays") if not start.dated else None
    entries = pd.DataFrame(
        {
            "day": start.wall // DAY if start.dated else np.nan,
            "start_hour": np.round(start.wall % DAY / 60) / 60,
            "hours": np.round(hours * 4) / 4,
            "weekdays": [cells.days_in(text) or EVERY_DAY for text in texts(days)],
            "person": ["" if label(t) in names.NOBODY else label(t) for t in texts(person)],
            "role": list(map(vocabulary.type_of, texts(role))),
        }
    )
    if count := _named(columns, *_COUNTS):
        times = np.nan_to_num(amounts(table, count), nan=1).clip(0, 100).astype(int)
        entries = entries.loc[entries.index.repeat(times)]
    notes.columns |= own.columns
    notes.reading += [sentence for sentence in own.reading if sentence not in notes.reading]
    return entries


def _named(columns: Columns, *wanted: str) -> str | None:
    return next((name for name in columns.free() if " ".join(names.words(name)) in wanted), None)


def _is_a_key(path: Path, rows: int, request: Request) -> bool:
    """Whether a short table of starts and ends only explains the codes of a grid."""
    if rows > 200:
        return False
    with suppress(InputError):
        sheets = [_tidied(sheet) for sheet in read_sheets(path, request.encoding, Notes())]
        return bool(cells.key_of(sheets, {}))
    return False


def _tidied(sheet: Sheet) -> Sheet:
    rows = [cells.with_spans_joined([cell.strip() for cell in row]) for row in sheet]
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]


class _Reader:
    """Of one sheet. A grid is turned so that its days run down."""

    def __init__(self, sheet: Sheet, key: dict[str, str], request: Request, year: int) -> None:
        self._sheet, self._key, self._order, self._year = sheet, key, request.dates, year
        self.unknown: list[str] = []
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
            margin = [row for row, day in zip(turned, days, strict=False) if day != day]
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
        return cells.spans_in(self._key.get(label(text), text))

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
        dated = [(day, row) for day, row in zip(days, rows, strict=True) if day == day]
        titles = dict(enumerate(header))
        width = max((len(row) for _, row in dated), default=0)
        headed = [place for place in range(width) if self._spans(titles.get(place, ""))]
        holding = [p for p in range(width) if any(self._spans(row[p]) for _, row in dated)]
        roles = {
            p: cells.type_in(" ".join([titles.get(p, ""), *(m[p] for m in margin)]))
            for p in range(width)
        }
        self.has_days = True
        if len(headed) > len(holding):
            self.layout, found = (
                "a grid of days by shifts",
                self._by_shifts(titles, dated, headed, roles),
            )
        elif len(holding) == 1 and not margin:
            self.layout, found = (
                "a row for each shift worked",
                self._long(titles, dated, holding[0]),
            )
        else:
            self.layout, found = (
                "a grid of days by people",
                self._by_people(titles, dated, roles, holding),
            )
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
        for day, row in dated:
            for place in places:
                for person in cells.people_in(row[place]):
                    span = self._spans(titles[place])[0]
                    yield Entry(day, *span, person=person, role=roles[place])

    def _long(
        self, titles: dict[int, str], dated: list[tuple[float, list[str]]], shifts: int
    ) -> Iterator[Entry]:
        places = {title: place for place, title in titles.items() if title and place != shifts}
        role = next((places[g[0]] for g in names.candidates("role", places)), None)
        named = [g[0] for g in names.candidates("physician", places)]
        named += [title for title in places if " ".join(names.words(title)) in {"name", *_COUNTS}]
        who = places[named[0]] if named else None
        for day, row in dated:
            spans = self._spans(row[shifts])
            self._note_if_unknown(row[shifts])
            own = vocabulary.type_of(row[role]) if role is not None else cells.type_in(row[shifts])
            for span in spans:
                for person in [""] if who is None else cells.people_in(row[who]):
                    yield Entry(day, *span, person=person, role=own)

    def _by_people(
        self,
        titles: dict[int, str],
        dated: list[tuple[float, list[str]]],
        roles: dict[int, str],
        holding: list[int],
    ) -> Iterator[Entry]:
        for day, row in dated:
            for place in holding or [p for p in roles if titles.get(p) and any(row[p])]:
                self._note_if_unknown(row[place])
                for span in self._spans(row[place]) if titles.get(place) else ():
                    yield Entry(day, *span, person=label(titles[place]), role=roles[place])

    def _note_if_unknown(self, text: str) -> None:
        if not (self._spans(text) or cells.is_off(text)) and axes.weekday_of(
            text
        ) != axes.weekday_of(text):
            self.unknown.append(text)

    def _list(self) -> Iterator[Entry]:
        self.layout = "a list of shifts"
        header = next((row for row in self._sheet if any(row)), [])
        counts = [p for p, title in enumerate(header) if " ".join(names.words(title)) in _COUNTS]
        for row in self._sheet:
            shifts = [cell for cell in row if cells.spans_in(cell)]
            others = [cell for cell in row if cell and cell not in shifts]
            days = next(filter(None, map(cells.days_in, others)), EVERY_DAY)
            role = next(filter(None, map(cells.type_in, others)), "")
            numbers = [row[place] for place in counts if row[place].isdecimal()]
            for cell in shifts:
                times = min(100, int(numbers[0]) if numbers else cells.times_in(cell))
                weekdays, own = cells.days_in(cell) or days, cells.type_in(cell) or role
                for span in cells.spans_in(cell):
                    yield from [Entry(np.nan, *span, weekdays, role=own)] * times


def _has_a_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _variety(row: list[str]) -> int:
    return len(set(row))
