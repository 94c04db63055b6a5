"""Schedules that need no solving: one written out, or another plan's."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema, field_validator, model_validator

from simed.errors import InputError, under
from simed.model import clock
from simed.model.department import Department
from simed.model.roster import EVERY_DAY, Roster, Shift, make_roster
from simed.options import Count, Options, Positive, as_list
from simed.planning.methods import Context, Outline, ScheduleMethod, Solution

MAX_SHIFTS = 2000

ClockTime = Annotated[
    str,
    BeforeValidator(lambda value: clock.format_time(clock.parse_time(value))),
    WithJsonSchema({"type": ["string", "number"]}),
]
Weekday = Annotated[str, BeforeValidator(lambda day: clock.WEEKDAYS[clock.parse_weekday(day)])]
ShiftHours = Annotated[Positive, Field(ge=0.25, le=clock.WEEK_HOURS)]


class ShiftBlock(Options):
    """A shift, and the days on which it is worked."""

    start: ClockTime
    hours: ShiftHours
    days: Annotated[list[Weekday], BeforeValidator(as_list), Field(min_length=1)] = Field(
        default=list(clock.WEEKDAYS)
    )
    """The days on which it starts."""
    count: Annotated[Count, Field(le=MAX_SHIFTS)] = 1
    """How many physicians work it."""

    @model_validator(mode="before")
    @classmethod
    def _read_a_span(cls, data: Any) -> Any:
        if isinstance(data, str):
            start, hours = clock.parse_span(data)
            return {"start": clock.format_time(start), "hours": hours}
        if not isinstance(data, dict):
            raise InputError(f'{data!r} is not a shift. Write it like "22:00-04:00".')
        return data

    @field_validator("days")
    @classmethod
    def _each_day_once(cls, days: list[str]) -> list[str]:
        if len(set(days)) < len(days):
            raise InputError("a day is listed twice. For two physicians, use count: 2.")
        return days

    def shifts(self) -> list[Shift]:
        days = tuple(sorted(map(clock.parse_weekday, self.days)))
        return [Shift(clock.parse_time(self.start), round(self.hours * 60) / 60, days)] * self.count


ShiftLike = Annotated[
    ShiftBlock, BeforeValidator(lambda value: value, json_schema_input_type=ShiftBlock | str)
]


def written(roster: Roster) -> dict[str, Any]:
    """A roster as a scenario's schedule would give it."""
    shifts: list[Any] = []
    for shift, count in Counter(roster).items():
        if shift.days == EVERY_DAY and shift.hours <= 24:
            shifts += [shift.span] * count
        else:
            block = {"start": clock.format_time(shift.start_hour), "hours": shift.hours}
            shifts.append(
                block | {"days": shift.day_names} | ({"count": count} if count > 1 else {})
            )
    return {"method": "fixed", "shifts": shifts}


class FixedSchedule(ScheduleMethod):
    """The shifts as written."""

    shifts: list[ShiftLike]
    """Each like "22:00-04:00", or {start: "07:30", hours: 6, days: [Sat, Sun]}."""

    @field_validator("shifts")
    @classmethod
    def _not_too_many(cls, shifts: list[ShiftBlock]) -> list[ShiftBlock]:
        if sum(shift.count for shift in shifts) > MAX_SHIFTS:
            raise InputError(f"a roster may hold at most {MAX_SHIFTS} shifts. List fewer.")
        return shifts

    def _roster(self) -> Roster:
        return make_roster(shift for block in self.shifts for shift in block.shifts())

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        for index, block in enumerate(self.shifts):
            with under("shifts", index):
                department.productivity.pace(block.shifts()[0].hours)
        return Outline.of(self._roster())

    def solve(self, context: Context) -> Solution[Roster]:
        return Solution(self._roster())


class BorrowedSchedule(ScheduleMethod):
    """Another plan's roster."""

    plan: str = Field(alias="from")
    """The name of that plan."""

    def references(self) -> dict[str, str]:
        return {"from": self.plan}

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        return others[self.plan]

    def solve(self, context: Context) -> Solution[Roster]:
        return Solution(context.rosters[self.plan])
