"""The schedule method `file`: the week that a roster file shows."""

import datetime as dt
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from simed.data.fitting.usual_roster import usual_roster
from simed.data.reading.handouts import Days, read_handout, usual_week, warn_of_unusual_dates
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.rosters import read_roster
from simed.data.reading.stamps import DAY
from simed.errors import InputError, refusal
from simed.findings import TYPED, Voice, settings_in
from simed.model.clock import weekday
from simed.model.roster import PHYSICIAN, Roster, Shift, make_roster, roster_by_weekday, shifts_on
from simed.model.shift_blocks import MAX_SHIFTS, written
from simed.scenario.solving.file_schedules import FileSchedule, RosterFile


class RosterFileSchedule(FileSchedule):
    """The shifts in a workbook that simed wrote, or in any roster file that `fit` reads."""

    def read(self, path: Path) -> dict[str, Any]:
        notes, voice = Notes(), _KeysVoice()
        try:
            roster = self._roster(path, notes)
        except InputError as error:
            raise InputError(voice.words(error.findings[0].but(file=self.file))) from None
        warnings = [
            {
                "kind": each.kind,
                "level": each.level,
                "message": voice.words(each.but(file=self.file)),
            }
            for each in notes.alerts
        ]
        held = self.request() | {"shifts": written(roster)["shifts"]}
        return held | ({"warnings": warnings} if warnings else {})

    def _roster(self, path: Path, notes: Notes) -> Roster:
        request = Request(shift_codes=self.shift_codes, dates=self.dates, encoding=self.encoding)
        if (own := read_handout(path, request, notes, self.sheet)) is not None:
            return own
        year = dt.date.today().year
        entries = read_roster(path, request, year, notes, self.sheet)
        roster = _week_of(entries, notes)
        for (_, reason), count in notes.left_out.items():
            if not any(reason in each.figures.values() for each in notes.findings):
                says = "{count:,} of its entries were left out: {reason}."
                notes.caution("left out", says, count=count, reason=reason)
        if any(len(shift.days) < 7 for shift in roster) and (entries.day >= 0).any():
            in_another_year = read_roster(path, request, year - 1, Notes(), self.sheet)
            if not in_another_year.day.equals(entries.day):
                says = "Its dates give no year, so their weekdays are those of {year}."
                notes.caution("roster year", says, "If that is wrong, write the year.", year=year)
        if not 0 < len(roster) <= MAX_SHIFTS:
            mend = "A roster needs from 1 to {most:,}."
            raise refusal("its week has {n:,} shifts.", mend, n=len(roster), most=MAX_SHIFTS)
        return roster


def _week_of(entries: pd.DataFrame, notes: Notes) -> Roster:
    """`entries` are as `read_roster` gives them."""
    shifts = [
        Shift(float(row.start_hour), float(row.hours), row.weekdays, row.role or PHYSICIAN)
        for row in entries.itertuples()
    ]
    if entries.day.isna().all():
        return roster_by_weekday(shifts_on(make_roster(shifts), day) for day in range(7))
    dated = [(int(day), s) for day, s in zip(entries.day, shifts, strict=True) if pd.notna(day)]
    if undated := len(shifts) - len(dated):
        notes.leave_out(undated, "no date, among shifts that have one", "the roster file")
    numbers = np.unique([day for day, _ in dated])
    between = np.arange(numbers[0], numbers[-1] + 1)
    closed = between[~np.isin(weekday(between), weekday(numbers))]
    days: Days = {_date(day): [] for day in [*numbers, *closed]}
    for day, shift in dated:
        days[_date(day)].append(shift)
    has_weekdays = numbers[0] >= 0  # the days of a month that is not known have none
    if has_weekdays and len(between) >= 7:
        week = usual_week(days)
        usual = [make_roster(shifts_on(week, day)) for day in range(7)]
        if all(usual[date.weekday()] == make_roster(own) for date, own in days.items()):
            return week
    table = pd.DataFrame(
        [(DAY * day + 3600 * s.start_hour, s.hours, s.provider) for day, s in dated],
        columns=["start", "hours", "provider"],
    )
    week = usual_roster(
        table, numbers, closed if has_weekdays else closed[:0], notes, is_given=True
    )
    if has_weekdays:
        warn_of_unusual_dates(days, week, notes)
    return week


def _date(day: int) -> dt.date:
    return np.datetime64(int(day), "D").item()


class _KeysVoice(Voice):
    """A schedule has keys where `fit` has flags."""

    def option(self, name: str, value: str) -> str:
        return f"{name}: {value}" if value else f"the schedule's '{name}'"

    def offers(self, mend: str) -> bool:
        return all(name in (*RosterFile.model_fields, TYPED) for name in settings_in(mend))
