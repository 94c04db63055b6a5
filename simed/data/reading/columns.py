"""Which columns hold what, and the moments that they give on the department's own clock."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd
import pyarrow as pa

from simed.data.reading import names
from simed.data.reading.notes import Notes
from simed.data.reading.request import DateOrder, Request, for_role
from simed.data.reading.stamps import DAY, Stamps, read_stamps
from simed.data.reading.table import Table
from simed.data.reading.zones import utc_offsets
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
    _kinds: dict[str, str | None] = field(default_factory=dict)

    def named(self, role: str) -> list[str]:
        """Those that the user gave. "date+time" names two."""
        given = self.request.columns.get(role, [])
        if len(given) == 1 and not any(names.same_name(given[0], c) for c in self.table.columns):
            given = re.split("[+,]", given[0])
        return [self.table.find(name.strip(), role) for name in given]

    def free(self) -> list[str]:
        given = [name for each in self.request.columns.values() for name in each]
        free = (name for name in self.table.columns if name not in self.used)
        return [name for name in free if not any(names.same_name(name, other) for other in given)]

    def take(self, role: str, found: list[str]) -> list[str]:
        if found:
            self.used.update(found)
            self.notes.taken[self.prefix + role] = found
        return found

    def plain(self, role: str, suits: Callable[[str], bool] | None = None) -> str | None:
        """A column that does not hold times; one that `suits`, if there is a choice."""
        usual = (name for group in names.candidates(role, self.free()) for name in group)
        untimed = (
            name
            for name in usual
            if role in ("wait", "count", "hours") or not self.has_stamps(name)
        )
        found = self.named(role)[:1] or sorted(untimed, key=suits or bool, reverse=True)[:1]
        return next(iter(self.take(role, found)), None)

    def _is_written_as_times(self, column: str) -> bool:
        texts = [text for text in self.probe.columns[column].to_pylist() if text]
        return sum(bool(_A_TIME.search(text)) for text in texts) > len(texts) / 2

    def has_stamps(self, column: str) -> bool:
        return bool(names.TIME_WORDS & set(names.words(column))) or self._is_written_as_times(
            column
        )

    def timed(
        self,
        role: str,
        *,
        else_plain: bool = False,
        suits: Callable[[list[str]], bool] = lambda found: True,
    ) -> list[str]:
        """A column of stamps, or one of dates and one of clock times, by name.

        Args:
            role: What it is for.
            else_plain: Whether a name such as "time" will do.
            suits: Whether the cells of some columns bear their names out.
        """
        if found := self.named(role):
            return self.take(role, found)
        free = self.free()
        groups = names.candidates(role, free)
        if role == "seen":  # "physician time", which alone would name the physician
            groups += [
                [n for n in g if self.has_stamps(n)] for g in names.candidates("physician", free)
            ]
        groups += names.mentioning(role, free)
        if else_plain:
            groups.append(names.plain_times(free))
        for group in groups:
            stamps, dates, clocks = self.by_kind(group)
            if len(stamps) > 1 and names.same_name(stamps[0], stamps[1].rpartition(" (")[0]):
                mends = for_role(role, "Choose one with {--$role}.")
                raise self.table.error("two columns are named '{name}'.", *mends, name=stamps[0])
            for found in [*([stamp] for stamp in stamps), *([*dates[:1], c] for c in clocks)]:
                if suits(found):
                    return self.take(role, found)
        return []

    def by_kind(self, group: list[str]) -> tuple[list[str], list[str], list[str]]:
        """Those that hold stamps, dates and clock times. Bare hours come last."""
        stamps, dates, clocks = ([n for n in group if self.kind(n) == kind] for kind in _KINDS)
        return stamps, dates, sorted(clocks, key=lambda name: names.part_of_a_date(name) == "hour")

    def kind(self, column: str) -> str | None:
        if column not in self._kinds:
            self._kinds[column] = self._kind(column)
        return self._kinds[column]

    @cached_property
    def probe(self) -> Table:
        return self.table.probe()

    def _kind(self, column: str) -> str | None:
        readings = [read_stamps(self.probe, column, order) for order in get_args(DateOrder)]
        stamps = max(readings, key=lambda each: np.isfinite(each.day).sum())
        dated, timed = stamps.mostly(stamps.day), stamps.mostly(stamps.second)
        written_as_times = self._is_written_as_times(column)
        if dated and not written_as_times and not self._could_be_days(column, stamps.day):
            return None  # an id that happens to look like a spreadsheet's date
        if dated and timed and not np.nanmax(stamps.second):
            return "date"
        if timed and not dated and not written_as_times and not self._spans_a_day(column, stamps):
            return None
        return "stamp" if dated and timed else "date" if dated else "clock" if timed else None

    def _could_be_days(self, column: str, days: Floats) -> bool:
        known = days[np.isfinite(days)]
        return (
            self.has_stamps(column) or len(np.unique(known)) < 0.9 * len(known) or len(known) < 30
        )

    def _spans_a_day(self, column: str, stamps: Stamps) -> bool:
        """Whether bare numbers are times of day, and not a triage level, an age or a month."""
        if (np.isnan(stamps.second) & ~stamps.blank).mean() > _MOST_UNREADABLE:
            return False
        part, words = names.part_of_a_date(column), set(names.words(column))
        if part not in (None, "hour") and "time" not in words:
            return False
        if names.seconds_per_unit(column) in (1, 60) or names.names_a_wait(column):
            return False
        return bool(self.has_stamps(column) or np.nanmax(stamps.second) > 6 * 3600)

    def glance(self, found: list[str]) -> Moments | None:
        """The moments of some columns in the probe's rows, or None if they cannot be read."""
        for order in [self.request.dates or self.order, "day-first", "month-first"]:
            request = replace(self.request, dates=order)
            with suppress(InputError):
                return Columns(self.probe, request, Notes()).moments("", found, need_dates=False)
        return None

    def moments(self, role: str, found: list[str], *, need_dates: bool = True) -> Moments:
        parts = {name: self._stamps(name) for name in found}
        if need_dates and not any(each.mostly(each.day) for each in parts.values()):
            others = [n for n in names.plain_times(self.table.columns) if self.kind(n) == "date"]
            every = [] if others else [n for n in self.free() if self.kind(n) == "date"]
            every = [name for name in every if not names.names_another_moment(name)]
            if not (others := others or every * (len(every) == 1)):
                mends = for_role(role, _NAME_BOTH) + ([CANDIDATES] if every else [])
                raise self.table.error(
                    "there are times but no dates.", *mends, column=found[0], candidates=every
                )
            parts = {others[0]: self._stamps(others[0])} | parts
            self.take(role, list(parts))
        dates = [each for each in parts.values() if each.mostly(each.day)]
        clocks = [each for each in parts.values() if each.mostly(each.second)]
        if not clocks:
            mends = for_role(role, _NAME_BOTH)
            raise self.table.error("there are dates but no times.", *mends, column=found[0])
        clock = max(clocks, key=lambda each: np.nanstd(each.second))
        second = clock.second
        if dates and clock is dates[0]:  # a spreadsheet writes midnight as the date alone
            second = np.where(np.isnan(second) & np.isfinite(clock.day), 0, second)
        days = self._filled_down(dates[0], second) if dates and clock is not dates[0] else None
        wall = second + DAY * (days if days is not None else dates[0].day if dates else 0)
        offset = clock.offset
        if self.request.utc or any("utc" in names.words(name) for name in parts):
            offset = np.nan_to_num(offset)
        if not dates and np.isfinite(offset).any() and self.request.timezone:
            mends = for_role(role, _NAME_BOTH)
            raise self.table.error("these UTC times have no dates.", *mends, column=found[0])
        if dates:
            wall, offset = self._localised(wall, offset, found[-1])
        return Moments(wall, offset if dates else offset * np.nan, clock.blank, bool(dates))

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
        texts = self.table.columns[column].filter(pa.array(bad))
        if bad.sum() > max(3, _MOST_UNREADABLE * (~stamps.blank).sum()) and (
            len(texts.unique()) > 3 or bad.mean() > 0.5
        ):
            raise self.table.error(
                "cannot read '{text}' as a date or a time, nor {more:,} more cells.",
                "Write them like 2025-01-31 14:30, or check {--dates} and the column.",
                row=bad.argmax(),
                column=column,
                text=texts[0].as_py()[:40],
                more=bad.sum() - 1,
            )
        return stamps

    def _localised(self, wall: Floats, offset: Floats, column: str) -> tuple[Floats, Floats]:
        zoned, zone = np.isfinite(offset) & np.isfinite(wall), self.request.timezone
        if zone is None:
            if zoned.any() and not offset[zoned].any():
                fault = "these times are in UTC, and a roster runs on the local clock."
                if unknown := self.table.unknown_zones.get(column):
                    fault = "its time zone, '{zone}', is not one that is known here."
                mend = "Give the department's zone, or UTC, as in {--timezone:America/Edmonton}."
                raise self.table.error(fault, mend, row=zoned.argmax(), column=column, zone=unknown)
            return wall, np.where(zoned, offset, np.nanmedian(offset) if zoned.any() else np.nan)
        if not zoned.any():
            says = "The times name no zone, and were read as local to {zone}."
            self.notes.read(says, "If they are UTC, use {--utc}.", zone=zone)
        instants = np.where(zoned, wall - offset, wall - utc_offsets(wall, zone, local=True))
        offset = utc_offsets(instants, zone, local=False)
        return instants + offset, offset
