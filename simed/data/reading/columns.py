"""Which columns hold what, and the moments that they give on the department's own clock."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import chain
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from simed.data.reading import names
from simed.data.reading.notes import Notes
from simed.data.reading.request import DateOrder, Request, for_role
from simed.data.reading.stamps import DAY, Stamps, read_stamps
from simed.data.reading.table import Table
from simed.data.reading.zones import GIVE_THE_ZONE, utc_offsets
from simed.errors import InputError
from simed.model.arrays import Flags, Floats

_MOST_UNREADABLE = 0.05
_A_TIME = re.compile(r"(?i)\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d ?[ap]\.?m|\d[- ]?[a-z]{3}[- ]?\d\d")
_KINDS = ("stamp", "date", "clock")
_NAME_BOTH = "Name the date's column and the time's, as {--$role:DATE+TIME}."
CANDIDATES = "The candidates are: {candidates}."


class Moments(NamedTuple):
    wall: Floats
    """Seconds since 1970 on the local clock; of the day alone if not `dated`. NaN if unknown."""
    offset: Floats
    """Seconds ahead of UTC; NaN if that is unknown."""
    blank: Flags
    dated: bool


@dataclass
class Columns:
    table: Table
    request: Request
    notes: Notes
    prefix: str = ""
    """Before each role, in the notes."""
    used: set[str] = field(default_factory=set)
    order: DateOrder | None = None

    def __post_init__(self) -> None:
        self.probe = self.table.probe()
        self.kind, self.glance = cache(self._kind), cache(partial(self.aside, self.probe))
        self._is_written_as_times = cache(self._looks_like_times)

    def named(self, role: str) -> list[str]:
        """Those that the user gave. "date+time" names two."""
        given = self.request.columns.get(role, [])
        if len(given) == 1 and not any(names.same_name(given[0], c) for c in self.table.columns):
            given = re.split("[+,]", given[0])
        return [self.table.find(name.strip(), role) for name in given]

    def free(self) -> list[str]:
        given = list(chain(*self.request.columns.values()))
        free = (name for name in self.table.columns if name not in self.used)
        return [name for name in free if not any(names.same_name(name, other) for other in given)]

    def take(self, role: str, found: list[str]) -> list[str]:
        if found:
            self.used.update(found)
            self.notes.taken[self.prefix + role] = found
        return found

    def only(self, role: str, candidates: list[str], what: str = "") -> str | None:
        """Takes the one candidate, if there is any, and asks which if there are several."""
        if len(candidates) > 1:
            mends = for_role(role, "Name it with {--$role}.", CANDIDATES)
            fault = "it is not clear which column holds {what}."
            raise self.table.error(fault, *mends, what=what, candidates=candidates)
        return next(iter(self.take(role, candidates)), None)

    def plain(self, role: str, suits: Callable[[str], bool] = bool) -> str | None:
        """A column that does not hold times; one that `suits`, if there is a choice."""
        usual = names.usual(role, self.free())
        untimed = [n for n in usual if role in ("count", "hours") or not self.has_stamps(n)]
        found = self.named(role) or sorted(untimed, key=suits, reverse=True)
        return self.only(role, found[:1])

    def share(self, column: str, test: Callable[[str], object], most: int = 300) -> float:
        """Of its filled cells, the share that pass a test; 0 if it has too many values."""
        if self.probe.variety(column) > most or self.table.variety(column) > 20 * most:
            return 0.0
        texts, rows = self.table.distinct(column)
        sizes = np.bincount(rows) * [text.casefold() not in names.MISSING for text in texts]
        return float(sizes @ [bool(test(text)) for text in texts] / max(1, sizes.sum()))

    def _looks_like_times(self, column: str) -> bool:
        texts = [text for text in self.probe.columns[column].to_pylist() if text]
        return sum(bool(_A_TIME.search(text)) for text in texts) > len(texts) / 2

    def has_stamps(self, column: str) -> bool:
        return names.has(column, names.TIME_WORDS) or self._is_written_as_times(column)

    def timed(self, role: str, suits: Callable[[list[str]], bool] = bool) -> list[str]:
        """A column of stamps, or one of dates and one of clock times, by name, if it `suits`."""
        if found := self.named(role):
            return self.take(role, found)
        free = self.free()
        groups = names.candidates(role, free)
        if role == "seen":  # "physician time", which alone would name the physician
            groups += [[name] for name in names.usual("physician", free) if self.has_stamps(name)]
        groups += names.mentioning(role, free)
        if role in ("arrival", "time"):
            groups.append(names.plain_times(free))
        for stamps, dates, clocks in map(self.by_kind, groups):
            for found in [*([stamp] for stamp in stamps), *([*dates[:1], c] for c in clocks)]:
                if suits(found):
                    return self.take(role, found)
        return []

    def by_kind(self, group: list[str]) -> tuple[list[str], list[str], list[str]]:
        """Those that hold stamps, dates and clock times. Bare hours come last."""
        stamps, dates, clocks = ([n for n in group if self.kind(n) == kind] for kind in _KINDS)
        return stamps, dates, sorted(clocks, key=lambda name: names.part_of_a_date(name) == "hour")

    def dates(self) -> list[str]:
        """The columns of dates that have no role, and could be those of the arrival."""
        return self.by_kind([n for n in self.free() if not names.names_another_moment(n)])[1]

    def spare_times(self) -> list[str]:
        """The columns of stamps or clock times that have no role."""
        return [n for n in self.free() if self.has_stamps(n) and self.kind(n) in ("stamp", "clock")]

    def _kind(self, column: str) -> str | None:
        readings = [read_stamps(self.probe, column, order) for order in get_args(DateOrder)]
        stamps = max(readings, key=lambda each: np.isfinite(each.day).sum())
        dated, timed = stamps.mostly(stamps.day), stamps.mostly(stamps.second)
        days = stamps.day[np.isfinite(stamps.day)]
        if dated and not self.has_stamps(column) and len(set(days)) >= 0.9 * len(days) >= 27:
            return None  # an id that happens to look like a spreadsheet's date
        if dated and timed and not np.nanmax(stamps.second):
            return "date"
        if timed and not dated and not self._spans_a_day(column, stamps):
            return None
        return "stamp" if dated and timed else "date" if dated else "clock" if timed else None

    def _spans_a_day(self, column: str, stamps: Stamps) -> bool:
        """Whether bare numbers are times of day, and not a triage level, an age or a month."""
        if self._is_written_as_times(column):
            return True
        if (np.isnan(stamps.second) & ~stamps.blank).mean() > _MOST_UNREADABLE:
            return False
        if names.part_of_a_date(column) not in (None, "hour") and not names.has(column, {"time"}):
            return False
        if names.seconds_per_unit(column) in (1, 60) or names.names_a_wait(column):
            return False
        return bool(self.has_stamps(column) or np.nanmax(stamps.second) > 6 * 3600)

    def aside(self, table: Table, *found: str) -> Moments | None:
        """The moments of some columns, or None, with no note made. `glance` reads the probe so."""
        for order in [self.request.dates or self.order, "day-first", "month-first"]:
            request = replace(self.request, dates=order)
            with suppress(InputError):
                return Columns(table, request, Notes()).moments("", [*found], need_dates=False)
        return None

    def moments(self, role: str, found: list[str], *, need_dates: bool = True) -> Moments:
        parts, name_both = {name: self._stamps(name) for name in found}, for_role(role, _NAME_BOTH)
        if need_dates and not any(each.mostly(each.day) for each in parts.values()):
            others = self.by_kind(names.plain_times(self.table.columns))[1][:1] or self.dates()
            if len(others) != 1:
                mends = name_both + ([CANDIDATES] if others else [])
                fault = "there are times but no dates."
                raise self.table.error(fault, *mends, column=found[0], candidates=others)
            parts = {others[0]: self._stamps(others[0])} | parts
            self.take(role, list(parts))
        dates = [each for each in parts.values() if each.mostly(each.day)]
        clocks = [each for each in parts.values() if each.mostly(each.second)]
        if not clocks:
            raise self.table.error("there are dates but no times.", *name_both, column=found[0])
        clock = max(clocks, key=lambda each: np.nanstd(each.second))
        offset = clock.offset
        if self.request.utc or any(names.has(name, {"utc"}) for name in parts):
            offset = np.nan_to_num(offset)
        if not dates and np.isfinite(offset).any() and self.request.timezone:
            raise self.table.error("these UTC times have no dates.", *name_both, column=found[0])
        if not dates:
            return Moments(clock.second, offset * np.nan, clock.blank, dated=False)
        if clock is dates[0]:  # a spreadsheet writes midnight as the date alone
            wall = DAY * clock.day + np.nan_to_num(clock.second)
        else:
            wall = DAY * self._filled_down(dates[0], clock.second) + clock.second
        return Moments(*self._localised(wall, offset, found[-1]), clock.blank, dated=True)

    def _filled_down(self, dates: Stamps, second: Floats) -> Floats:
        """Merged cells, and reports that leave repeats out, give a date only in its first row."""
        written = dates.day[np.isfinite(dates.day)]
        gaps = dates.blank & np.isfinite(second)
        if gaps.mean() < 0.3 or (np.diff(written) == 0).sum() > 0.3 * len(written):
            return dates.day
        self.notes.read("Each date is written once. It was taken for the rows below it too.")
        return np.where(gaps, pd.Series(dates.day).ffill(), dates.day)

    def _stamps(self, column: str) -> Stamps:
        stamps = read_stamps(self.table, column, self.request.dates, self.order)
        if stamps.order:
            self.order = stamps.order
            self.notes.read("Dates were read {order}.", "{--dates} changes that.", order=self.order)
        bad = ~stamps.blank & np.isnan(stamps.day) & np.isnan(stamps.second)
        are_many = bad.sum() > max(3, _MOST_UNREADABLE * (~stamps.blank).sum())
        if are_many and (bad.mean() > 0.5 or self.table.only(bad).variety(column) > 3):
            raise self.table.error(
                "cannot read '{text}' as a date or a time, nor {more:,} more cells.",
                "Write them like 2025-01-31 14:30, or check {--dates} and the column.",
                row=bad.argmax(),
                column=column,
                text=self.table.quote(column, bad),
                more=bad.sum() - 1,
            )
        return stamps

    def _localised(self, wall: Floats, offset: Floats, column: str) -> tuple[Floats, Floats]:
        zoned, zone = np.isfinite(offset) & np.isfinite(wall), self.request.timezone
        if zone is None:
            if zoned.any() and not offset[zoned].any():
                fault = "these times are in UTC, and a roster runs on the local clock."
                raise self.table.error(fault, GIVE_THE_ZONE, row=zoned.argmax(), column=column)
            return wall, np.where(zoned, offset, np.nanmedian(offset) if zoned.any() else np.nan)
        if not zoned.any():
            says = "The times name no zone, and were read as local to {zone}."
            self.notes.read(says, "If they are UTC, use {--utc}.", zone=zone)
        instants = np.where(zoned, wall - offset, wall - utc_offsets(wall, zone, local=True))
        offset = utc_offsets(instants, zone, local=False)
        return instants + offset, offset
