"""What could be done now: nothing, a call or an extension. Each is the shifts then worked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pydantic import ValidationError

from simed.errors import InputError, refusal
from simed.model import clock
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.roster import PHYSICIAN, Shift, commonest_length, main_type
from simed.model.shift_blocks import ShiftBlock
from simed.model.terms import ExtensionTerms, SurgeTerms

CALL, EXTEND = "call now", "extend now"
HOURS_AHEAD = 24
_DAYS_TO_FOLLOW = 2  # for which the last patients are followed


class Turn(NamedTuple):
    """A shift on one day."""

    start: float
    """Hours since the run began."""
    shift: Shift

    @property
    def end(self) -> float:
        return self.start + self.shift.hours


@dataclass(frozen=True)
class Course:
    name: str
    words: str
    """What is done, as the subject of a sentence."""
    turns: tuple[Turn, ...]
    department: Department
    added_hours: float = 0.0


class Now(NamedTuple):
    hour: float
    """Since the run began, on a midnight before any shift that is still at work."""
    horizon: Horizon

    @classmethod
    def of(cls, weekday: int, time: float, plan: Plan) -> "Now":
        days_before = 1 + math.ceil(max((shift.hours for shift in plan.roster), default=0) / 24)
        # A horizon's first measured day is a Monday, so the warm-up sets the weekday of its start.
        warmup = (days_before - weekday) % 7
        days = max(1, days_before + 3 - warmup)
        return cls(24 * days_before + time, Horizon(days, warmup, _DAYS_TO_FOLLOW))


def turns_of(plan: Plan, now: Now, absent: Sequence[str]) -> tuple[tuple[Turn, ...], list[Turn]]:
    """The roster's that are worked, and the next or present one of each shift that is `absent`."""
    missing = []
    turns = [
        Turn(24 * day + shift.start_hour, shift)
        for day in range(now.horizon.total_days)
        for shift in plan.roster
        if (now.horizon.first_weekday + day) % 7 in shift.days
    ]
    for name in absent:
        coming = [turn for turn in turns if turn.end > now.hour > turn.start - HOURS_AHEAD]
        named = [turn for turn in coming if _is_named(turn, str(name), now.horizon)]
        if not named:
            labels = ", ".join(dict.fromkeys(turn.shift.label for turn in coming))
            says = "no shift '{name}' is at work or due in the next day."
            mend = "Choose from: {labels}." if labels else "Nor is any other."
            raise refusal(says, mend, option="absent", name=name, labels=labels)
        if len(spans := list(dict.fromkeys(turn.shift.span for turn in named))) > 1:
            says = "'{name}' could be {spans:or}."
            raise refusal(says, "Give its end too.", option="absent", name=name, spans=spans)
        missing.append(min(named, key=lambda turn: (turn.start, turn.shift.provider != PHYSICIAN)))
        turns.remove(missing[-1])
    return tuple(turns), missing


def _is_named(turn: Turn, name: str, horizon: Horizon) -> bool:
    """As a scenario writes its shift, or by just its start and perhaps a type in brackets."""
    shift, (times, _, provider) = turn.shift, (part.strip(" )") for part in name.partition("("))
    try:
        named = (
            ShiftBlock.model_validate(name).shifts()[0]
            if clock.is_a_span(times)
            else Shift(clock.parse_time(times), shift.hours, provider=provider)
        )
    except (InputError, ValidationError):
        return False
    is_then = named.span == shift.span and (named.hours <= 24 or named.hours == shift.hours)
    is_that_day = (horizon.first_weekday + int(turn.start // 24)) % 7 in named.days
    return is_then and is_that_day and (not provider or named.provider == shift.provider)


def with_a_call(standing: Course, plan: Plan, now: Now) -> Course:
    """On the plan's own terms, if it has any. Raises InputError if there is no curve for them."""
    provider = main_type(plan.roster)
    terms = plan.surge or SurgeTerms(
        provider=provider, shift_hours=min(8, commonest_length(plan.roster, provider))
    )
    start, department = now.hour + terms.lead_hours, standing.department
    shift = Shift(start % 24, terms.shift_hours, provider=terms.provider)
    if int(start) % 24 in department.closed_hours() and not any(
        turn.start <= start < turn.end for turn in standing.turns
    ):
        raise refusal("the department is closed at {time}.", time=clock.format_time(start))
    department.productivity_of(shift).pace(shift.hours)
    # A type of their own gives them draws of their own, and leaves everyone else's luck alone.
    alike = f"{terms.provider}, called"
    types = {**department.named_providers, alike: department.providers[terms.provider]}
    return Course(
        CALL,
        f"Calling someone in now, for {shift.label},",
        (*standing.turns, Turn(start, replace(shift, provider=alike))),
        replace(department, named_providers=types),
        shift.hours,
    )


def with_an_extension(standing: Course, plan: Plan, now: Now) -> Course:
    """Of the next shift to end. Raises InputError if none can be."""
    terms, department = plan.extension or ExtensionTerms(), standing.department
    at_work = [turn for turn in standing.turns if turn.start <= now.hour < turn.end]
    able = [
        turn for turn in at_work if terms.allows(turn.shift, department.productivity_of(turn.shift))
    ]
    if not able:
        raise InputError("nobody who is on duty could stay." if at_work else "nobody is on duty.")
    turn = min(able, key=lambda each: (each.end, each.shift.provider != PHYSICIAN))
    turns = list(standing.turns)
    turns[turns.index(turn)] = Turn(
        turn.start, replace(turn.shift, hours=turn.shift.hours + terms.extra_hours)
    )
    words = f"Keeping the {turn.shift.label} shift {terms.extra_hours} more hours"
    return Course(EXTEND, words, tuple(turns), department, terms.extra_hours)
