"""Schedules that need no solving: one written out, or another plan's."""

from collections.abc import Mapping

from pydantic import Field, field_validator

from simed.errors import InputError, under
from simed.model.department import Department
from simed.model.roster import Roster, make_roster
from simed.model.shift_blocks import MAX_SHIFTS, ShiftBlock, ShiftLike
from simed.scenario.solving.methods import Context, Outline, ScheduleMethod, Solution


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
                shift = block.shifts()[0]
                department.productivity_of(shift).pace(shift.hours)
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
