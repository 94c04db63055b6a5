"""The options that say which rosters may be built, and the space that they describe."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from optimizers.staffing.choices.closing import EmptyHours
from optimizers.staffing.choices.space import Group, Space, at_every_hour, hours_apart, kind_of
from simed import InputError, Shift
from simed.toolkit import (
    EVERY_DAY,
    PHYSICIAN,
    WEEK_HOURS,
    WEEKDAYS,
    Count,
    Department,
    NonNegative,
    Options,
    Positive,
    Roster,
    Rule,
    ShiftLike,
    Starts,
    TimeOrSpan,
    Weekdays,
    Whole,
    as_list,
    closed_and_empty,
    hours_per_day,
    make_roster,
    newer_key,
    rules_from,
    suggest,
    under,
)

MAX_SLOTS = 100
_MOST_MIXES = 3000
Length = Annotated[Positive, Field(ge=1, le=24)]
NewLengths = Annotated[
    list[Length],
    Field(min_length=1, max_length=12),
    BeforeValidator(as_list, json_schema_input_type=list[Length] | Length),
]
TimesOrSpans = Annotated[
    list[TimeOrSpan],
    Field(min_length=1),
    BeforeValidator(as_list, json_schema_input_type=list[str | float] | str),
]
Types = Annotated[
    list[str], Field(min_length=1), BeforeValidator(as_list, json_schema_input_type=list[str] | str)
]
Shifts = Annotated[
    list[ShiftLike], BeforeValidator(as_list, json_schema_input_type=list[ShiftLike] | ShiftLike)
]


def _fewest(value: object) -> object:
    if value != "as-now" and not re.fullmatch(r"\d+(\.0)?", str(value)):
        raise InputError(f"expected a whole number from 0, or as-now; found {value!r}.")
    return value


class RosterRequest(Options):
    like: str | None = None
    """Start from this plan's shifts. Unless other options say more, only their starts change."""
    count: Annotated[Count, Field(le=MAX_SLOTS)] | None = None
    """The most shifts in a day."""
    hours: NewLengths | None = None
    """The length of a new shift, or a list of the lengths allowed."""
    total_hours: Positive | None = None
    """The most provider hours in a day."""
    min_on_duty: Annotated[Whole | Literal["as-now"], BeforeValidator(_fewest)] = 1
    """The fewest on duty who see each class, at any time when patients come. Or as-now: one
    wherever `like` has one."""
    allowed_starts: TimesOrSpans | None = None
    """The times or spans at which a shift may start. The default is any when patients come."""
    keep: Shifts = newer_key([])
    """Shifts of `like` that must not change, written as in its roster."""
    max_moves: Whole | None = None
    """The most shifts that may move."""
    max_move_hours: NonNegative | None = None
    """How far a shift may move."""
    add: Annotated[Whole, Field(le=MAX_SLOTS)] | None = None
    """So many shifts more than `like` has."""
    remove: Whole = newer_key(0)
    """So many shifts fewer."""
    provider: str | None = None
    """The type of provider who works a new shift or, if there is none, one that is removed."""
    providers: Types | None = None
    """The types to choose among: for the new shifts or, if there are none, for all."""
    total_cost: Positive | None = None
    """The most that the rostered shifts may cost in an average day."""
    days: Weekdays | None = None
    """The only weekdays on which shifts of `like` are added, removed or moved."""

    @model_validator(mode="after")
    def _describe_some_shifts(self) -> Self:
        if self.provider is not None and self.providers:
            raise InputError("give either 'provider' or 'providers'. Remove one.", at=("provider",))
        if self.like is None:
            if changes := self.changes_asked_for():
                raise InputError(
                    f"'{changes[0]}' changes another plan's roster. Name it with 'like: PLAN'.",
                    at=(changes[0],),
                )
            if self.min_on_duty == "as-now":
                raise InputError("as-now needs 'like: PLAN'. Give a number.", at=("min_on_duty",))
            if not (self.hours and (self.count or self.total_hours or self.total_cost)):
                raise InputError(
                    "say which shifts to place: 'like: PLAN', or 'hours' with 'count', "
                    "'total_hours' or 'total_cost'."
                )
            return self
        for key in ("count", "total_hours", "hours", "provider"):
            describes_new_shifts = key in ("hours", "provider")
            has_a_use = (
                self.add is not None or self.has_new_shifts or (key == "provider" and self.remove)
            )
            if getattr(self, key) and not (describes_new_shifts and has_a_use):
                raise InputError(
                    f"'like' keeps the shifts of '{self.like}'. Remove either 'like' or '{key}'"
                    + (", or say how many shifts to 'add'." if describes_new_shifts else "."),
                    at=(key,),
                )
        return self

    def changes_asked_for(self) -> list[str]:
        """The options given that make sense only with `like`."""
        given = [key for key in ("max_moves", "max_move_hours") if getattr(self, key) is not None]
        return given + [key for key in ("keep", "add", "remove", "days") if getattr(self, key)]

    @property
    def has_new_shifts(self) -> bool:
        return self.like is None or bool(self.add or (self.hours and self.total_cost))

    @property
    def weekdays(self) -> tuple[int, ...]:
        """Those on which anything may change."""
        return tuple(day for day in EVERY_DAY if WEEKDAYS[day] in (self.days or WEEKDAYS))

    def open_days(self, department: Department) -> tuple[int, ...]:
        """Those of them on which patients come, if any ever do."""
        by_day = np.resize(department.arrivals.rates(), WEEK_HOURS).reshape(7, 24)
        return tuple(day for day in self.weekdays if by_day[day].any() or not by_day.any())

    def lengths(self) -> list[float]:
        return sorted({round(hours * 60) / 60 for hours in self.hours or ()})

    def new_kinds(self, model: Roster, department: Department) -> Roster:
        """With no `hours`, a new shift is as long as most of its type's are, or else as most.

        It is worked on each of the `days` on which patients come.
        """
        kinds, days = [], self.open_days(department)
        if self.has_new_shifts and not days:
            raise InputError("nobody comes on these days.", mend="Name others.", at=("days",))
        for name in self._types(department) if self.has_new_shifts else ():
            lengths = [shift.hours for shift in model if shift.provider == name]
            usual = Counter(lengths or [shift.hours for shift in model]).most_common(1)
            kinds += [Shift(0, h, days, name) for h in self.lengths() or dict(usual)]
        with under("hours"):
            for kind in kinds:
                department.productivity_of(kind).pace(kind.hours)
        return tuple(kinds)

    def _types(self, department: Department) -> list[str]:
        names = list(dict.fromkeys(self.providers or [self.provider or PHYSICIAN]))
        with under("providers" if self.providers else "provider"):
            for name in names:
                department.provider(name)
        return names

    def described_space(
        self, model: Roster, department: Department, *, when_empty: bool = True, alone: bool = True
    ) -> Space:
        """The rosters that these options allow. There may be none.

        Args:
            model: The roster of `like`, or no shifts.
            department: The plan's own.
            when_empty: Whether shifts may be placed where it is closed and empty.
            alone: Whether another type may work with no physician where nobody works today.
        """
        if self.total_cost and not department.has_costs:
            raise InputError(
                "no provider has a cost.",
                mend="Add providers.physician.cost_per_hour, or use total_hours.",
                at=("total_cost",),
            )
        starts = Starts.of(self.allowed_starts, department)
        empty = EmptyHours(closed_and_empty(department, model) & (not when_empty))
        kept, free = self.kept_and_free(model)
        max_moves = self.max_moves if (self.max_moves or 0) < len(free) else None
        groups = [Group(size=n, shifts=(s,), was=(s,) * n) for s, n in Counter(kept).items()]
        movable = list(
            self._movable_groups(free, starts, empty, department, counted=max_moves is not None)
        )
        is_free = max_moves is None and (self.max_move_hours is None or self.max_move_hours >= 12)
        groups += _as_one(movable) if is_free else movable
        groups += self._new_groups(model, starts, empty, department)
        slots = sum(group.size for group in groups)
        if not 1 <= slots <= MAX_SLOTS or any(shift.hours > 24 for shift in model):
            budget = "total_cost" if self.total_cost else "total_hours"
            raise InputError(
                f"this describes {'no' if slots < 1 else 'too many or too long'} shifts.",
                mend=f"Give from 1 to {MAX_SLOTS} a day, each of at most 24 hours.",
                at=(budget if self.like is None else "like",),
            )
        types = {shift.provider for group in groups for shift in group.shifts}
        return Space(
            groups=tuple(groups),
            max_moves=max_moves,
            remove=self.remove,
            total_hours=self.total_hours,
            total_cost=self.total_cost,
            cost_per_hour={name: department.provider(name).cost_per_hour or 0 for name in types},
            rules=self.rules(model, department, types, alone=alone),
            in_pieces=self.days is not None,
        )

    def rules(
        self, model: Roster, department: Department, types: set[str], *, alone: bool = False
    ) -> tuple[Rule, ...]:
        """Those of cover. A class that none of these `types` sees is left to whoever is called."""
        rules = rules_from(department, model, self.min_on_duty)
        return tuple(
            rule
            for rule in rules
            if rule.during.any()
            and (rule.is_binding or not alone)
            and (types & rule.weights.keys() or rule.danger.kind != "class uncovered")
        )

    def kept_and_free(self, model: Roster) -> tuple[Roster, Roster]:
        """A shift that is worked both on the `days` and on others is cut in two."""
        kept, free = list(self.kept(model)), []
        for shift in (Counter(model) - Counter(kept)).elements():
            inside = tuple(day for day in shift.days if day in self.weekdays)
            outside = tuple(day for day in shift.days if day not in inside)
            if not outside or (self.max_moves == 0 and not self.remove):
                free.append(shift)
                continue
            kept.append(replace(shift, days=outside))
            free += [replace(shift, days=inside)] if inside else []
        return make_roster(kept), make_roster(free)

    def kept(self, model: Roster) -> Roster:
        """The shifts that `keep` names. A bare span that is no physician's daily shift names all
        those with these times."""
        left, kept = Counter(model), Counter[Shift]()
        for place, block in enumerate(self.keep):
            wanted = Counter(block.shifts())
            (shift,) = wanted
            if shift not in model and (shift.days, shift.provider) == (EVERY_DAY, PHYSICIAN):
                wanted = Counter(s for s in left.elements() if s.span == shift.span) or wanted
            if wanted - left:
                fault = f"has only {model.count(shift)} of" if shift in model else "has no shift"
                mend = "List fewer." if shift in model else suggest(shift, set(map(str, model)))
                raise InputError(f"'{self.like}' {fault} {shift}.", mend=mend, at=("keep", place))
            left, kept = left - wanted, kept + wanted
        return make_roster(kept.elements())

    def _movable_groups(
        self,
        free: Roster,
        starts: Starts,
        empty: EmptyHours,
        department: Department,
        *,
        counted: bool,
    ) -> Iterator[Group]:
        """Shifts that may go to the same places share a group, unless their moves are counted."""
        adds = self.has_new_shifts or self.add is not None
        named = self._types(department) if (self.providers or self.provider) and not adds else []
        retyped, removable = (named, []) if self.providers else ([], named)
        furthest = 12 if self.max_move_hours is None else self.max_move_hours
        alike: dict[tuple[Roster, Shift | None], list[Shift]] = defaultdict(list)
        for shift in free:
            staying = [replace(shift, provider=name) for name in {shift.provider, *retyped}]
            with under("providers"):
                for each in staying:
                    department.productivity_of(each).pace(each.hours)
            moved = (
                each
                for each in at_every_hour(map(kind_of, staying))
                if starts.allows(each.start_hour)
                and 0 < hours_apart(each, shift) <= furthest
                and empty.allow_a_move(shift, each)
            )
            places = (shift,) if self.max_moves == 0 else make_roster([*staying, *moved])
            alike[tuple(map(to_the_minute, places)), shift if counted else None].append(shift)
        for (places, _), was in alike.items():
            optional = self.remove > 0 and (not removable or was[0].provider in removable)
            was = list(map(to_the_minute, was))
            yield Group(size=len(was), shifts=places, was=make_roster(was), optional=optional)

    def _new_groups(
        self, model: Roster, starts: Starts, empty: EmptyHours, department: Department
    ) -> list[Group]:
        if not (kinds := self.new_kinds(model, department)):
            return []
        times = product(starts.for_new_shifts, kinds)
        shifts = empty.fitting(to_the_minute(replace(k, start_hour=m / 60)) for m, k in times)
        if self.add:
            return [Group(size=self.add, shifts=shifts)]

        def cost(shift: Shift) -> float:
            return cost_per_day((shift,), department)

        most = [float(self.count or MAX_SLOTS + 1)]
        if self.total_hours:
            most.append(self.total_hours / min(kind.hours for kind in kinds))
        if self.total_cost and min(map(cost, kinds)):
            dearest = sorted(map(cost, self.kept_and_free(model)[1]), reverse=True)[: self.remove]
            spare = self.total_cost - sum(map(cost, model)) + sum(dearest)
            most.append(spare / min(map(cost, kinds)))
        size = math.floor(min(most) + 1e-9)
        return [Group(size=size, shifts=shifts, optional=True)] if size > 0 else []


def cost_per_day(roster: Roster, department: Department) -> float:
    return sum(
        hours_per_day((shift,)) * (department.provider(shift.provider).cost_per_hour or 0)
        for shift in roster
    )


def _as_one(groups: list[Group]) -> list[Group]:
    """The largest group of each kind, as one. Slots in one order of start narrow each other, which
    shortens a proof many times over; but every mix of kinds so far is then a state of its own."""
    smallest_first = sorted(groups, key=lambda group: (group.size, len(group.shifts)))
    optional = any(group.optional for group in groups)
    parts = list(
        {
            g.kinds: g for g in smallest_first if len(g.kinds) == 1 and g.optional == optional
        }.values()
    )
    if len(parts) < 2 or math.prod(part.size + 1 for part in parts) > _MOST_MIXES:
        return groups
    joined = Group(
        size=sum(part.size for part in parts),
        shifts=make_roster(shift for part in parts for shift in part.shifts),
        was=make_roster(shift for part in parts for shift in part.was),
        optional=optional,
        keeps_its_mix=True,
    )
    return [joined, *(group for group in groups if group not in parts)]


def to_the_minute(shift: Shift) -> Shift:
    """With exactly the start that reading "07:20" gives."""
    hour, minute = divmod(round(60 * shift.start_hour), 60)
    return replace(shift, start_hour=hour + minute / 60)
