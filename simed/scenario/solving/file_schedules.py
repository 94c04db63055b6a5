"""A schedule that names a roster file, and what is kept of that file once it is read."""

import os
import re
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from simed.errors import InputError, fault_of
from simed.findings import Level
from simed.model.department import Department
from simed.model.roster import Roster, make_roster
from simed.model.shift_blocks import MAX_SHIFTS, ShiftLike
from simed.options import Options
from simed.scenario.solving.methods import Context, Outline, ScheduleMethod, Solution


def path_as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


class RosterFile(Options):
    """Which file, and how to read it."""

    file: Annotated[str, Field(min_length=1), BeforeValidator(path_as_text)]
    """A workbook that simed wrote, or any roster that `fit` reads, from the scenario's folder."""
    sheet: str | None = None
    """The workbook's sheet."""
    shift_codes: dict[str, str] | str | None = None
    """The times of each code that it uses, such as {D: 07:00-15:00}."""
    dates: Literal["day-first", "month-first", "year-first"] | None = None
    """The order of its dates."""
    encoding: str | None = None
    """The code page of a text file."""

    def request(self) -> dict[str, Any]:
        """Those of these keys that are given."""
        return self.model_dump(include=set(RosterFile.model_fields), exclude_none=True)


class ReadingWarning(Options):
    """What the reader said of a roster file."""

    kind: str = ""
    level: Level = "caution"
    message: str


class RosterAsRead(RosterFile):
    """What a roster file held. With this, a stored scenario repeats without the file."""

    shifts: Annotated[list[ShiftLike], Field(max_length=MAX_SHIFTS)]
    warnings: list[ReadingWarning] = Field(default=[])

    def roster(self) -> Roster:
        return make_roster(shift for block in self.shifts for shift in block.shifts())


class FileSchedule(ScheduleMethod, RosterFile):
    """The reader lies above the scenario, so the method `file` is a subclass, found as a plugin."""

    @abstractmethod
    def read(self, path: Path) -> dict[str, Any]:
        """The keys of a `RosterAsRead`, from the file at `path`."""

    def solve(self, context: Context) -> Solution[Roster]:
        """Only outside a loaded scenario, which reads its files once and solves from that."""
        held = RosterAsRead.model_validate(self.read(Path(self.file)))
        return ReadSchedule(method=self.method, held=held).solve(context)


class ReadSchedule(ScheduleMethod):
    """Stands for a `FileSchedule` in a recipe, so that a solution is known by the shifts."""

    held: RosterAsRead

    def _roster(self, department: Department) -> Roster:
        """A file may spell the scenario's `pa` as PA."""
        types = {_letters(name): name for name in department.providers}
        return make_roster(
            shift
            if shift.provider in department.providers
            else replace(shift, provider=types.get(_letters(shift.provider), shift.provider))
            for shift in self.held.roster()
        )

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        roster = self._roster(department)
        for shift in dict.fromkeys(roster):
            try:
                department.productivity_of(shift).pace(shift.hours)
            except InputError as error:
                opening = "{roster_file} has the shift {its_shift}:"
                fault = fault_of(error).after(
                    opening, roster_file=self.held.file, its_shift=str(shift)
                )
                raise InputError(fault, at=("file",)) from None
        return Outline.of(roster)

    def solve(self, context: Context) -> Solution[Roster]:
        return Solution(self._roster(context.department))


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold())
