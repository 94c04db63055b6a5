"""The options that every roster-building method shares, and the space that they describe."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from optimizers.staffing.space import Space, any_choice, kind_of
from simed.errors import InputError, under
from simed.model.clock import parse_time
from simed.model.department import Department
from simed.model.roster import Roster, Shift
from simed.model.shift_blocks import ClockTime
from simed.options import Count, Positive, Whole, as_list
from simed.planning.methods import Context, Outline, ScheduleMethod

MAX_SLOTS = 100
Length = Annotated[Positive, Field(ge=1, le=24)]
Lengths = Annotated[
    list[Length],
    Field(min_length=1, max_length=12),
    BeforeValidator(as_list, json_schema_input_type=list[Length] | Length),
]


class RosterBuilder(ScheduleMethod):
    like: str | None = None
    """Keep this plan's shifts, and choose only their starts."""
    count: Annotated[Count, Field(le=MAX_SLOTS)] | None = None
    """The most shifts in a day."""
    hours: Lengths | None = None
    """The length of a shift, or a list of the lengths allowed."""
    total_hours: Positive | None = None
    """The most physician hours in a day."""
    min_on_duty: Whole = 1
    """The fewest physicians on duty at any time."""
    allowed_starts: Annotated[list[ClockTime], Field(min_length=1)] | None = None
    """The hours at which a shift may start. The default is any in which patients come."""

    @model_validator(mode="after")
    def _describe_some_shifts(self) -> Self:
        given = [key for key in ("count", "hours", "total_hours") if getattr(self, key)]
        if self.like is not None and given:
            raise InputError(
                f"'like' keeps the shifts of '{self.like}'. Remove either 'like' or '{given[0]}'.",
                at=(given[0],),
            )
        if self.like is None and not (self.hours and (self.count or self.total_hours)):
            raise InputError(
                "say which shifts to place: 'like: PLAN', or 'hours' with 'count' or 'total_hours'."
            )
        for index, start in enumerate(self.allowed_starts or ()):
            if parse_time(start) % 1:
                raise InputError(
                    f"{start} is not on the hour. This method starts shifts on the hour.",
                    at=("allowed_starts", index),
                )
        return self

    def references(self) -> dict[str, str]:
        return {} if self.like is None else {"like": self.like}

    def outline(self, department: Department, others: Mapping[str, Outline]) -> Outline:
        model = None if self.like is None else others[self.like]
        if model and model.roster is None:
            return Outline(model.lengths)
        with under("hours"):
            for hours in self._lengths():
                department.productivity_of(Shift(0, hours)).pace(hours)
        spaces = self.spaces(model.roster if model else None, department)
        return Outline(frozenset(hours for space in spaces for hours in space.lengths))

    def spaces(self, model: Roster | None, department: Department) -> list[Space]:
        """One for each kind of day. Each is known to hold a roster."""
        return [self.space(model, department)]

    def model_roster(self, context: Context) -> Roster | None:
        return None if self.like is None else context.rosters[self.like]

    def space(self, model: Roster | None, department: Department) -> Space:
        """The rosters to choose from, which hold the shifts of `model` if there is one."""
        closed = department.closed_hours()
        starts = {int(parse_time(start)) for start in self.allowed_starts or ()}
        starts = starts or set(range(24)) - set(closed)
        if model is None:
            lengths = self._lengths()
            kinds, mix = tuple(Shift(0.0, hours) for hours in lengths), None
            total = self.total_hours or (self.count or 0) * lengths[-1]
            slots = min(self.count or MAX_SLOTS + 1, math.floor(total / lengths[0] + 1e-9))
        else:
            counted = Counter(sorted(map(kind_of, model)))
            kinds, mix = tuple(counted), tuple(counted.values())
            total, slots = sum(shift.hours for shift in model), len(model)
        if not 1 <= slots <= MAX_SLOTS or kinds[-1].hours > 24:
            raise InputError(
                f"this describes {'no' if slots < 1 else 'too many or too long'} shifts. Give "
                f"from 1 to {MAX_SLOTS} a day, each of at most 24 hours.",
                at=("total_hours" if model is None else "like",),
            )
        space = Space(
            slots=slots,
            kinds=kinds,
            total_hours=total,
            mix=mix,
            starts=tuple(sorted(starts)),
            min_on_duty=self.min_on_duty,
            closed=closed,
            restricted=_restricted(kinds, department),
        )
        any_choice(space)
        return space

    def _lengths(self) -> tuple[float, ...]:
        return tuple(sorted({round(hours * 60) / 60 for hours in self.hours or ()}))


def _restricted(kinds: Roster, department: Department) -> frozenset[str]:
    """The types that cannot be left on their own, as long as there is one that can."""
    types = {kind.provider for kind in kinds}
    restricted = {name for name in types if not all(department.provider(name).sees)}
    return frozenset(restricted if restricted != types else ())
