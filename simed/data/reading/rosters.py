"""A roster as people keep it: a list of shifts, or a grid of days by shifts or by people."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from simed.data.reading import axes, names, vocabulary
from simed.data.reading import shift_cells as cells
from simed.data.reading.columns import Columns
from simed.data.reading.details import label
from simed.data.reading.handouts import as_entries, read_handout
from simed.data.reading.notes import Notes
from simed.data.reading.request import Request
from simed.data.reading.roster_sheets import Entry, SheetReader
from simed.data.reading.shift_cells import Sheet
from simed.data.reading.sources import read_sheets, read_table
from simed.data.reading.stamps import DAY, amounts, read_stamps
from simed.errors import InputError, refusal
from simed.model.roster import EVERY_DAY

_HOUR = 3600
_MOST_UNKNOWN = 0.2  # of the cells that could be shifts
_LONGEST_CODE = 4  # letters. Anything longer may be a name, which no note may repeat


def read_roster(
    path: Path, request: Request, year: int, notes: Notes, sheet: str | None = None
) -> pd.DataFrame:
    """A row for each `Entry`. `year` is that of any date that gives none."""
    if (own := read_handout(path, request, notes, sheet)) is not None:
        return as_entries(own)
    entries = _from_named_columns(path, request, notes, sheet)
    if entries is None:
        sheets = list(map(_tidied, read_sheets(path, request.encoding, Notes(), sheet)))
        key = cells.key_of(sheets, request.spans)
        readers = [SheetReader(sheet, key, request, year) for sheet in sheets]
        found = [(reader, list(reader.entries())) for reader in readers]
        # There may be a sheet for each month. One with no dates is then the key.
        if any(_has_dates(own) for _, own in found):
            found = [(reader, own) for reader, own in found if _has_dates(own) or reader.unknown]
        else:
            found = sorted(found, key=lambda each: (each[0].has_days, len(each[1])))[-1:]
        entries = pd.DataFrame([entry for _, own in found for entry in own], columns=Entry._fields)
        _account_for([reader for reader, _ in found], len(entries), path, notes)
        texts = (cell for sheet in sheets for row in sheet for cell in row)
        one_of_each = {cells.spans_in(text): text for text in texts}
        if doubt := cells.doubt_about_the_clock(list(one_of_each.values())):
            notes.add(doubt.after("The roster was read by the first of two meanings:"))
    supports = entries.role.map(vocabulary.only_supports).astype(bool)
    for reason, rows in {
        "leave, on call or the like": entries.away.astype(bool),
        "a role that takes no patients of its own": supports & ~entries.away.astype(bool),
    }.items():
        if rows.any() and not rows.all():
            notes.leave_out(rows.sum(), reason, "the roster file")
            says = "{count:,} of the roster's entries were left out: {reason}."
            notes.read(says, count=rows.sum(), reason=reason)
            entries = entries[~rows[entries.index]]
    good = entries.hours.between(1, 24) & entries.start_hour.notna()
    notes.leave_out((~good).sum(), "no usable start and end", "the roster file")
    if not good.any():
        raise refusal("no row has a usable start and end.", "Write them like 07:00.", file=path)
    entries = entries[good]
    twice = entries.duplicated(["day", "start_hour", "weekdays", "person"]) & (entries.person != "")
    return entries[~twice].reset_index(drop=True)


def _has_dates(entries: list[Entry]) -> bool:
    return any(pd.notna(entry.day) for entry in entries)


def _account_for(readers: list[SheetReader], count: int, path: Path, notes: Notes) -> None:
    unknown = [code for reader in readers for code in reader.unknown]
    if len(unknown) > _MOST_UNKNOWN * (count + len(unknown)):
        codes = [code[:20] for code in pd.Series(unknown).value_counts().index[:8]]
        raise refusal(
            "no times were found for {codes}.",
            'If those are shift codes, add a key to the file, or give {--shift-codes:"{code}='
            '07:00-15:00,..."}.',
            "A code for a day off needs none, but most cells must be understood.",
            file=path,
            codes=codes,
            code=codes[0],
        )
    if not count:
        raise refusal(
            "no shifts were found.",
            "Write each like 07:00-15:00, or give columns named start and end. They may be a list, "
            "or a grid of dates by shifts or by people.",
            file=path,
        )
    unread = Counter(unknown + [code for reader in readers for code in reader.passed_over])
    regular = [c for c, n in unread.items() if n >= 5 and len(c) <= _LONGEST_CODE]
    if regular:
        notes.caution(
            "roster codes",
            "The roster gives no times for {codes}, taken as days off.",
            'If any is a shift, give {--shift-codes:"{code}=23:00-07:00"}.',
            codes=regular[:8],
            code=regular[0],
        )
    if nameless := sum(len(reader.nameless) for reader in readers):
        notes.leave_out(nameless, "a row or column with no name", "the roster file")
        notes.caution(
            "nameless shifts",
            "The roster has times in a row or column with no name, and they were left out "
            "({count:,} in all).",
            "If they are shifts that are worked, name it, say Locum.",
            count=nameless,
        )
    notes.leave_out(len(unknown), "a code with no times, taken as a day off", "the roster file")
    notes.taken["roster"] = [next(reader.layout for reader in readers if reader.layout)]


def _from_named_columns(
    path: Path, request: Request, notes: Notes, sheet: str | None
) -> pd.DataFrame | None:
    """A row for each shift, with its start, and its end or its hours."""
    try:
        table = read_table(path, Request(encoding=request.encoding, sheet=sheet), Notes())
    except InputError:
        return None  # it may have no header; reading its cells says if anything else is wrong
    if axes.weekdays_along(list(table.columns)) is not None:
        return None  # a grid, with a number of people for each weekday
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
    naming_days = (name for name in columns.free() if any(map(cells.days_in, set(texts(name)))))
    days = None if start.dated else next(naming_days, None)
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
    others = [name for name in columns.free() if name != person]
    entries["away"] = [
        any(map(cells.is_away, row)) for row in zip(texts(None), *map(texts, others), strict=True)
    ]
    if count := next(filter(cells.names_a_headcount, columns.free()), None):
        times = np.nan_to_num(amounts(table, count), nan=1).clip(0, 100).astype(int)
        entries = entries.loc[entries.index.repeat(times)].reset_index(drop=True)
    notes.taken |= own.taken
    notes.add(*own.findings)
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
