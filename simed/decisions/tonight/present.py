"""Puts the patients who are here now in place, using only what the engines already do.

A run always starts empty, so the last moments before "now" are staged:

1. Stand-ins keep everyone on duty busy from the start of their shift, and give up just before now.
2. Those who are already in a bed come, and a provider who needs no time sees them all.
3. Those who are waiting come.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simed.decisions.tonight.courses import Course, Now, Turn
from simed.engines.draws import Replication, Setup, draw_patients
from simed.engines.ticks import HOUR
from simed.model.arrays import Flags, Floats, Ints
from simed.model.department import Department
from simed.model.plan import Plan
from simed.model.productivity import Productivity, mean_counts
from simed.model.providers import ProviderType
from simed.model.roster import Shift
from simed.model.steps.assessment import assessment_in, steps_of
from simed.model.steps.bed import Bed, Pool, pools_of
from simed.model.steps.task import NOT_NEEDED, Boarding, TimedStep
from simed.model.streams import Purpose, stream

_STAND_INS_GO, _IN_BEDS_COME, _ALL_ARE_SEEN = 3, 2, 1  # ticks before now
_EARLIER = "whoever saw them earlier"
_SCORES = np.linspace(-4.5, 4.5, 181)


@dataclass(frozen=True)
class Census:
    waiting: int
    waiting_shares: Floats
    """By class."""
    in_beds: int = 0
    """Who have been seen."""
    boarding: int = 0
    """Of those."""


class _NoTimeAtAll(Productivity):
    patients: int

    def draw_work(
        self, rng: np.random.Generator, *, hours: float, shifts: int, enough: float
    ) -> Floats:
        return np.zeros((self.patients + 1, shifts))

    def count_distribution(self, hours: float, work_by_hour: Floats) -> Floats:
        return np.eye(self.patients + 1)[[-1]]


def open_pools(department: Department, now: Now) -> list[Pool]:
    minute = round(60 * (24 * now.horizon.first_weekday + now.hour)) % (7 * 24 * 60)
    return [pool for pool in pools_of(department) if pool.open_by_minute[minute]]


def setup_of(course: Course, plan: Plan, now: Now, census: Census) -> Setup:
    department, turns, tick = course.department, list(course.turns), round(now.hour * HOUR)
    if census.in_beds:
        sees, cost = (True,) * len(department.class_shares()), 0.0 if department.has_costs else None
        earlier = ProviderType(_NoTimeAtAll(patients=census.in_beds), sees, cost)
        department = replace(
            department, named_providers={**department.named_providers, _EARLIER: earlier}
        )
        start, hours = (tick - _IN_BEDS_COME) / HOUR, (_IN_BEDS_COME - _ALL_ARE_SEEN) / HOUR
        turns.append(Turn(start, Shift(start % 24, hours, provider=_EARLIER)))
    roster = tuple(dict.fromkeys(turn.shift for turn in turns))
    worked = [(int(turn.start // 24), roster.index(turn.shift)) for turn in turns]
    setup = Setup(Plan(roster, plan.controllers), department, now.horizon, worked)
    table = setup.timetable
    # No policy may act on the stand-ins.
    offers_from = np.maximum(table.offers_from, table.offers_from[math.ceil(now.hour)])
    end = table.end.copy()
    begun = np.flatnonzero(table.start[: table.rostered] < tick - _STAND_INS_GO)
    is_covered = ((table.start <= tick) & (table.end > tick))[: table.rostered].any()
    if department.overtime and census.waiting and len(begun) and not is_covered:
        end[begun[end[begun].argmax()]] = tick + 1  # the last to finish is still here
    setup.timetable = table._replace(offers_from=offers_from, end=end)
    return setup


class Present:
    """Draws replications that all pass through the same census."""

    def __init__(self, course: Course, now: Now, census: Census) -> None:
        self._department, self._now, self._census = course.department, now, census
        self._steps, self.tick = steps_of(course.department), round(now.hour * HOUR)
        self._stand_ins, self._busy_from = self._stand_ins_for(course)
        self.staged = len(self._stand_ins) + census.in_beds
        """How many patients come before those who are waiting."""

    def _stand_ins_for(self, course: Course) -> tuple[Ints, float]:
        """Their classes, and the tick at which they come."""
        department, hour = self._department, self._now.hour
        begun = [turn for turn in course.turns if turn.start < hour]
        at_work = [turn for turn in begun if turn.end >= hour] or sorted(
            begun, key=lambda t: t.end
        )[-1:]
        since = min((turn.start for turn in at_work), default=hour)
        turns = [turn.shift for turn in begun if turn.end > since]
        most = sum(mean_counts(department.productivity_of(s), s.hours).sum() for s in turns)
        can_wait = [group.immediate < 1 for group in department.acuity] or [True]
        seen = (
            np.flatnonzero(np.logical_and(department.providers[s.provider].sees, can_wait))
            for s in turns
        )
        classes = sorted({int(own[-1]) for own in seen if len(own)})
        return np.repeat(np.array(classes, int), math.ceil(2 * most) + 30), min(
            round(since * HOUR), self.tick - 2 * _STAND_INS_GO
        )

    def draw(self, setups: list[Setup], seed: int, number: int) -> list[Replication]:
        """One for each course of action, all with the same patients."""
        department = self._department
        horizon = self._now.horizon
        census = self._census
        tick = self.tick
        rng = stream(seed, number, Purpose.PRESENT)
        days = {"first_weekday": horizon.first_weekday, "days": horizon.total_days}
        later = department.arrivals.draw(stream(seed, number, Purpose.ARRIVALS), **days)
        later = later[later > self._now.hour]
        in_beds, left_min = self._in_beds(rng)
        waiting = rng.choice(len(census.waiting_shares), census.waiting, p=census.waiting_shares)
        sizes = [len(self._stand_ins), census.in_beds, census.waiting]
        came = np.append(
            np.repeat([self._busy_from, tick - _IN_BEDS_COME, tick], sizes), np.floor(later * HOUR)
        )
        classes = np.concatenate([self._stand_ins, in_beds, waiting, np.full(len(later), -1)])
        drawn = draw_patients(department, horizon, seed, number, (came / HOUR, classes))
        deadline = came + (drawn.deadline - drawn.arrival)
        deadline[: self.staged] = np.repeat([tick - _STAND_INS_GO, tick - _ALL_ARE_SEEN], sizes[:2])
        immediate = drawn.immediate.copy()
        immediate[: sizes[0]] = False
        patients = drawn._replace(arrival=came, deadline=deadline, immediate=immediate)
        given = np.full((len(self._steps), sum(sizes)), NOT_NEEDED)
        given[:, sizes[0] : self.staged] = left_min
        assessment = assessment_in(self._steps)
        given[assessment:, self.staged :] = np.nan
        given[[assessment, *(p for p, step in enumerate(self._steps) if isinstance(step, Bed))]] = (
            np.nan
        )
        replications = [
            setup.draw(seed, number, patients)._replace(given_min=given) for setup in setups
        ]
        for replication in replications:
            replication.work.answers[: math.ceil(self._now.hour)] = False
        return replications

    def _in_beds(self, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Their classes, and `[step, patient]`: what is left for them to do.

        Someone met at a random moment is likelier to be in a long step than a short one, and is
        equally likely to be anywhere in it.
        """
        census = self._census
        classes = np.zeros(census.in_beds, int)
        left = np.full((len(self._steps), census.in_beds), NOT_NEEDED)
        if not census.in_beds:
            return classes, left
        pools = open_pools(self._department, self._now)
        beds = np.repeat(np.arange(len(pools)), [pool.count for pool in pools])
        taken = np.sort(rng.choice(beds, census.in_beds, replace=False))  # the narrowest pool first
        boards = rng.permutation(census.in_beds) < census.boarding
        places, groups, weights, times, is_boarding = self._stages
        for pool, boarding in sorted({*zip(taken.tolist(), boards.tolist(), strict=True)}):
            own = np.flatnonzero((taken == pool) & (boards == boarding))
            fits = (
                np.array(pools[pool].takes)[groups]
                * (weights + 1e-12)
                * np.where(is_boarding == boarding, 1, 1e-9)
            )
            chosen = rng.choice(len(fits), len(own), p=fits / fits.sum())
            classes[own] = groups[chosen]
            left[:, own] = np.where(
                np.arange(len(left))[:, None] > places[chosen], np.nan, NOT_NEEDED
            )
            left[places[chosen], own] = rng.random(len(own)) * times[chosen]
        return classes, left

    @cached_property
    def _stages(self) -> tuple[Ints, Ints, Floats, Floats, Flags]:
        """A row for each later step, class and length of that step. Its columns are the step's
        place, the class, its share of the time in beds, its minutes, and whether it is boarding."""
        department, rows = self._department, []
        shares, density = department.class_shares(), np.exp(-(_SCORES**2) / 2)
        for place, step in enumerate(self._steps):
            if place > assessment_in(self._steps) and isinstance(step, TimedStep):
                for group, (share, minutes) in enumerate(step.needs(department)):
                    times = minutes.at(_SCORES)
                    row = (
                        place,
                        group,
                        shares[group] * share * density * times,
                        times,
                        isinstance(step, Boarding),
                    )
                    rows.append(np.broadcast_arrays(*row))
        places, groups, weights, times, is_boarding = (
            np.concatenate(each) for each in zip(*rows, strict=True)
        )
        return places, groups, weights, times, is_boarding
