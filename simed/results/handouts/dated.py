"""A roster laid on the calendar, as open shifts: a list, a grid of weeks, and iCalendar."""

import datetime as dt
import io
import json
import re
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import pandas as pd

from simed.findings import Finding
from simed.model.clock import format_time
from simed.model.roster import EVERY_DAY, Roster, Shift, make_roster
from simed.results.handouts.page import CELL, HEADING, Page, new_page
from simed.results.report.spreadsheets import as_csv

COLUMNS = ("date", "start", "end", "hours", "provider")
GRID_REMARK = "Each cell is one person's shift, under the day on which it starts."
TEXT_MARK = "'"
"""In the CSV, it goes before a name that a spreadsheet would take for something else."""
_NOT_KEPT_AS_TEXT = re.compile(r"(?is)'.*|[\d\s.,:/%$e()-]*\d[\d\s.,:/%$e()-]*|true|false")
_UIDS = uuid.UUID("5f0c1c0e-7d0b-4c57-9a55-3c6f6c1f2b7e")
_ROWS_ON_A_PAGE = 34


@dataclass(frozen=True, kw_only=True)
class OpenShifts:
    """Those of a `plan` of a `department` that start from `since` to `until`."""

    department: str
    plan: str
    roster: Roster
    since: dt.date
    until: dt.date
    warnings: Sequence[Finding] = ()

    def __iter__(self) -> Iterator[tuple[dt.date, Shift]]:
        shifts = make_roster(self.roster)
        for later in range((self.until - self.since).days + 1):
            date = self.since + dt.timedelta(later)
            yield from ((date, shift) for shift in shifts if date.weekday() in shift.days)

    def table(self) -> pd.DataFrame:
        rows = [
            (
                date,
                format_time(shift.start_hour),
                format_time(shift.start_hour + shift.hours),
                round(float(shift.hours), 2),
                shift.provider,
            )
            for date, shift in self
        ]
        return pd.DataFrame(rows, columns=COLUMNS)


def as_a_list(shifts: OpenShifts) -> bytes:
    table = shifts.table()
    names = [TEXT_MARK * bool(_NOT_KEPT_AS_TEXT.fullmatch(name)) + name for name in table.provider]
    return as_csv(table.assign(provider=names, hours=[f"{each:g}" for each in table.hours]))


def as_a_grid(shifts: OpenShifts) -> bytes:
    """Week under week. A shift keeps its row through the week, and two alike have a row each."""
    rows: dict[tuple[Shift, int], set[int]] = {}
    for day in EVERY_DAY:
        worked = Counter(replace(s, days=EVERY_DAY) for s in shifts.roster if day in s.days)
        for shift, count in worked.items():
            for copy in range(count):
                rows.setdefault((shift, copy), set()).add(day)
    labels = [(shift.label, days) for (shift, _), days in sorted(rows.items())]
    width = min(40, max([18, *(len(label) + 2 for label, _ in labels)]))
    file, first_monday = io.BytesIO(), shifts.since - dt.timedelta(shifts.since.weekday())
    with new_page(file, "Shifts", [width] * 7) as page:
        title = f"Open shifts in {shifts.department}: {shifts.plan}"
        page.head(title, [GRID_REMARK], shifts.warnings)
        breaks = [0]
        for week in range((shifts.until - first_monday).days // 7 + 1):
            if week and page.row + len(labels) + 1 - breaks[-1] > _ROWS_ON_A_PAGE:
                breaks.append(page.row)
            dates = {day: first_monday + dt.timedelta(7 * week + day) for day in EVERY_DAY}
            wanted = {d: date for d, date in dates.items() if shifts.since <= date <= shifts.until}
            _week(page, wanted, labels)
        page.sheet.set_h_pagebreaks(breaks[1:])
    return file.getvalue()


def _week(page: Page, dates: dict[int, dt.date], labels: list[tuple[str, set[int]]]) -> None:
    heading = page.format(HEADING | {"num_format": "ddd d mmm yyyy"})
    for day, date in dates.items():
        page.sheet.write_datetime(page.row, day, date, heading)
    for label, days in labels:
        page.row += 1
        for day in dates:
            page.put(day, label if day in days else None, CELL | {"num_format": "@"})
    page.row += 2


def as_a_calendar(shifts: OpenShifts, timezone: str | None) -> bytes:
    """With no `timezone`, its times are those of the clock wherever it is opened."""
    from icalendar import Calendar, Event

    calendar, copies = Calendar(), Counter[str]()
    calendar.add("prodid", "-//simed//Open shifts//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _printable(f"{shifts.department}: {shifts.plan}"))
    zone, now = ZoneInfo(timezone) if timezone else None, dt.datetime.now(dt.UTC)
    for date, shift in shifts:
        start, end = _on_the_clock(date, shift, zone)
        minutes = [round(60 * shift.start_hour), round(60 * shift.hours)]
        name = json.dumps([shifts.department, shifts.plan, str(date), *minutes, shift.provider])
        copies[name] += 1
        event = Event()
        event.add("uid", str(uuid.uuid5(_UIDS, f"{name}{copies[name]}")))
        event.add("dtstamp", now)
        event.add("dtstart", start)
        event.add("dtend", end)
        event.add("summary", _printable(f"Open shift: {shift.provider}"))
        event.add("description", _printable(f"{shifts.department}: {shifts.plan}"))
        calendar.add_component(event)
    margin = dt.timedelta(366)
    calendar.add_missing_timezones(shifts.since - margin, shifts.until + margin)
    return calendar.to_ical()


def _on_the_clock(
    date: dt.date, shift: Shift, zone: ZoneInfo | None
) -> tuple[dt.datetime, dt.datetime]:
    """A night keeps its times when the clocks change, and so is an hour shorter or longer."""
    start = dt.datetime.combine(date, dt.time(), zone)
    start += dt.timedelta(minutes=round(60 * shift.start_hour))
    length = dt.timedelta(minutes=round(60 * shift.hours))
    if zone is None:
        return start, start + length
    # A time that the clocks skip becomes the one that they then show.
    start, end = (each.astimezone(dt.UTC).astimezone(zone) for each in (start, start + length))
    return start, end if end > start else start + length


def _printable(text: str) -> str:
    """iCalendar has no way to write a control character."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)
