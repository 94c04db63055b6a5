"""Shifts, and rosters of them that repeat each day or each week."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simed.model.arrays import Floats, Ints
from simed.model.clock import WEEK_HOURS, WEEKDAYS, format_time

EVERY_DAY = tuple(range(7))


@dataclass(frozen=True, order=True)
class Shift:
    """A start on the clock and a length, worked on `days` (0 is Monday, by the day it starts)."""

    start_hour: float
    hours: float
    days: tuple[int, ...] = EVERY_DAY

    @property
    def week_starts(self) -> list[float]:
        """Each start, in hours since Monday 00:00."""
        return [24 * day + self.start_hour for day in self.days]

    @property
    def day_names(self) -> list[str]:
        return [WEEKDAYS[day] for day in self.days]

    @property
    def span(self) -> str:
        return f"{format_time(self.start_hour)}-{format_time(self.start_hour + self.hours)}"

    def __str__(self) -> str:
        return self.span if self.days == EVERY_DAY else f"{self.span} {','.join(self.day_names)}"


Roster = tuple[Shift, ...]


def make_roster(shifts: Iterable[Shift]) -> Roster:
    """Shifts in one fixed order, so that results do not depend on how they were listed."""
    return tuple(sorted(shifts))


def roster_by_weekday(days: Iterable[Iterable[tuple[float, float]]]) -> Roster:
    """From each weekday's starts and lengths. A shift that several days have is listed once."""
    worked: dict[tuple[float, float, int], list[int]] = defaultdict(list)
    for day, shifts in enumerate(days):
        for (start, hours), count in Counter(shifts).items():
            for copy in range(count):
                worked[start, hours, copy].append(day)
    return make_roster(Shift(start, hours, tuple(on)) for (start, hours, _), on in worked.items())


def whole_hours(shift: Shift) -> Ints:
    """The hours of the week that a shift which starts on the hour works in full."""
    hours = np.add.outer(shift.week_starts, np.arange(int(shift.hours)))
    return hours.astype(int).ravel() % WEEK_HOURS


def cycle_hours(roster: Roster) -> int:
    return 24 if all(shift.days == EVERY_DAY for shift in roster) else WEEK_HOURS


def hours_per_day(roster: Roster) -> float:
    return sum(shift.hours * len(shift.days) for shift in roster) / 7


def on_duty(roster: Roster) -> Floats:
    """How many are on duty at the start of each quarter of an hour in the week."""
    starts = np.array([(start, s.hours) for s in roster for start in s.week_starts]).reshape(-1, 2)
    since = (np.arange(0, WEEK_HOURS, 0.25)[:, None] - starts[:, 0]) % WEEK_HOURS
    return (since < starts[:, 1]).sum(axis=1)


def over_the_week(start_hour: float, by_shift_hour: Floats) -> Floats:
    """Lay one shift's hourly values on the week's 168 hours, split where they straddle two."""
    whole, late = divmod(start_hour, 1)
    hours = int(whole) + np.arange(len(by_shift_hour))
    return np.bincount(
        np.concatenate([hours, hours + 1]) % WEEK_HOURS,
        np.concatenate([by_shift_hour * (1 - late), by_shift_hour * late]),
        WEEK_HOURS,
    ).astype(float)
