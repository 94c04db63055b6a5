"""A plan laid out over a whole run: every shift that is worked, or might be."""

import math
from typing import NamedTuple

import numpy as np

from simed.engines.ticks import HOUR
from simed.model.arrays import Floats, Ints
from simed.model.clock import WEEK_HOURS
from simed.model.horizon import Horizon
from simed.model.plan import Plan
from simed.model.productivity import Productivity

DAYS_BEFORE = 7  # the longest shift that can be on duty at time zero


class Timetable(NamedTuple):
    """Rostered shifts in order of start, then the shift that a call in each hour would bring."""

    start: Floats
    end: Floats
    kind: Ints
    """The shift's place in the roster, or the roster's length for a surge shift."""
    rostered: int
    pace: Floats
    """`[extended, kind, hour of the shift]`"""
    extra: float
    """What an extension adds to `end`."""
    offers: Ints
    offers_from: Ints
    """`offers[offers_from[h] : offers_from[h + 1]]` can be extended at hour h, best first."""
    lead_hours: int
    measured_from: int
    measured_until: int
    total_hours: int
    earliest_stop: int
    """The hour by which every shift begun in the measured days is over."""


class Slot(NamedTuple):
    """Shifts that draw their work together: each day's n-th shift, where it has one length."""

    rank: int
    hours: float
    enough: float
    columns: Ints
    """Which of the `drawn` columns of work each shift uses."""
    drawn: int
    shifts: Ints


def lay_out(plan: Plan, productivity: Productivity, horizon: Horizon) -> Timetable:
    roster, surge = plan.roster, plan.surge
    rows = [
        (24 * day + shift.start_hour, shift.hours, kind)
        for day in range(-DAYS_BEFORE, horizon.total_days)
        for kind, shift in enumerate(roster)
        if (horizon.first_weekday + day) % 7 in shift.days
    ]
    rostered = len(rows)
    if surge:
        hours = range(horizon.total_hours)
        rows += [(hour + surge.lead_hours, surge.shift_hours, len(roster)) for hour in hours]
    starts, lengths, kinds = np.array(rows, dtype=float).reshape(-1, 3).T
    extra_hours = plan.extension.extra_hours if plan.extension else 0
    offers = _offers(plan, productivity, horizon, rows[:rostered])
    longest = lengths.max(initial=0) + extra_hours + (surge.lead_hours if surge else 0)
    return Timetable(
        start=np.round(starts * HOUR),
        end=np.round((starts + lengths) * HOUR),
        kind=kinds.astype(np.int64),
        rostered=rostered,
        pace=_paces(plan, productivity),
        extra=extra_hours * HOUR,
        offers=np.array([shift for hour in offers for shift in hour], dtype=np.int64),
        offers_from=np.cumsum([0, *map(len, offers)], dtype=np.int64),
        lead_hours=surge.lead_hours if surge else 0,
        measured_from=horizon.measured_from,
        measured_until=horizon.measured_until,
        total_hours=horizon.total_hours,
        earliest_stop=horizon.measured_until + math.ceil(longest),
    )


def _paces(plan: Plan, productivity: Productivity) -> Floats:
    curves = {(0, kind): productivity.pace(shift.hours) for kind, shift in enumerate(plan.roster)}
    if plan.surge:
        curves[0, len(plan.roster)] = productivity.pace(plan.surge.shift_hours)
    for kind, shift in enumerate(plan.roster):
        if plan.extension and plan.extension.allows(shift, productivity):
            curves[1, kind] = plan.extension.pace(shift, productivity)
    paces = np.zeros((2, len(plan.roster) + 1, max(map(len, curves.values()), default=1)))
    for (extended, kind), curve in curves.items():
        paces[extended, kind, : len(curve)] = curve
    return paces


def _offers(
    plan: Plan, productivity: Productivity, horizon: Horizon, rows: list[tuple[float, float, int]]
) -> list[list[int]]:
    terms = plan.extension
    if terms is None:
        return [[] for _ in range(horizon.total_hours)]
    weekly = terms.offers(plan.roster, productivity)
    decided = {
        (round(start + terms.decided_after(plan.roster[kind])), kind): shift
        for shift, (start, _, kind) in enumerate(rows)
    }
    return [
        [decided[hour, kind] for kind in weekly[(hour - horizon.measured_from) % WEEK_HOURS]]
        for hour in range(horizon.total_hours)
    ]


def slots_of(plan: Plan, timetable: Timetable) -> list[Slot]:
    """Group the rostered shifts so that a day's n-th shift gets the same draws in every plan."""
    kinds = timetable.kind[: timetable.rostered]
    days = (timetable.start[: timetable.rostered] // (24 * HOUR)).astype(np.int64) + DAYS_BEFORE
    ranks = np.arange(len(days)) - np.searchsorted(days, days)
    lengths = np.array([shift.hours for shift in plan.roster])[kinds]
    most_work = timetable.pace.sum(axis=2).max(axis=0)[kinds]
    slots = []
    for rank, hours in sorted(set(zip(ranks.tolist(), lengths.tolist(), strict=True))):
        shifts = np.flatnonzero((ranks == rank) & (lengths == hours))
        columns, drawn = days[shifts], DAYS_BEFORE + timetable.total_hours // 24
        if hours > 24 and len(set(columns % 7)) == 1:  # spare a weekly shift six unused draws
            columns, drawn, rank = columns // 7, drawn // 7 + 1, rank + (1 + columns[0] % 7) * 10**6
        slots.append(Slot(int(rank), hours, float(most_work[shifts].max()), columns, drawn, shifts))
    return slots
