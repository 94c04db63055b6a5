"""The rosters that simed itself writes, as a scheduler may have edited them.

Their layouts are known, so nothing is guessed: a cell is read exactly, or it is named.
"""

import codecs
import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError
from xlsxwriter.utility import xl_rowcol_to_cell

from simed.data.reading import axes, names, vocabulary
from simed.data.reading.notes import Notes
from simed.data.reading.request import DateOrder, Request
from simed.data.reading.sources import read_sheets
from simed.errors import InputError, fault_of, refusal
from simed.model import clock
from simed.model.roster import (
    EVERY_DAY,
    PHYSICIAN,
    Roster,
    Shift,
    make_roster,
    roster_by_weekday,
    shifts_on,
)
from simed.model.shift_blocks import MAX_SHIFTS, ShiftBlock, whole_length
from simed.results.handouts import dated, week
from simed.scenario.source import explain

Rows = list[list[str]]
Days = dict[dt.date, list[Shift]]
_NOBODY = ("", "-", "off")
_OF_RESULTS = ("plan", "start", "end", "hours", "days", "idle_min")
_HEADING = re.compile(r"\d{4}-\d\d-\d\d( 00:00:00)?|\w{3} \d\d? \w{3} \d{4}")
_MOST_TO_NAME = 5


def read_handout(
    path: Path, request: Request, notes: Notes, sheet: str | None = None
) -> Roster | None:
    """None if no sheet has one of simed's layouts."""
    try:
        sheets = read_sheets(path, request.encoding, Notes(), sheet)
    except InputError:
        return None  # the reader of other layouts says what is wrong
    readers = [_Reader(path, s.rows, request.dates, notes) for s in sheets if not s.is_hidden]
    found = [roster for each in readers if (roster := each.roster()) is not None]
    if len(found) > 1:
        says = "{count} of its sheets hold a roster."
        raise refusal(
            says,
            "Save each in a file of its own, or give a schedule its {key:sheet}.",
            file=path,
            count=len(found),
        )
    if found and not 0 < len(found[0]) <= MAX_SHIFTS:
        says = "it has {count:,} shifts."
        mend = "A roster needs from 1 to {most:,}."
        raise refusal(says, mend, file=path, count=len(found[0]), most=MAX_SHIFTS)
    if found:
        notes.taken["roster"] = ["a layout of simed's own"]
    return found[0] if found else None


def as_entries(roster: Roster) -> pd.DataFrame:
    """As `read_roster` gives them, with any type that a log could name spelt as the log's is."""
    types = {shift.provider for shift in roster}
    spelt = {name: vocabulary.type_of(name) for name in types if vocabulary.names_a_type(name)}
    rows = [(s.start_hour, s.hours, s.days, spelt.get(s.provider, s.provider)) for s in roster]
    entries = pd.DataFrame(rows, columns=["start_hour", "hours", "weekdays", "role"])
    return entries.assign(day=np.nan, person="", away=False)


class _Reader:
    def __init__(self, path: Path, rows: Rows, order: DateOrder | None, notes: Notes) -> None:
        width = max(map(len, rows), default=0)
        self._rows = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]
        self._path, self._order, self._notes = path, order, notes

    def roster(self) -> Roster | None:
        if not any(map(any, self._rows)):
            return None
        if any(dated.GRID_REMARK in row for row in self._rows):
            return self._usual_week(self._grid())
        if tuple(filter(None, self._rows[0])) == dated.COLUMNS and self._names_types():
            return self._usual_week(self._list())
        if set(_OF_RESULTS) <= set(self._rows[0]):
            return make_roster(self._table_of_results())
        for top, row in enumerate(self._rows):
            if {week.START, week.END, week.TYPE} <= set(row) and axes.weekdays_along(
                row
            ) is not None:
                return make_roster(self._week(top))
        return None

    def _week(self, top: int) -> Iterator[Shift]:
        header = self._rows[top]
        titles = (week.START, week.END, week.HOURS, week.TYPE)
        places = [header.index(title) if title in header else None for title in titles]
        weekdays = {place: axes.weekday_of(title) for place, title in enumerate(header)}
        weekdays = {place: day for place, day in weekdays.items() if day in EVERY_DAY}
        if len(set(weekdays.values())) < len(weekdays):
            raise refusal("a weekday has two columns.", "Keep one.", file=self._path)
        for row in range(top + 1, len(self._rows)):
            counts = {int(day): self._count(row, place) for place, day in weekdays.items()}
            if any(counts.values()):
                shift = self._shift(row, *places)
                for copy in range(max(counts.values())):
                    days = tuple(day for day in sorted(counts) if counts[day] > copy)
                    yield replace(shift, days=days)
            elif self._rows[row][header.index(week.START)]:
                self._notes.caution(
                    "unworked shift",
                    "Row {row} of the roster has no number under any day, so it was left out.",
                    "If it is a shift that is worked, type 1 under each of its days.",
                    row=row + 1,
                )

    def _table_of_results(self) -> Iterator[Shift]:
        """A results folder's roster.csv."""
        header, rows = self._rows[0], [n for n, row in enumerate(self._rows) if n and any(row)]
        place = {title: column for column, title in enumerate(header)}
        which = [place[title] for title in ("plan", "cell") if title in place]
        if len({tuple(self._rows[row][column] for column in which) for row in rows}) > 1:
            mend = "Name one plan's workbook in the same folder, such as roster-1-current.xlsx."
            raise refusal("it holds several rosters.", mend, file=self._path)
        for row in rows:
            self._unmark(row, place.get("provider"))
            shift = self._shift(row, *map(place.get, dated.COLUMNS[1:]))
            with self._at(row, place["days"]):
                days = clock.parse_weekdays(self._rows[row][place["days"]])
            yield replace(shift, days=tuple(sorted(set(days))))

    def _unmark(self, row: int, column: int | None) -> None:
        if column is not None:
            self._rows[row][column] = self._rows[row][column].removeprefix(dated.TEXT_MARK).strip()

    def _count(self, row: int, column: int) -> int:
        text = self._rows[row][column]
        if text.lower() in _NOBODY:
            return 0
        if re.fullmatch(r"[0-9]{1,4}", text):
            return int(text)
        with self._at(row, column):
            mend = "Type how many work this shift on this day, such as 1, or leave it empty."
            raise refusal("this is not a whole number.", mend)

    def _shift(self, row: int, *places: int | None) -> Shift:
        """From the `places` of its start, end, hours and type. The end or the hours will do."""
        start, end, hours, provider = ("" if p is None else self._rows[row][p] for p in places)
        keys: dict[str, Any] = {"start": start, "provider": provider or PHYSICIAN}
        with self._at(row, places[0]):
            clock.parse_time(start)
        if end or not hours:
            with self._at(row, places[1]):
                keys["end"] = end
                on_the_clock = clock.hours_between(clock.parse_time(start), clock.parse_time(end))
        if hours:
            with self._at(row, places[2]):
                if not re.fullmatch(r"[0-9]+([.,][0-9]+)?", hours):
                    raise refusal(
                        "'{text}' is not a number of hours.", "Type it like 8.", text=hours
                    )
                keys["hours"] = float(hours.replace(",", "."))
                if end:
                    keys["hours"] = whole_length(on_the_clock, keys["hours"])
                    # The workbook works out the hours of "7" to "4" too, which settles nothing.
                    is_bare = clock.may_mean_pm(end) and len(end) < 5 and keys["hours"] <= 24
                    del keys["hours" if is_bare else "end"]
        return self._shifts(keys, row, places[1])[0]

    def _shifts(self, written: str | dict[str, Any], row: int, column: int | None) -> list[Shift]:
        with self._at(row, column):
            block = ShiftBlock.model_validate(written)
        if doubt := block.misreading():
            self._notes.add(doubt.after("In row {row} of the roster,", row=row + 1))
        return block.shifts()

    def _names_types(self) -> bool:
        """In other software's lists with the same titles, a provider is a person."""
        for name in {row[dated.COLUMNS.index("provider")] for row in self._rows[1:]}:
            if name and all(map(vocabulary.names_a_type, names.words(name))):
                return True
        opening = codecs.BOM_UTF8 + ",".join(dated.COLUMNS).encode()
        with self._path.open("rb") as file:
            return file.read(len(opening)) == opening

    def _list(self) -> Days:
        filled = [row for row in range(1, len(self._rows)) if any(self._rows[row])]
        dates, days = self._dates([self._rows[row][0] for row in filled]), Days()
        for row in filled:
            if (date := dates.get(self._rows[row][0])) is None:
                with self._at(row, 0):
                    raise refusal("this is not a date.", "Write it like 2027-03-01.")
            self._unmark(row, 4)
            days.setdefault(date, []).append(self._shift(row, 1, 2, 3, 4))
        # A list cannot show a day with no shifts, but a gap of under a week is such days.
        for before, after in pairwise(sorted(days)):
            gap = (after - before).days
            days |= {before + dt.timedelta(later): [] for later in range(1, gap) if gap <= 7}
        return days

    def _grid(self) -> Days:
        dates = self._dates(
            [cell for row in self._rows for cell in row if _HEADING.fullmatch(cell)]
        )
        days, above = Days(), dict[int, dt.date]()
        for row, cells in enumerate(self._rows):
            if heading := {place: dates[cell] for place, cell in enumerate(cells) if cell in dates}:
                above = heading
                days = {date: [] for date in heading.values()} | days
            for column, cell in enumerate(cells):
                if not above or column in heading or cell.lower() in _NOBODY:
                    continue
                if column not in above:
                    with self._at(row, column):
                        raise refusal("this is under no date.", "Move it, or clear it.")
                days[above[column]] += self._shifts(cell, row, column)
        return days

    def _dates(self, texts: list[str]) -> dict[str, dt.date]:
        """A spreadsheet saves the list's dates in its own country's order."""
        different = list(dict.fromkeys(texts))
        days = axes.days_of(different, self._order) if different else ()
        return {
            text: np.datetime64(int(day), "D").item()
            for text, day in zip(different, days, strict=True)
            if np.isfinite(day)
        }

    def _usual_week(self, days: Days) -> Roster:
        known = {date.weekday() for date in days}
        if days and (unknown := [clock.WEEKDAYS[day] for day in EVERY_DAY if day not in known]):
            self._notes.caution(
                "part of a week",
                "The roster has no date that is a {days:or}, so nobody works then.",
                "If that is wrong, give at least a whole week.",
                days=unknown,
            )
        warn_of_unusual_dates(days, roster := usual_week(days), self._notes)
        return roster

    @contextmanager
    def _at(self, row: int, column: int | None) -> Iterator[None]:
        try:
            yield
        except (InputError, ValidationError) as error:
            fault = (
                fault_of(error) if isinstance(error, InputError) else explain(error.errors()[0])[1]
            )
            place = f"cell {xl_rowcol_to_cell(row, column or 0)}"
            raise InputError(fault.but(file=str(self._path), place=place, key=())) from None


def usual_week(days: Days) -> Roster:
    """Each weekday has the shifts that it most often has or, of equals, that it has first."""
    by_weekday = [
        Counter(make_roster(days[date]) for date in sorted(days) if date.weekday() == day)
        for day in EVERY_DAY
    ]
    return roster_by_weekday(own.most_common(1)[0][0] if own else () for own in by_weekday)


def warn_of_unusual_dates(days: Days, week: Roster, notes: Notes) -> None:
    usual = [make_roster(shifts_on(week, day)) for day in EVERY_DAY]
    odd = [str(date) for date in sorted(days) if make_roster(days[date]) != usual[date.weekday()]]
    more = [f"{len(odd) - _MOST_TO_NAME} more"] if len(odd) > _MOST_TO_NAME else []
    if odd:
        notes.caution(
            "unusual dates",
            "A plan repeats one week, so the roster's usual week was taken. The shifts of {dates} "
            "differ from it.",
            dates=odd[:_MOST_TO_NAME] + more,
        )
