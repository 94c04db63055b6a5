"""Who works from now on: the roster, less the absent, with whoever is called or staying on."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pydantic import ValidationError

from simed.engines.draws import Setup
from simed.engines.ticks import HOUR
from simed.engines.timetable import overtime_gap_hours
from simed.errors import InputError, about_option, refusal
from simed.model import clock
from simed.model.arrays import Floats
from simed.model.cover import Rule, rules_of
from simed.model.department import Department
from simed.model.exponential_gaps import HourlyProductivity
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.productivity import Productivity, mean_counts
from simed.model.roster import PHYSICIAN, Shift, commonest_length, cycle_hours, main_type
from simed.model.shift_blocks import ShiftBlock
from simed.model.terms import ExtensionTerms, SurgeTerms

HOURS_AHEAD = 24
_DAYS_TO_COUNT, _DAYS_TO_FOLLOW = 3, 2  # from today's midnight, and then for the last patients
_FELT_FOR_HOURS = 8  # after an absent shift ends
_LONGEST_OVERTIME = 6


class Turn(NamedTuple):
    """A shift on one day."""

    start: float
    """Hours since this week's Monday 00:00, as are all of tonight's times."""
    shift: Shift
    copy: int = 0
    """Tells it from any that is alike."""
    row: int | None = None
    """Its place in the plan's timetable, if it is rostered."""
    extra: float = 0
    """The hours for which they stay on."""

    @property
    def end(self) -> float:
        return round(self.start + self.shift.hours + self.extra, 6)

    @property
    def as_rostered(self) -> "Turn":
        return self._replace(extra=0)

    def is_like(self, other: "Turn") -> bool:
        return (self.start, self.shift.label) == (other.start, other.shift.label)


class Curve(NamedTuple):
    """How a shift is worked."""

    pace: Floats
    overtime_rate: float
    """Patients an hour."""
    work_for_a_patient: float
    """Once the first has been taken."""


@dataclass(frozen=True)
class Tonight:
    plan: Plan
    department: Department
    now: float
    absent: tuple[Turn, ...] = ()
    called: tuple[Turn, ...] = ()
    extended: tuple[Turn, ...] = ()
    """As they were rostered."""
    covered: tuple[Turn, ...] = ()
    """Someone was called for just these, and so they are not among the absent."""

    @cached_property
    def setup(self) -> Setup:
        """The plan as a run would have it, from this week's Monday."""
        horizon = Horizon(int(self.now // 24) + _DAYS_TO_COUNT, 0, _DAYS_TO_FOLLOW)
        return Setup(self.plan, self.department, horizon)

    @cached_property
    def rostered(self) -> list[Turn]:
        """From a week before Monday on."""
        table, so_far, turns = self.setup.timetable, Counter[tuple[float, str]](), []
        for row, kind in enumerate(table.kind[: table.rostered].tolist()):
            start, shift = round(float(table.start[row]) / HOUR, 6), self.plan.roster[kind]
            turns.append(Turn(start, shift, so_far[start, shift.label], row))
            so_far[start, shift.label] += 1
        return turns

    @cached_property
    def turns(self) -> list[Turn]:
        """Those that are worked, as things stand. After hours, the last may be on overtime."""
        turns = [self.longer(turn) if turn in self.extended else turn for turn in self.rostered]
        now, closed = self.now, math.inf
        if self.department.overtime and not any(t.start <= now < t.end for t in self.rostered):
            lately = (t.end for t in self.rostered if 0 <= now - t.end <= _LONGEST_OVERTIME)
            closed = max(lately, default=closed)
        worked = (turn for turn in (*turns, *self.called) if turn not in self.absent)
        return [turn for turn in worked if turn.end > now or turn.end >= closed]

    @property
    def is_staffed(self) -> bool:
        """Whether anyone is here, if only on overtime."""
        begun = [turn for turn in self.turns if turn.start <= self.now]
        return any(turn.end > self.now or self.department.overtime for turn in begun)

    @cached_property
    def at_work(self) -> list[Turn]:
        """The rostered ones, who have not been asked to stay. The next to end is first, and any
        who are leaving this minute are last."""
        turns = [t for t in self.rostered if t.start <= self.now <= t.end]
        return sorted(
            (turn for turn in turns if turn not in (*self.absent, *self.extended)),
            key=lambda turn: (turn.end == self.now, turn.end, turn.shift.provider != PHYSICIAN),
        )

    @cached_property
    def until(self) -> float:
        """Patients count if they come before this: in a day, or in two if an absence is felt."""
        felt = max((turn.end + _FELT_FOR_HOURS - self.now for turn in self.absent), default=0)
        return self.now + min(max(HOURS_AHEAD, math.ceil(felt)), 2 * HOURS_AHEAD)

    @property
    def weekdays_differ(self) -> bool:
        blocks = [block for pool in self.department.beds.values() for block in pool.open or ()]
        shifts = (*self.plan.roster, *(span for block in blocks for span in block.shifts()))
        return max(len(self.department.arrivals.rates()), cycle_hours(shifts)) > 24

    @cached_property
    def rules(self) -> list[Rule]:
        return rules_of(self.department)

    @cached_property
    def call_terms(self) -> SurgeTerms:
        provider = main_type(self.plan.roster)
        hours = min(8, commonest_length(self.plan.roster, provider))
        return self.plan.surge or SurgeTerms(provider=provider, shift_hours=hours)

    @cached_property
    def extension_terms(self) -> ExtensionTerms:
        return self.plan.extension or ExtensionTerms()

    @property
    def hours_of_calls(self) -> list[int]:
        """In which the `called` were, but for any who were called further ahead than usual."""
        times = (round(turn.start - self.call_terms.lead_hours, 6) for turn in self.called)
        return [math.floor(time) for time in times if time <= self.now]

    def hour_of_decision(self, turn: Turn) -> int:
        """In which a policy decides whether to extend it."""
        return round(turn.start + self.extension_terms.decided_after(turn.shift))

    def longer(self, turn: Turn) -> Turn:
        return turn._replace(extra=self.extension_terms.extra_hours)

    def called_for(self, start: float, hours: float, provider: str, copy: int = 0) -> Turn:
        """Raises InputError if there is no curve for it."""
        shift = Shift(round(start % 24, 6), hours, provider=provider)
        self.productivity_of(shift).pace(hours)
        return Turn(round(start, 6), shift, copy)

    def curve_of(self, shift: Shift) -> Curve:
        if shift not in self._curves:
            model, hours = self.productivity_of(shift), shift.hours
            pace = model.pace(hours)
            patients = mean_counts(model, hours, pace)[1:].sum()
            work = float(pace[1:].sum() / patients) if patients else 1.0
            self._curves[shift] = Curve(pace, 1 / overtime_gap_hours(model, hours), work)
        return self._curves[shift]

    def productivity_of(self, shift: Shift) -> Productivity:
        """Its curves stretch to any length, which changes none of those that it has."""
        model = self.department.productivity_of(shift)
        if type(model) is not HourlyProductivity:
            return model
        if id(model) not in self._stretching:
            self._stretching[id(model)] = model.model_copy(update={"other_lengths": "stretch"})
        return self._stretching[id(model)]

    @cached_property
    def _curves(self) -> dict[Shift, Curve]:
        return {}

    @cached_property
    def _stretching(self) -> dict[int, Productivity]:
        return {}


def as_it_is(
    usual: Tonight, absent: Sequence[str], called: Sequence[str | float], extended: Sequence[str]
) -> Tonight:
    """The `usual` night, with what the user has said of this one."""
    now, missing, staying = usual.now, list[Turn](), list[Turn]()
    coming = [turn for turn in usual.rostered if turn.end > now > turn.start - HOURS_AHEAD]
    for name in absent:
        says = "no {other}shift '{name}' is at work or due in the next day."
        missing.append(_named(str(name), coming, missing, says, "absent"))
    here = [t for t in usual.rostered if t not in missing and t.start <= now < usual.longer(t).end]
    for name in extended:
        says = "no {other}shift '{name}' is at work, and only someone who is can stay."
        staying.append(turn := _named(str(name), here, staying, says, "extended"))
        with about_option("extended"):
            usual.extension_terms.pace(turn.shift, usual.productivity_of(turn.shift))
    with about_option("called"):
        calls = [_call(usual, each, copy) for copy, each in enumerate(called, start=1)]
    covered = []
    for turn in list(missing):
        if cover := next(filter(turn.is_like, calls), None):
            calls.remove(cover)
            missing.remove(turn)
            covered.append(turn)
    return replace(
        usual,
        absent=tuple(missing),
        called=tuple(calls),
        extended=tuple(staying),
        covered=tuple(covered),
    )


def _named(name: str, turns: list[Turn], taken: list[Turn], says: str, option: str) -> Turn:
    """The earliest of those `turns` that is not `taken`."""
    left = [turn for turn in turns if turn not in taken]
    named = [turn for turn in left if _is_named(turn, name)]
    if not named:
        labels = ", ".join(dict.fromkeys(turn.shift.label for turn in left))
        other = "other " if any(_is_named(turn, name) for turn in taken) else ""
        mend = "Choose from: {labels}." if labels else "Leave it out."
        raise refusal(says, mend, option=option, name=name, labels=labels, other=other)
    if len(spans := list(dict.fromkeys(turn.shift.span for turn in named))) > 1:
        says = "'{name}' could be {spans:or}."
        raise refusal(says, "Give its end too.", option=option, name=name, spans=spans)
    return min(named, key=lambda turn: (turn.start, turn.shift.provider != PHYSICIAN))


def _is_named(turn: Turn, name: str) -> bool:
    """As a scenario writes its shift, or by just its start and perhaps a type in brackets."""
    shift, (times, provider) = turn.shift, _times_and_type(name)
    try:
        named = (
            ShiftBlock.model_validate(name).shifts()[0]
            if clock.is_a_span(times)
            else Shift(clock.parse_time(times), shift.hours, provider=provider)
        )
    except (InputError, ValidationError):
        return False
    is_then = named.span == shift.span and (named.hours <= 24 or named.hours == shift.hours)
    is_that_day = int(turn.start // 24) % 7 in named.days
    return is_then and is_that_day and (not provider or named.provider == shift.provider)


def _times_and_type(name: str) -> tuple[str, str]:
    times, _, provider = (part.strip(" )") for part in name.partition("("))
    return times, provider


def _call(usual: Tonight, given: str | float, copy: int) -> Turn:
    """From the time of a call that was answered, or from the hours that were agreed."""
    now, terms = usual.now, usual.call_terms
    times, provider = _times_and_type(given) if isinstance(given, str) else (given, "")
    provider = provider or terms.provider
    if isinstance(times, str) and clock.is_a_span(times):
        start, hours = clock.parse_span(times)
        end = now + (round(start + hours - now, 6) % 24 or 24)
        return usual.called_for(end - hours, hours, provider, copy)
    day, time = clock.parse_moment(times)
    ago = round(now - time, 6) % 24 if day is None else round(now - 24 * day - time, 6) % 168
    turn = usual.called_for(now - ago + terms.lead_hours, terms.shift_hours, provider, copy)
    if turn.end <= now and ago % 24 > 12 and day is None:
        raise refusal(
            "{time} is still to come, as it is now {now}.",
            "Give the time at which the call was answered, or the hours agreed, as in {span}.",
            time=clock.format_time(time),
            now=clock.format_time(now),
            span=Shift(time, terms.shift_hours).span,
        )
    return turn


def of_each_label(turns: Iterable[Turn]) -> list[Turn]:
    """The first of any that are alike."""
    first: dict[tuple[float, str], Turn] = {}
    for turn in turns:
        first.setdefault((turn.start, turn.shift.label), turn)
    return list(first.values())
