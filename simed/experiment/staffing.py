"""What a replication's shifts came to: hours, cost, patients and idle time."""

from typing import NamedTuple

import numpy as np

from simed.engines.draws import Replication, Setup
from simed.engines.ticks import HOUR, MINUTE, WEEK_MINUTES
from simed.engines.trace import Trace
from simed.experiment import counting
from simed.model.arrays import Floats, Ints
from simed.model.clock import WEEK_HOURS
from simed.model.roster import hours_per_day, on_duty


class Staffing(NamedTuple):
    """All but the metrics are as in `measures.Sums`."""

    metrics: dict[str, float]
    by_shift: Floats
    extended: Floats
    surge_calls: Floats
    seen_in_overtime: Floats
    left_at_closing: float


class StaffingMeter:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        timetable, horizon, roster = setup.timetable, setup.horizon, setup.plan.roster
        starts = timetable.start[: timetable.rostered] / HOUR - horizon.measured_from
        self._rostered = np.arange(*np.searchsorted(starts, [0, 24 * horizon.days]))
        self._kinds = timetable.kind[self._rostered]
        self._weekdays = (starts[self._rostered] // 24 % 7).astype(np.int64)
        self._types = list(setup.department.providers)
        self._rostered_hours = np.array(
            [hours_per_day(tuple(s for s in roster if s.provider == name)) for name in self._types]
        )
        costs = [each.cost_per_hour or 0.0 for each in setup.department.providers.values()]
        self._costs = np.array(costs) if setup.department.has_costs else np.nan
        self._hours: dict[str, float] | None = None
        self._hours_vary = bool(setup.plan.controllers) or setup.department.overtime
        self._closings, self._openings = _times_with_nobody(setup)

    def measure(
        self, replication: Replication, trace: Trace, measured: slice, outcome: Ints
    ) -> Staffing:
        """`measured` picks the patients of the measured days, and `outcome` is theirs."""
        timetable, horizon = self._setup.timetable, self._setup.horizon
        hours = slice(horizon.measured_from, horizon.measured_until)
        answered = np.flatnonzero((trace.called & replication.work.answers)[hours])
        called_in = timetable.rostered + horizon.measured_from + answered
        worked = np.concatenate([self._rostered, called_in])
        patients, idle = counting.count_by_shift(
            trace.seen_at, trace.seen_by, trace.provider_idle_since, len(timetable.start)
        )
        idle_min = (idle + (trace.finished - trace.idle_from)) / MINUTE
        if self._hours is None or self._hours_vary:
            self._hours = self._hours_and_cost(trace, called_in)
        metrics = self._hours | {
            "idle_min_per_shift": idle_min[worked].mean() if len(worked) else np.nan,
            "surge_calls_per_day": trace.called[hours].sum() / horizon.days,
        }
        kinds, size, rostered = self._kinds, len(self._setup.plan.roster), self._rostered
        weights = (None, patients[rostered], idle_min[rostered])
        extended = np.bincount(7 * kinds + self._weekdays, trace.extended[rostered], 7 * size)
        return Staffing(
            metrics=metrics,
            by_shift=np.array([np.bincount(kinds, each, size) for each in weights], dtype=float),
            extended=extended.reshape(size, 7).astype(float),
            surge_calls=np.bincount(answered % WEEK_HOURS, minlength=WEEK_HOURS).astype(float),
            seen_in_overtime=self._seen_in_overtime(trace, measured, outcome),
            left_at_closing=self._left_at_closing(replication, trace, measured),
        )

    def _hours_and_cost(self, trace: Trace, called_in: Ints) -> dict[str, float]:
        plan, days = self._setup.plan, self._setup.horizon.days

        def a_day(shifts: Ints, hours: Floats | None = None) -> Floats:
            """By provider type."""
            types = self._setup.timetable.provider_type[shifts]
            return np.bincount(types, hours, len(self._types)) / days

        worked = np.concatenate([self._rostered, called_in])
        overtime = a_day(worked, (trace.went_home - trace.finished)[worked] / HOUR)
        extensions = a_day(self._rostered[trace.extended[self._rostered]])
        hours, premium = self._rostered_hours + overtime, np.zeros(len(self._types))
        if plan.extension:
            hours += (added := extensions * plan.extension.extra_hours)
            premium += added * (plan.extension.cost_factor - 1)
        if plan.surge:
            hours += (added := a_day(called_in) * plan.surge.shift_hours)
            premium += added * (plan.surge.cost_factor - 1)
            hours[self._types.index(plan.surge.provider)] += plan.surge.standby_hours_per_day
        return {
            "physician_hours_per_day": hours.sum(),
            "cost_per_day": ((hours + premium) * self._costs).sum(),
            "overtime_min_per_day": 60 * overtime.sum(),
            "extensions_per_day": extensions.sum(),
            "surge_shifts_per_day": len(called_in) / days,
            **{f"hours_per_day_{name}": own for name, own in zip(self._types, hours, strict=True)},
        }

    def _seen_in_overtime(self, trace: Trace, measured: slice, outcome: Ints) -> Floats:
        if not self._setup.department.overtime:
            return np.zeros(len(self._types))
        seen = outcome == counting.SEEN
        shifts = trace.seen_by[measured][seen]
        late = shifts[trace.seen_at[measured][seen] >= trace.finished[shifts]]
        types = self._setup.timetable.provider_type[late]
        return np.bincount(types, minlength=len(self._types)).astype(float)

    def _left_at_closing(self, replication: Replication, trace: Trace, measured: slice) -> float:
        if len(self._closings) < 2 or self._setup.department.overtime:
            return 0.0
        gap = np.searchsorted(self._closings, replication.patients.arrival[measured])
        still_there = trace.departed[measured] > self._closings[gap]
        return float((still_there & (trace.seen_at[measured] >= self._openings[gap])).sum())


def _times_with_nobody(setup: Setup) -> tuple[Floats, Floats]:
    """When each spell with nobody rostered begins and ends. The last is at infinity."""
    horizon = setup.horizon
    nobody = on_duty(setup.plan.roster, parts_of_an_hour=60) == 0
    closings = np.flatnonzero(nobody & ~np.roll(nobody, 1))
    openings = np.flatnonzero(~nobody & np.roll(nobody, 1))
    openings = np.append(openings, openings + WEEK_MINUTES)
    openings = openings[np.searchsorted(openings, closings)]
    mondays = 60 * np.arange(horizon.measured_from, horizon.measured_until + 168, WEEK_HOURS)
    first, second = (
        np.append(MINUTE * np.add.outer(mondays, minutes), np.inf)
        for minutes in (closings, openings)
    )
    return first, second
