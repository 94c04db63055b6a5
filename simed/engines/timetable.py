"""A plan laid out over a whole run: every shift that is worked, or might be."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simed.engines.ticks import HOUR
from simed.model.arrays import Flags, Floats, Ints
from simed.model.clock import WEEK_HOURS
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.productivity import Productivity, mean_counts, work_key
from simed.model.roster import PHYSICIAN, Roster
from simed.model.streams import Purpose

DAYS_BEFORE = 7  # the longest shift that can be on duty at time zero
_RANKS_FOR_EACH_WEEKDAY = 10**6

DatedShifts = Sequence[tuple[int, int]]
"""The day of the run on which each shift starts, and its place in the roster."""


class Timetable(NamedTuple):
    """Rostered shifts in order of start, then the shift that a call in each hour would bring."""

    start: Floats
    end: Floats
    kind: Ints
    """The shift's place in `shift_kinds`."""
    provider_type: Ints
    """The shift's place in `Department.providers`."""
    rostered: int
    pace: Floats
    """`[extended, kind, hour of the shift]`"""
    speed_by_queue: Floats
    """What divides the work after a patient, by the number waiting. Empty with no speed-up."""
    overtime: bool
    overtime_gap: Floats
    """By kind: the mean time between patients in overtime."""
    sees: Flags
    """`[provider type, acuity class]`"""
    extra: float
    """What an extension adds to `end`."""
    offers: Ints
    offers_from: Ints
    """`offers[offers_from[h] : offers_from[h + 1]]` can be extended at hour h, best first."""
    pool: int
    pool_hours: int
    """No call goes out if `pool` were answered in the last `pool_hours`."""
    measured_from: int
    measured_until: int
    total_hours: int
    earliest_stop: int
    """The hour by which every shift begun in the measured days is over."""


class Slot(NamedTuple):
    """Shifts that draw their work together: each day's n-th of a type, where they are alike."""

    stream: tuple[Purpose, int, str | None]
    """Its purpose, part and name."""
    key: str
    """Equal for slots that draw the same numbers."""
    hours: float
    model: Productivity
    enough: float
    columns: Ints
    """Which of the `drawn` columns of work each shift uses."""
    drawn: int
    shifts: Ints


def shift_kinds(plan: Plan) -> Roster:
    """The roster's shifts, then those that a call in each hour of the day would bring."""
    return (*plan.roster, *(map(plan.surge.shift, range(24)) if plan.surge else ()))


def lay_out(
    plan: Plan, department: Department, horizon: Horizon, worked: DatedShifts | None = None
) -> Timetable:
    """With `worked`, the roster's shifts fall on just those days, and not each day or week."""
    roster, surge, kinds = plan.roster, plan.surge, shift_kinds(plan)
    first_weekday = horizon.first_weekday
    rows = [
        (24 * day + shift.start_hour, shift.hours, kind)
        for day in range(-DAYS_BEFORE, horizon.total_days)
        for kind, shift in enumerate(roster)
        if (first_weekday + day) % 7 in shift.days
    ]
    if worked is not None:
        rows = sorted((24 * day + roster[k].start_hour, roster[k].hours, k) for day, k in worked)
    rostered = len(rows)
    if surge:
        for hour in range(horizon.total_hours):
            rows.append((hour + surge.lead_hours, surge.shift_hours, len(roster) + hour % 24))
    starts, lengths, kind_of_row = np.array(rows, dtype=float).reshape(-1, 3).T
    kind = kind_of_row.astype(np.int64)
    extra_hours = plan.extension.extra_hours if plan.extension else 0
    offers = _offers(plan, department, horizon, rows[:rostered])
    ends = (starts + lengths)[:rostered][starts[:rostered] < horizon.measured_until] + extra_hours
    after_a_call = surge.lead_hours + surge.shift_hours if surge else 0
    types = list(department.providers)
    gaps = [
        overtime_gap_hours(department.productivity_of(s), s.hours) if department.overtime else 0
        for s in kinds
    ]
    return Timetable(
        start=np.round(starts * HOUR),
        end=np.round((starts + lengths) * HOUR),
        kind=kind.astype(np.uint32),
        provider_type=np.array([types.index(each.provider) for each in kinds], np.uint32)[kind],
        rostered=rostered,
        pace=_paces(plan, department),
        speed_by_queue=department.speed_up.by_queue if department.speed_up else np.empty(0),
        overtime=department.overtime,
        overtime_gap=np.array(gaps, dtype=float) * HOUR,
        sees=np.array([each.sees for each in department.providers.values()]),
        extra=extra_hours * HOUR,
        offers=np.array([shift for hour in offers for shift in hour], dtype=np.int64),
        offers_from=np.cumsum([0, *map(len, offers)], dtype=np.int64),
        pool=surge.pool if surge and surge.pool else 1,
        pool_hours=surge.memory_hours if surge and surge.pool else 0,
        measured_from=horizon.measured_from,
        measured_until=horizon.measured_until,
        total_hours=horizon.total_hours,
        earliest_stop=math.ceil(ends.max(initial=horizon.measured_until + after_a_call)),
    )


def overtime_gap_hours(model: Productivity, hours: float) -> float:
    """A shift's mean gap. Its last hour is slow only because the provider is about to leave."""
    patients = float(mean_counts(model, hours).sum())
    gaps = patients - 1 if patients > 2 else patients  # the first patient follows no gap
    return hours / max(gaps, 1e-6)


def _paces(plan: Plan, department: Department) -> Floats:
    kinds, curves = shift_kinds(plan), {}
    for kind, shift in enumerate(kinds):
        model = department.productivity_of(shift)
        curves[0, kind] = model.pace(shift.hours)
        if kind < len(plan.roster) and plan.extension and plan.extension.allows(shift, model):
            curves[1, kind] = plan.extension.pace(shift, model)
    paces = np.zeros((2, len(kinds), max(map(len, curves.values()), default=1)))
    for (extended, kind), curve in curves.items():
        paces[extended, kind, : len(curve)] = curve
    return paces


def _offers(
    plan: Plan, department: Department, horizon: Horizon, rows: list[tuple[float, float, int]]
) -> list[list[int]]:
    terms = plan.extension
    if terms is None:
        return [[] for _ in range(horizon.total_hours)]
    weekly = terms.offers(plan.roster, department.productivity_of)
    after = [terms.decided_after(shift) for shift in plan.roster]
    decided = {(round(start + after[kind]), kind): row for row, (start, _, kind) in enumerate(rows)}
    offers, monday = [], horizon.measured_from
    for hour in range(horizon.total_hours):
        kinds = weekly[(hour - monday) % WEEK_HOURS]
        offers.append([decided[hour, kind] for kind in kinds if (hour, kind) in decided])
    return offers


def slots_of(plan: Plan, department: Department, timetable: Timetable) -> list[Slot]:
    """Group the rostered shifts so that a day's n-th shift gets the same draws in every plan.

    Each type is counted apart, so adding a PA leaves every physician's draws alone.
    """
    models = [department.productivity_of(shift) for shift in plan.roster]
    kinds = timetable.kind[: timetable.rostered]
    days = (timetable.start[: timetable.rostered] // (24 * HOUR)).astype(np.int64) + DAYS_BEFORE
    so_far: Counter[tuple[int, str]] = Counter()
    groups: dict[tuple[int, str, float, int], list[int]] = defaultdict(list)
    for number, (day, kind) in enumerate(zip(days.tolist(), kinds.tolist(), strict=True)):
        shift = plan.roster[kind]
        rank = so_far[day, shift.provider]
        so_far[day, shift.provider] += 1
        groups[rank, shift.provider, shift.hours, id(models[kind])].append(number)
    most_work = timetable.pace.sum(axis=2).max(axis=0)
    slots = []
    for (rank, provider, hours, _), numbers in groups.items():
        shifts = np.array(numbers)
        columns, drawn = days[shifts], DAYS_BEFORE + timetable.total_hours // 24
        weekdays = set((columns % 7).tolist())
        if hours > 24 and len(weekdays) == 1:
            # A shift of several days, once a week, is spared six unused draws. Its columns are
            # then weeks, so its stream must differ from that of any other weekday.
            columns, drawn = columns // 7, drawn // 7 + 1
            rank += (1 + weekdays.pop()) * _RANKS_FOR_EACH_WEEKDAY
        model, enough = models[kinds[shifts[0]]], float(most_work[kinds[shifts]].max())
        stream = (Purpose.SHIFTS, rank, None if provider == PHYSICIAN else provider)
        key = repr((stream, drawn, work_key(model, hours)))
        slots.append(Slot(stream, key, hours, model, enough, columns, drawn, shifts))
    return slots


def surge_slots_of(plan: Plan, department: Department, timetable: Timetable) -> list[Slot]:
    """For the shift that a call in each hour would bring. Its column is that hour."""
    if (surge := plan.surge) is None:
        return []
    hours, length, slots = np.arange(timetable.total_hours), surge.shift_hours, []
    models = [department.productivity_of(surge.shift(hour)) for hour in range(24)]
    for model in {id(each): each for each in models}.values():
        calls = hours[np.array([each is model for each in models])[hours % 24]]
        stream, enough = (Purpose.SURGE_SHIFTS, 0, None), float(model.pace(length).sum())
        key = repr((stream, len(hours), work_key(model, length)))
        shifts = timetable.rostered + calls
        slots.append(Slot(stream, key, length, model, enough, calls, len(hours), shifts))
    return slots
