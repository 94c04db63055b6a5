"""A roster as people keep it: its sheets, the key to its codes, and the shifts that are worked."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from xlsxwriter.utility import xl_rowcol_to_cell

from simed.data.reading import axes, names, vocabulary
from simed.data.reading import roster_ledger as ledger
from simed.data.reading import shift_cells as cells
from simed.data.reading import table as tables
from simed.data.reading.columns import Columns
from simed.data.reading.details import label
from simed.data.reading.handouts import as_entries, read_handout
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.roster_entries import Entries, Entry
from simed.data.reading.roster_grids import read_grid
from simed.data.reading.roster_keys import take_the_key
from simed.data.reading.roster_ledger import Cell, Line
from simed.data.reading.roster_lists import is_a_list, read_list
from simed.data.reading.sources import read_sheets
from simed.data.reading.stamps import DAY, amounts, read_stamps
from simed.data.reading.workbooks import Sheet
from simed.errors import InputError
from simed.model.clock import WEEK_HOURS, format_time, weekday
from simed.model.roster import EVERY_DAY

_HOUR = 3600
_LONGEST_JOINED_HOURS = 13  # unless they meet at midnight, two that are longer are a double shift
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:00)?( ?[ap]m)?|\d\d? ?[ap]m?|[012]\d[0-5]\d")
_MAY_BE_A_DATE = re.compile(r"(?!\d+\.\d$).{0,25}\d")
_PAST_MIDNIGHT = re.compile(r"(?:(2[4-9]|[34]\d)(:\d\d)(:00)?|1900-01-01|1904-01-02)")


def read_roster(
    path: Path, request: Request, year: int, notes: Notes, sheet: str | None = None
) -> pd.DataFrame:
    """A row for each `Entry` that is worked. `year` is that of any date that gives none.

    If all are of one week with no dates, `day` is NaN, and `weekdays` says when each is worked.
    """
    if (own := read_handout(path, request, notes, sheet)) is not None:
        return as_entries(own)
    sheets, grids = read_sheets(path, request.encoding, notes, sheet), []
    for each in sheets:
        rows = _tidied(each.rows)
        _join_named_columns(rows, path, request, notes)
        grids.append(_cells_of(rows, each, f"{each.name}!" * (len(sheets) > 1), request, year))
    shown = [rows for rows, each in zip(grids, sheets, strict=True) if not each.is_hidden]
    try:
        key = take_the_key(shown, request.spans)
        if len(key) == len(request.spans) and len(shown) < len(grids):
            key = take_the_key(grids, request.spans)
        for cell in (cell for rows in shown for row in rows for cell in row):
            cell.meaning = key.get(label(cell.text), cell.text and cell.meaning)
        entries = _with_patients(_entries(shown, notes), notes)
    except InputError as error:
        fault = error.findings[0]
        raise InputError(fault if fault.option else fault.but(file=str(path))) from None
    days = [entry.day for entry in entries]
    is_weekly = max(days) < 0 and max(days) - min(days) < 7
    worked = pd.DataFrame(_joined(entries, WEEK_HOURS if is_weekly else 10**9))
    one_of_each = {cell.spans: cell.meaning for cell in ledger.filled(shown)}
    if doubt := cells.doubt_about_the_clock(list(one_of_each.values())):
        notes.add(doubt.after("The roster was read by the first of two meanings:"))
    ledger.warn_of_doubts(ledger.filled(shown), notes)
    return worked.assign(
        day=np.nan if is_weekly else worked.day,
        weekdays=[(day,) if is_weekly else EVERY_DAY for day in weekday(worked.day)],
        cell=[cell.place for cell in worked.cell],
    )


def _entries(grids: list[list[Line]], notes: Notes) -> list[Entry]:
    """Of every sheet with dates, as each may be a month. With none, of the fullest sheet."""
    sheets = {_read(rows): rows for rows in grids}
    read = [each for each in sheets if any(entry.day >= 0 for entry in each.found)]
    read = read or [max(sheets, key=lambda each: len(each.untimed_lines) + len(each.found))]
    for entry in (entry for each in sheets if each not in read for entry in each.found):
        entry.cell.doubt = ledger.UNREAD
    entries: list[Entry] = []
    for each in read:
        earlier = {(entry.day, entry.start_hour, entry.role) for entry in entries}
        for entry in (e for e in each.found if (e.day, e.start_hour, e.role) in earlier):
            entry.cell.doubt = ledger.ADDED
        role = cells.group_in(each.found[0].cell.place.rpartition("!")[0]) if each.found else ""
        entries += [entry._replace(role=entry.role or role) for entry in each.found]
    titles = [title for each in read for title in each.untimed_lines]
    ledger.refuse_many_doubts(ledger.filled([sheets[each] for each in read]), len(entries), titles)
    notes.taken["roster"] = [read[0].layout]
    return entries


def _read(rows: list[Line]) -> Entries:
    if len(rows) == 1 and all(cell.spans for cell in rows[0]):
        return read_list([[cell] for cell in rows[0]])
    columns = [] if is_a_list(rows) else list(map(list, zip(*rows, strict=True)))
    return read_grid(rows) or read_grid(columns) or read_list(rows)


def _with_patients(entries: list[Entry], notes: Notes) -> list[Entry]:
    for reason, kept in {
        "leave, on call or the like": lambda entry: not entry.away,
        "a role that takes no patients of its own": lambda e: not vocabulary.only_supports(e.role),
    }.items():
        if (rest := list(filter(kept, entries))) and (count := len(entries) - len(rest)):
            notes.leave_out(count, reason, "the roster file")
            says = "{count:,} of the roster's entries were left out: {reason}."
            notes.read(says, count=count, reason=reason)
            entries = rest
    return entries


def _joined(entries: list[Entry], cycle: int) -> list[Entry]:
    """One person's entries that touch are one shift. The roster repeats after `cycle` hours."""
    starting: dict[tuple[str | int, float], Entry] = {}
    for number, entry in enumerate(sorted(entries, key=lambda entry: entry[:2])):
        who, start = entry.person or number, round(24 * entry.day + entry.start_hour, 2) % cycle
        if (other := starting.setdefault((who, start), entry)).hours != entry.hours:
            starting[number, start] = entry
        elif other is not entry:
            entry.cell.doubt = ledger.REPEATED
    for who, start in list(starting):
        while isinstance(who, str) and (who, start) in starting:
            entry = starting[who, start]
            end = round(start + entry.hours, 2) % cycle
            longest = _LONGEST_JOINED_HOURS if end % 24 else 24
            if (who, end) not in starting or entry.hours + starting[who, end].hours > longest:
                break
            starting[who, start] = entry._replace(
                hours=entry.hours + starting.pop((who, end)).hours
            )
    return list(starting.values())


def _tidied(rows: list[list[str]]) -> list[list[str]]:
    """Of one width, and with a time at or past 24:00 as it is on the clock."""

    def tidied(text: str) -> str:
        late = _PAST_MIDNIGHT.fullmatch(text.strip())
        return f"{int(late[1] or 0) % 24:02}{late[2] or ':00'}" if late else text.strip()

    width = max(map(len, rows), default=0)
    return [list(map(tidied, row)) + [""] * (width - len(row)) for row in rows]


def _join_named_columns(rows: list[list[str]], path: Path, request: Request, notes: Notes) -> None:
    """Rewrite a start, and an end or some hours, as a span and any date."""
    top, _ = tables.header_row(rows[: tables.HEADER_WITHIN], ())
    if not 0 <= top < len(rows) - 1:
        return
    body = [pa.array(column) for column in zip(*rows[top + 1 :], strict=True)]
    table = tables.make_table(str(path), rows[top], body, top + 2, Notes())
    own = Request(dates=request.dates, timezone=request.timezone)
    columns = Columns(table, own, notes, "roster ")
    starts, ends = columns.timed("start"), columns.timed("end")
    length = columns.plain("hours") if starts and not ends else None
    if not starts or not (ends or length):
        return
    is_dated = any(columns.kind(name) == "date" for name in columns.free())
    start = columns.moments("start", starts, need_dates=is_dated)
    if length:
        on_a_clock = 24 - -read_stamps(table, length).second / _HOUR % 24  # as 8:00
        hours = np.where(np.isfinite(written := amounts(table, length)), written, on_a_clock)
    else:
        hours = (columns.moments("end", ends, need_dates=False).wall - start.wall) / _HOUR
        hours = np.where(hours > 0, hours, 24 - -hours % 24)
    titles = list(map(names.words, rows[top]))
    used = [starts[-1], *sorted(columns.used - {starts[-1]})]
    places = [titles.index(names.words(name)) for name in used]
    for line, wall, long in zip(table.lines, start.wall, np.round(hours * 4) / 4, strict=True):
        if abs(wall) < 1e10 and 1 <= long <= 24:
            span = "-".join(format_time(wall / _HOUR + later) for later in (0, long))
            date = str(np.datetime64(int(wall // DAY), "D")) if start.dated else ""
            for place, text in zip(places, [span.replace(":", ""), date, "", "", ""], strict=False):
                rows[line - 1][place] = text


def _cells_of(
    rows: list[list[str]], sheet: Sheet, prefix: str, request: Request, year: int
) -> list[Line]:
    for row in rows:  # a start and an end in two cells are a span, if they are the row's only times
        at = [place for place, text in enumerate(row) if _CLOCK.fullmatch(text)]
        if len(at) == 2 and at[1] == at[0] + 1 and not any(map(cells.spans_in, row)):
            row[at[0]], row[at[1]] = f"{row[at[0]]}-{row[at[1]]}", ""
    texts = dict.fromkeys(t for row in rows for t in row if _MAY_BE_A_DATE.match(t))
    dates: dict[str, int] = {}
    for are_spans in (False, True):  # "7-15" must not settle the order of day and month
        if own := [text for text in texts if bool(cells.spans_in(text)) == are_spans]:
            days = axes.days_of(own, request.dates, year)
            dates |= {text: int(day) for text, day in zip(own, days, strict=True) if day > 0}
    grid = [
        [Cell(t, prefix + xl_rowcol_to_cell(r, c), dates.get(t)) for c, t in enumerate(row)]
        for r, row in enumerate(rows)
    ]
    for (top, left), (bottom, right) in sheet.merged:
        for line in grid[top : bottom + 1]:
            line[left : right + 1] = [grid[top][left] for _ in line[left : right + 1]]
    return grid
