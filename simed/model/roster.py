"""Shifts, and rosters of them that repeat each day or each week."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from simed.model.arrays import Floats, Ints
from simed.model.clock import WEEK_HOURS, WEEKDAYS, format_time, may_mean_pm, parse_weekdays

EVERY_DAY = tuple(range(7))
PHYSICIAN = "physician"
LONGEST_USUAL_HOURS = 14


@dataclass(frozen=True, order=True)
class Shift:
    """One provider's shift, repeated each day or each week.

    Args:
        start_hour: Hours since midnight, such as 7.5 for 07:30.
        hours: Its length.
        days: The weekdays on which it starts; 0 is Monday.
        provider: The type of provider who works it.

    Example:
        >>> print(simed.Shift(7.5, 8, days=(5, 6), provider="pa").label)
        07:30-15:30 (pa)
    """

    start_hour: float
    hours: float
    days: tuple[int, ...] = EVERY_DAY
    provider: str = PHYSICIAN

    @property
    def week_starts(self) -> list[float]:
        """Each start, in hours since Monday 00:00."""
        return [24 * day + self.start_hour for day in self.days]

    @property
    def day_names(self) -> list[str]:
        """Such as "Mon", for each of its days."""
        return [WEEKDAYS[day] for day in self.days]

    @property
    def span(self) -> str:
        """Such as "07:30-15:30"."""
        return f"{format_time(self.start_hour)}-{format_time(self.start_hour + self.hours)}"

    @property
    def label(self) -> str:
        """The span, who works it if not a physician, and a length that the span leaves in doubt.

        Such as "07:00-19:00 36h", and "10:00-10:00 24h", which could pass for 10am to 10pm.
        """
        may_end_pm = may_mean_pm(format_time(self.start_hour + self.hours))
        is_in_doubt = self.hours > (LONGEST_USUAL_HOURS if may_end_pm else 24)
        times = f"{self.span} {round(self.hours, 2):g}h" if is_in_doubt else self.span
        return times if self.provider == PHYSICIAN else f"{times} ({self.provider})"

    def __str__(self) -> str:
        return self.label if self.days == EVERY_DAY else f"{self.label} {','.join(self.day_names)}"

    def as_row(self) -> dict[str, Any]:
        """Every field, as a table or a JSON file holds it. `from_row` reads it back."""
        return asdict(self) | {"days": ",".join(self.day_names)}

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> "Shift":
        """A field that the `row` lacks, as one of an earlier release may, takes its default."""
        known = {field.name: row[field.name] for field in fields(cls) if field.name in row}
        known["days"] = tuple(parse_weekdays(row["days"]))
        return cls(**known)


Roster = tuple[Shift, ...]


def make_roster(shifts: Iterable[Shift]) -> Roster:
    """The `shifts` in one fixed order, so that results do not depend on how they were listed.

    Example:
        >>> toolkit.make_roster([simed.Shift(19, 12), simed.Shift(7, 12)])[0].span
        '07:00-19:00'
    """
    return tuple(sorted(shifts))


def shifts_on(roster: Roster, day: int) -> Roster:
    """The shifts of a `roster` on one `day` (0 is Monday), as if worked every day.

    Example:
        >>> toolkit.shifts_on((simed.Shift(8, 12, days=(5, 6)),), day=0)
        ()
    """
    return tuple(replace(shift, days=EVERY_DAY) for shift in roster if day in shift.days)


def roster_by_weekday(days: Iterable[Iterable[Shift]]) -> Roster:
    """One roster from the shifts of seven `days`. A shift that several have is listed once.

    Example:
        >>> toolkit.roster_by_weekday([[simed.Shift(8, 12)]] * 5 + [[], []])[0].days
        (0, 1, 2, 3, 4)
    """
    worked: dict[tuple[Shift, int], list[int]] = defaultdict(list)
    for day, shifts in enumerate(days):
        for shift, count in Counter(shifts).items():
            for copy in range(count):
                worked[shift, copy].append(day)
    return make_roster(replace(shift, days=tuple(on)) for (shift, _), on in worked.items())


def joined(roster: Roster) -> Roster:
    """The same `roster`, with shifts that differ only in their weekdays made one where they can be.

    Example:
        >>> toolkit.joined((simed.Shift(8, 12, days=(0,)), simed.Shift(8, 12, days=(1,))))[0].days
        (0, 1)
    """
    return roster_by_weekday(shifts_on(roster, day) for day in EVERY_DAY)


def cycle_hours(roster: Roster) -> int:
    """24 if a `roster` is the same each day, and otherwise 168.

    Example:
        >>> toolkit.cycle_hours((simed.Shift(8, 12, days=(5, 6)),))
        168
    """
    return 24 if all(shift.days == EVERY_DAY for shift in roster) else WEEK_HOURS


def hours_per_day(roster: Roster) -> float:
    """The hours of a `roster`, on an average day.

    Example:
        >>> toolkit.hours_per_day((simed.Shift(8, 14, days=(5, 6)),))
        4.0
    """
    return sum(shift.hours * len(shift.days) for shift in roster) / 7


def on_duty(roster: Roster, parts_of_an_hour: int = 4) -> Ints:
    """How many are on duty at the start of each part of an hour in the week.

    Args:
        roster: The shifts.
        parts_of_an_hour: 4 gives a count for each quarter of an hour.

    Example:
        >>> toolkit.on_duty((simed.Shift(2, 3),), parts_of_an_hour=1)[:6].tolist()
        [0, 0, 1, 1, 1, 0]
    """
    week = WEEK_HOURS * parts_of_an_hour
    steps = np.zeros(week, dtype=int)
    for shift in roster:
        for start in shift.week_starts:
            for hour, step in ((start, 1), (start + shift.hours, -1)):
                weeks, part = divmod(math.ceil(round(hour * parts_of_an_hour, 6)), week)
                steps[part] += step
                steps[0] -= step * weeks
    return steps.cumsum()


def over_the_week(start_hour: float, by_shift_hour: Floats) -> Floats:
    """Lay one shift's hourly values on the week's 168 hours, split where they straddle two."""
    whole, late = divmod(start_hour, 1)
    hours = int(whole) + np.arange(len(by_shift_hour))
    return np.bincount(
        np.concatenate([hours, hours + 1]) % WEEK_HOURS,
        np.concatenate([by_shift_hour * (1 - late), by_shift_hour * late]),
        WEEK_HOURS,
    ).astype(float)


def main_type(roster: Roster) -> str:
    """The physician, or else the type with most shifts."""
    types = Counter(shift.provider for shift in roster)
    return PHYSICIAN if PHYSICIAN in types or not types else types.most_common(1)[0][0]


def commonest_length(roster: Roster, provider: str) -> float:
    """Of that type's shifts or, if it has none, of all."""
    own = [shift for shift in roster if shift.provider == provider] or roster
    return Counter(shift.hours for shift in own).most_common(1)[0][0] if own else 8.0
