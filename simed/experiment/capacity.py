"""What a plan's physicians could have done, counting the hours that its policies added."""

import numpy as np

from simed.experiment.replications import Tally
from simed.model.arrays import Floats
from simed.model.productivity import mean_counts
from simed.model.roster import over_the_week


def capacity_by_hour(tally: Tally) -> Floats:
    """The mean number of new patients that could be taken in each hour of the cycle."""
    meter, sums = tally.meter, tally.sums
    plan, model, days = meter.staff.plan, meter.department.productivity, meter.horizon.days
    times = np.bincount(np.arange(days) % 7, minlength=7) if meter.cycle > 24 else [days / 7] * 7
    per_weekday = 1 / np.maximum(times, 1 / 7) / len(tally.rows)
    week = meter.department.capacity(plan.roster)
    if plan.extension:
        for kind, day in np.argwhere(sums.extended).tolist():
            shift = plan.roster[kind]
            gain = over_the_week(24 * day + shift.start_hour, plan.extension.gain(shift, model))
            week += gain * sums.extended[kind, day] * per_weekday[day]
    if plan.surge:
        curve = mean_counts(model, plan.surge.shift_hours)
        for hour in np.flatnonzero(sums.surge_starts).tolist():
            day = (hour - plan.surge.lead_hours) // 24 % 7  # of the call
            week += over_the_week(hour, curve) * sums.surge_starts[hour] * per_weekday[day]
    return week.reshape(-1, meter.cycle).mean(axis=0)


def load(tally: Tally) -> float:
    """Arrivals as a share of capacity."""
    arrivals = tally.meter.department.arrivals_per_day()
    capacity = 24 * float(capacity_by_hour(tally).mean())
    return arrivals / capacity if capacity else np.inf if arrivals else 0.0
