"""What a plan's providers, staff and beds could have done, against what was asked of them."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from simed.experiment.replications import Tally
from simed.model.arrays import Floats
from simed.model.clock import WEEK_HOURS
from simed.model.department import hourly_factors, top_speed
from simed.model.roster import over_the_week
from simed.model.steps.bed import Bed, pools_of
from simed.model.steps.task import Task, TimedStep

_known: WeakKeyDictionary[Tally, tuple[int, Floats]] = WeakKeyDictionary()
"""Each tally's capacity, after so many replications. Several tables and warnings ask for it."""


class Load(NamedTuple):
    """Demand as a share of what a step can do."""

    share: float
    place: int
    """The step's, in the pathway."""
    classes: tuple[str, ...] = ()
    """Those whose demand it is, if not all."""


def capacity_by_hour(tally: Tally) -> Floats:
    """The mean number of new patients that could be taken in each hour of the cycle."""
    return _capacity_by_type(tally).sum(axis=0).reshape(-1, tally.meter.cycle).mean(axis=0)


def _capacity_by_type(tally: Tally) -> Floats:
    """`[provider type, hour of the week]`, counting the hours that the policies added."""
    count, week = _known.get(tally, (0, None))
    if week is None or count != tally.count:
        _known[tally] = tally.count, (week := _worked_out(tally))
    return week


def _worked_out(tally: Tally) -> Floats:
    plan, department, sums = tally.setup.plan, tally.setup.department, tally.sums
    days, types = tally.setup.horizon.days, list(department.providers)
    weekly = tally.meter.cycle > 24
    times = np.bincount(np.arange(days) % 7, minlength=7) if weekly else [days / 7] * 7
    per_weekday = 1 / np.maximum(times, 1 / 7) / tally.count
    week = np.zeros((len(types), WEEK_HOURS))
    for shift in plan.roster:
        week[types.index(shift.provider)] += department.capacity((shift,))
    if plan.extension:
        for shift, extended in zip(plan.roster, sums.extended, strict=True):
            if extended.any():
                gain = plan.extension.gain(shift, department.productivity_of(shift))
                gain = gain * hourly_factors(department, shift.start_hour, len(gain))
            for day in np.flatnonzero(extended).tolist():
                added = over_the_week(24 * day + shift.start_hour, gain)
                week[types.index(shift.provider)] += added * extended[day] * per_weekday[day]
    if plan.surge:
        for hour in np.flatnonzero(sums.surge_calls).tolist():
            shift = plan.surge.shift(hour)
            curve = department.curve_of(shift)
            added = over_the_week(hour + plan.surge.lead_hours, curve) * sums.surge_calls[hour]
            week[types.index(shift.provider)] += added * per_weekday[hour // 24]
    return week


def provider_load(tally: Tally) -> Load:
    setup = tally.setup
    in_overtime = tally.sums.seen_in_overtime / (tally.count * setup.horizon.days)
    on_shift = 24 * _capacity_by_type(tally).mean(axis=1) * top_speed(setup.department)
    capacities = on_shift + in_overtime
    demand = setup.department.arrivals_per_day() * setup.department.class_shares()
    return _tightest(tally, setup.assessment, demand, setup.timetable.sees.tolist(), capacities)


def loads(tally: Tally) -> Iterator[Load]:
    """Of the providers, then of each staffed task and of the beds."""
    yield provider_load(tally)
    setup, department = tally.setup, tally.setup.department
    arrivals = department.arrivals_per_day() * department.class_shares()
    minutes = np.array([_mean_minutes(tally, place) for place in range(len(setup.steps))])
    for place, step in enumerate(setup.steps):
        if isinstance(step, Task) and step.staff:
            staffed = 60 * sum(step.staff_by_hour())
            yield Load(float(arrivals @ minutes[place] / staffed), place)
        elif isinstance(step, Bed):
            # Without the time spent queueing in a bed, which may be the providers' doing.
            demand, pools = arrivals * minutes[place:].sum(axis=0), pools_of(department)
            bed_minutes = [24 * 60 * pool.count * pool.open_by_minute.mean() for pool in pools]
            # A bed that is taken just before it closes is kept, so it gives more than its hours.
            longest = minutes[place:].sum(axis=0).max()
            kept = [pool.count * len(pool.opening_minutes()) / 7 * longest for pool in pools]
            supply = np.minimum(np.add(bed_minutes, kept), [24 * 60 * p.count for p in pools])
            yield _tightest(tally, place, demand, [pool.takes for pool in pools], supply)


def _mean_minutes(tally: Tally, place: int) -> Floats:
    """By class: what a step takes of an arrival's time, apart from its queue."""
    setup, department = tally.setup, tally.setup.department
    step, classes = setup.steps[place], len(department.class_shares())
    if not isinstance(step, TimedStep):  # nothing for a bed or an assessment; else as measured
        stayed = (tally.metrics()["arrivals"] - tally.metrics()["lwbs"]).sum()
        return np.full(classes, tally.sums.at_steps.in_step_min[place] / max(stayed, 1))
    skips = [group.immediate * (place < setup.assessment) for group in department.acuity] or [0]
    needs = zip(step.needs(department), skips, strict=True)
    return np.array([(1 - skip) * share * minutes.mean for (share, minutes), skip in needs])


def _tightest(
    tally: Tally, place: int, demand: Floats, serves: Sequence[Sequence[bool]], supply: Floats
) -> Load:
    """The greatest load on any group of servers, from the classes that have no others to go to."""
    table, classes = np.array(serves)[supply > 0], tally.setup.department.acuity
    if demand[~table.any(axis=0)].any():
        return Load(np.inf, place)
    worst, supply = Load(0.0, place), supply[supply > 0]
    for size in range(len(table), 0, -1):
        for group in combinations(range(len(table)), size):
            confined = np.delete(table, group, axis=0).sum(axis=0) == 0
            share = float(demand[confined].sum() / supply[list(group)].sum())
            if share > worst.share:
                names = (each.name for each, own in zip(classes, confined, strict=False) if own)
                worst = Load(share, place, () if confined.all() else tuple(names))
    return worst
