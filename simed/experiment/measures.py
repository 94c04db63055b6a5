"""What one replication of one plan measured."""

from typing import NamedTuple

import numpy as np

from simed.engines.draws import Patients, Physicians, Staff, Trace
from simed.engines.ticks import HOUR, MINUTE
from simed.model.arrays import Floats, Ints
from simed.model.department import Department
from simed.model.horizon import Horizon
from simed.model.metrics import METRICS
from simed.model.roster import hours_per_day

OUTCOMES = ("seen", "lwbs", "unseen")
SEEN, LWBS, UNSEEN = range(3)
WAIT_STEP_MIN = 5
_WAIT_STEPS = 48 * 60 // WAIT_STEP_MIN


class Visits(NamedTuple):
    """The patients who arrived in the measured days."""

    arrival_hour: Floats
    """Since the first measured Monday 00:00."""
    wait_min: Floats
    """Until seen, until leaving, or until the run ended."""
    outcome: Ints
    acuity: Ints


class Sums(NamedTuple):
    """Totals that add up over replications."""

    by_hour: Floats
    """`[measure, hour of the cycle]`: arrivals, LWBS, n, w, n², n·w and w²; n waits total w."""
    by_shift: Floats
    """`[measure, shift]`: times worked, patients and idle minutes."""
    extended: Floats
    """`[shift, weekday]`"""
    surge_starts: Floats
    """By hour of the week."""
    seen_by_wait: Floats
    """Patients seen, by their wait rounded up to a step. The last entry holds all longer waits."""

    def plus(self, other: "Sums") -> "Sums":
        return Sums(*(a + b for a, b in zip(self, other, strict=True)))


class Measured(NamedTuple):
    metrics: Floats
    """In the order of `metric_names`."""
    early_and_late_queue: tuple[float, float]
    sums: Sums
    visits: Visits | None


class Meter:
    """Turns a plan's traces into measurements."""

    def __init__(self, staff: Staff, department: Department, horizon: Horizon, cycle: int) -> None:
        self.staff, self.department, self.horizon, self.cycle = staff, department, horizon, cycle
        timetable = staff.timetable
        self._hours = slice(horizon.measured_from, horizon.measured_until)
        starts = timetable.start[: timetable.rostered] / HOUR - horizon.measured_from
        self._shifts = slice(*np.searchsorted(starts, [0, 24 * horizon.days]))
        self._kinds = timetable.kind[self._shifts]
        self._weekdays = (starts[self._shifts] // 24 % 7).astype(np.int64)

    def measure(
        self, patients: Patients, physicians: Physicians, trace: Trace, *, keep_visits: bool
    ) -> Measured:
        visits = self._visits(patients, trace)
        surges = np.flatnonzero((trace.called & physicians.answers)[self._hours])
        values = _outcomes(visits) | self._staffing(trace, surges)
        metrics = [values[name] for name in METRICS] + self._by_class(visits)
        surge_starts = (surges + self.staff.timetable.lead_hours) % 168
        sums = Sums(
            self._by_hour(visits),
            *self._by_shift(trace),
            np.bincount(surge_starts, minlength=168).astype(float),
            _by_wait(visits),
        )
        drift = self._early_and_late_queue(patients, trace)
        return Measured(np.array(metrics), drift, sums, visits if keep_visits else None)

    def _visits(self, patients: Patients, trace: Trace) -> Visits:
        horizon = self.horizon
        limits = [horizon.measured_from * HOUR, horizon.measured_until * HOUR]
        measured = slice(*np.searchsorted(patients.arrival, limits))
        arrival, seen_at = patients.arrival[measured], trace.seen_at[measured]
        deadline, end = patients.deadline[measured], horizon.total_hours * HOUR
        outcome = np.isinf(seen_at) * (LWBS + (deadline > end))
        wait = np.minimum(np.minimum(seen_at, deadline), end) - arrival
        hours = (arrival - limits[0]) / HOUR
        return Visits(hours, wait / MINUTE, outcome, patients.acuity[measured])

    def _staffing(self, trace: Trace, surges: Ints) -> dict[str, float]:
        plan, days = self.staff.plan, self.horizon.days
        surge_shifts = self.staff.timetable.rostered + self.horizon.measured_from + surges
        idle = np.concatenate([trace.idle[self._shifts], trace.idle[surge_shifts]])
        extensions = trace.extended[self._shifts].sum() / days
        hours = hours_per_day(plan.roster)
        if plan.extension:
            hours += extensions * plan.extension.extra_hours
        if plan.surge:
            hours += len(surges) / days * plan.surge.shift_hours + plan.surge.standby_hours_per_day
        return {
            "idle_min_per_shift": _mean(idle) / MINUTE,
            "physician_hours_per_day": hours,
            "extensions_per_day": extensions,
            "surge_calls_per_day": trace.called[self._hours].sum() / days,
            "surge_shifts_per_day": len(surges) / days,
        }

    def _by_class(self, visits: Visits) -> list[float]:
        values = []
        for index, group in enumerate(self.department.acuity):
            members = visits.acuity == index
            waits, outcomes = visits.wait_min[members], visits.outcome[members]
            within = np.nan
            if group.target_minutes is not None:
                within = _mean((outcomes == SEEN) & (waits <= group.target_minutes))
            values += [_mean(waits[outcomes != LWBS]), within]
        return values

    def _by_hour(self, visits: Visits) -> Floats:
        hours = visits.arrival_hour.astype(np.int64) % self.cycle
        left = visits.outcome == LWBS
        arrivals = np.bincount(hours, minlength=self.cycle)
        lwbs = np.bincount(hours[left], minlength=self.cycle)
        n = arrivals - lwbs
        w = np.bincount(hours, visits.wait_min * ~left, self.cycle)
        return np.array([arrivals, lwbs, n, w, n * n, n * w, w * w], dtype=float)

    def _by_shift(self, trace: Trace) -> tuple[Floats, Floats]:
        kinds, size, shifts = self._kinds, len(self.staff.plan.roster), self._shifts
        weights = (None, trace.patients[shifts], trace.idle[shifts] / MINUTE)
        totals = np.array([np.bincount(kinds, each, size) for each in weights], dtype=float)
        extended = np.bincount(7 * kinds + self._weekdays, trace.extended[shifts], 7 * size)
        return totals, extended.reshape(size, 7).astype(float)

    def _early_and_late_queue(self, patients: Patients, trace: Trace) -> tuple[float, float]:
        """The mean queue at the early midnights, and at the same points of the cycle later on."""
        horizon, period = self.horizon, self.cycle // 24
        later = -(-(horizon.days + 1) // (2 * period)) * period
        if later > horizon.days:
            return np.nan, np.nan
        gone = np.minimum(np.minimum(trace.seen_at, patients.deadline), horizon.total_hours * HOUR)
        days = np.arange(horizon.warmup_days, horizon.warmup_days + horizon.days + 1)
        by_day = np.bincount((gone / (24 * HOUR)).astype(np.int64), minlength=days[-1] + 1)
        left_before = np.cumsum(by_day) - by_day
        queue = np.searchsorted(patients.arrival, days * 24 * HOUR) - left_before[days]
        return _mean(queue[: len(days) - later]), _mean(queue[later:])


def _outcomes(visits: Visits) -> dict[str, float]:
    counts = np.bincount(visits.outcome, minlength=3)
    # The unseen count with their wait so far. Left out, they would flatter the plan that
    # failed to reach them.
    waits = visits.wait_min[visits.outcome != LWBS]
    return {
        "arrivals": counts.sum(),
        **dict(zip(OUTCOMES, counts, strict=True)),
        "lwbs_rate": counts[LWBS] / counts.sum() if counts.any() else np.nan,
        "mean_wait_min": _mean(waits),
        "median_wait_min": _quantile(waits, 0.5),
        "sd_wait_min": float(waits.std(ddof=1)) if len(waits) > 1 else np.nan,
        "p90_wait_min": _quantile(waits, 0.9),
        "max_wait_min": float(waits.max()) if len(waits) else np.nan,
    }


def _by_wait(visits: Visits) -> Floats:
    steps = np.ceil(visits.wait_min[visits.outcome == SEEN] / WAIT_STEP_MIN)
    capped = np.minimum(steps, _WAIT_STEPS + 1).astype(np.int64)
    return np.bincount(capped, minlength=_WAIT_STEPS + 2).astype(float)


def _mean(values: np.ndarray) -> float:
    return float(values.sum() / len(values)) if len(values) else np.nan


def _quantile(values: Floats, share: float) -> float:
    """As `np.quantile`, which would cost as much as the compiled simulation."""
    if not len(values):
        return np.nan
    below, fraction = divmod(share * (len(values) - 1), 1)
    upper = np.partition(values, int(below))[int(below) :]
    low, high = upper[0], upper[1:].min() if fraction else upper[0]
    return float(low + fraction * (high - low))
