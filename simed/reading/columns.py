"""Which columns hold what, and the moments that they give on the department's own clock."""

import re
import zoneinfo
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from simed.errors import InputError, suggest
from simed.model.arrays import Flags, Floats
from simed.reading import names
from simed.reading.request import DateOrder, Notes, Request
from simed.reading.stamps import DAY, Stamps, read_stamps
from simed.reading.table import Table

_MOST_UNREADABLE = 0.05
_PROBE_ROWS = 2000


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

    def named(self, role: str) -> list[str]:
        """Those that the user gave. "date+time" names two."""
        given = self.request.columns.get(role, [])
        if len(given) == 1 and not any(names.same_name(given[0], c) for c in self.table.columns):
            given = re.split("[+,]", given[0])
        return [self.table.find(name.strip(), f"--{role}") for name in given]

    def _free(self) -> list[str]:
        given = [name for each in self.request.columns.values() for name in each]
        free = (name for name in self.table.columns if name not in self.used)
        return [name for name in free if not any(names.same_name(name, other) for other in given)]

    def take(self, role: str, found: list[str]) -> list[str]:
        if found:
            self.used.update(found)
            self.notes.columns[self.prefix + role] = " + ".join(found)
        return found

    def plain(self, role: str, suits: Callable[[str], bool] | None = None) -> str | None:
        """A column that does not hold times; one that `suits`, if there is a choice."""
        usual = (name for group in names.candidates(role, self._free()) for name in group)
        untimed = (
            name
            for name in usual
            if role in ("wait", "count", "hours") or not self._has_stamps(name)
        )
        found = self.named(role)[:1] or sorted(untimed, key=suits or bool, reverse=True)[:1]
        return next(iter(self.take(role, found)), None)

    def _has_stamps(self, column: str) -> bool:
        texts = [text for text in self.table.columns[column][:_PROBE_ROWS].to_pylist() if text]
        stamped = sum(bool(re.search(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d", text)) for text in texts)
        return stamped > len(texts) / 2 or bool(names.TIME_WORDS & set(names.words(column)))

    def timed(self, role: str, *, else_plain: bool = False) -> list[str]:
        """A column of stamps, or one of dates and one of clock times."""
        if found := self.named(role):
            return self.take(role, found)
        free = self._free()
        groups = names.candidates(role, free)
        if role == "seen":  # "physician time", which alone would name the physician
            groups += [
                [n for n in g if self._has_stamps(n)] for g in names.candidates("physician", free)
            ]
        for group in [
            *groups,
            *names.mentioning(role, free),
            *[names.plain_times(free)] * else_plain,
        ]:
            kinds = {name: self._kind(name) for name in group}
            stamps, dates, clocks = (
                [n for n in group if kinds[n] == k] for k in ("stamp", "date", "clock")
            )
            if len(stamps) > 1 and names.same_name(stamps[0], stamps[1].rpartition(" (")[0]):
                raise self.table.error(
                    f"two columns are named '{stamps[0]}'. Choose one with --{role}."
                )
            if stamps or clocks:
                finest = sorted(
                    clocks, key=lambda name: not {"hour", "hr"}.isdisjoint(names.words(name))
                )
                return self.take(role, stamps[:1] or [*dates[:1], finest[0]])
        return []

    def _kind(self, column: str) -> str | None:
        step = max(1, len(self.table) // _PROBE_ROWS)
        cells = self.table.columns[column][::step]
        probe = Table(self.table.source, {column: cells}, self.table.lines[::step])
        readings = [
            read_stamps(probe, column, order)
            for order in ("day-first", "month-first", "year-first")
        ]
        stamps = max(readings, key=lambda each: np.isfinite(each.day).sum())
        dated, timed = stamps.mostly(stamps.day), stamps.mostly(stamps.second)
        if dated and timed and not np.nanmax(stamps.second):
            return "date"
        if timed and not dated and not self._has_stamps(column):
            all_day = np.nanmax(stamps.second) > 6 * 3600
            if not all_day or (np.isnan(stamps.second) & ~stamps.blank).mean() > _MOST_UNREADABLE:
                return None  # other numbers, such as a triage level or an id
        return "stamp" if dated and timed else "date" if dated else "clock" if timed else None

    def moments(self, role: str, found: list[str], *, need_dates: bool = True) -> Moments:
        parts = {name: self._stamps(name) for name in found}
        if need_dates and not any(each.mostly(each.day) for each in parts.values()):
            others = [n for n in names.plain_times(self.table.columns) if self._kind(n) == "date"]
            if not others:
                mend = f"Name the date's column too, as in --{role} DATE+TIME."
                raise self.table.error(f"there are times but no dates. {mend}", column=found[0])
            parts = {others[0]: self._stamps(others[0])} | parts
            self.take(role, list(parts))
        dates = [each for each in parts.values() if each.mostly(each.day)]
        clocks = [each for each in parts.values() if each.mostly(each.second)]
        if not clocks:
            mend = f"Name the time's column too, as in --{role} DATE+TIME."
            raise self.table.error(f"there are dates but no times. {mend}", column=found[0])
        clock = max(clocks, key=lambda each: np.nanstd(each.second))
        second = clock.second
        if dates and clock is dates[0]:  # a spreadsheet writes midnight as the date alone
            second = np.where(np.isnan(second) & np.isfinite(clock.day), 0, second)
        wall = second + (DAY * dates[0].day if dates else 0)
        offset = clock.offset
        if self.request.utc or any("utc" in names.words(name) for name in parts):
            offset = np.nan_to_num(offset)
        if not dates and np.isfinite(offset).any() and self.request.timezone:
            mend = f"Name the date's column too, as in --{role} DATE+TIME."
            raise self.table.error(f"these UTC times have no dates. {mend}", column=found[0])
        if dates:
            wall, offset = self._localised(wall, offset, found[-1])
        return Moments(wall, offset if dates else offset * np.nan, clock.blank, bool(dates))

    def _stamps(self, column: str) -> Stamps:
        stamps = read_stamps(self.table, column, self.request.dates, self.order)
        if stamps.order:
            self.order = stamps.order
            self.notes.read(f"Dates were read {stamps.order}; --dates changes that.")
        bad = ~stamps.blank & np.isnan(stamps.day) & np.isnan(stamps.second)
        texts = self.table.columns[column].filter(pa.array(bad))
        if bad.sum() > max(3, _MOST_UNREADABLE * (~stamps.blank).sum()) and (
            len(texts.unique()) > 3 or bad.mean() > 0.5
        ):
            raise self.table.error(
                f"cannot read '{texts[0].as_py()[:40]}' as a date or a time, nor {bad.sum() - 1:,} "
                "more cells. Write them like 2025-01-31 14:30, or check --dates and the column.",
                bad.argmax(),
                column,
            )
        return stamps

    def _localised(self, wall: Floats, offset: Floats, column: str) -> tuple[Floats, Floats]:
        zoned, zone = np.isfinite(offset) & np.isfinite(wall), self.request.timezone
        if zone is None:
            if zoned.any() and not offset[zoned].any():
                raise self.table.error(
                    "these times are in UTC, and a roster runs on the local clock. Add the "
                    "department's zone, as in --timezone America/Edmonton, or --timezone UTC.",
                    zoned.argmax(),
                    column,
                )
            return wall, np.where(zoned, offset, np.nanmedian(offset) if zoned.any() else np.nan)
        if not zoned.any():
            self.notes.read(
                f"The times name no zone, and were read as local to {zone}. If they are UTC, add "
                "--utc."
            )
        instants = np.where(zoned, wall - offset, wall - _offsets(wall, zone, local=True))
        offset = _offsets(instants, zone, local=False)
        return instants + offset, offset


def check_zone(zone: str) -> None:
    try:
        zoneinfo.ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        near = suggest(zone, zoneinfo.available_timezones())
        mend = near if near.startswith("Did") else "Name it like America/Edmonton."
        raise InputError(f"--timezone: there is no zone '{zone}'. {mend}") from None


def _offsets(seconds: Floats, zone: str, *, local: bool) -> Floats:
    """At some local or UTC moments. An hour that comes twice is taken as the first."""
    quarters, rows = np.unique(np.nan_to_num(seconds) // 900 * 900, return_inverse=True)
    naive = pd.to_datetime(quarters.astype(np.int64), unit="s")
    if local:
        first = np.ones(len(naive), bool)
        there = naive.tz_localize(zone, ambiguous=first, nonexistent=pd.Timedelta(hours=1))
        return (naive - there.tz_convert(None)).total_seconds().to_numpy()[rows]
    there = naive.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return (there - naive).total_seconds().to_numpy()[rows]


def clock_hours(days: np.ndarray, zone: str | None) -> Floats:
    """`[day, hour]`: how long each hour of the clock lasted. Daylight saving makes some 0 or 2."""
    if zone is None:
        return np.ones((len(days), 24))
    instants = np.unique(days[:, None] * 96 + np.arange(-96, 192)) * 900.0
    hours = np.sort((instants + _offsets(instants, zone, local=False)) // 3600)
    wanted = days[:, None] * 24 + np.arange(24)
    return (np.searchsorted(hours, wanted, "right") - np.searchsorted(hours, wanted)) / 4
