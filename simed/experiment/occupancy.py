"""Who was where during a replication, averaged over time."""

from typing import NamedTuple

import numpy as np

from simed.engines.draws import Patients, Setup
from simed.engines.ticks import HOUR, MINUTE, WEEK_MINUTES
from simed.engines.trace import Trace
from simed.experiment.counting import mean_number_by_hour
from simed.model.arrays import Floats
from simed.steps.bed import Bed, Pool, pools_of
from simed.steps.task import Boarding, Task

HOURLY = ("on_duty", "idle", "waiting", "in_department", "in_beds", "boarding")


class Occupancy(NamedTuple):
    metrics: dict[str, float]
    by_hour: Floats
    """The mean number of each of `HOURLY`, by hour of the cycle. NaN for what the model lacks."""
    queueing: Floats
    """By step: the mean number in its queue."""
    in_use: Floats
    """By step: the share of its staff or beds that is in use. NaN if it has none."""
    early_and_late: tuple[float, float]
    """The mean number in the department early in the run, and at the same times later on."""


class OccupancyMeter:
    def __init__(self, setup: Setup, cycle: int) -> None:
        self._setup, self._cycle, self._hours = setup, cycle, 24 * setup.horizon.days
        times = np.bincount(np.arange(self._hours) % cycle, minlength=cycle)
        self._times = np.where(times, times, np.nan)
        self._pools = pools_of(setup.department)

    def measure(self, patients: Patients, trace: Trace) -> Occupancy:
        setup, number = self._setup, self._number
        waiting = number(patients.arrival, np.minimum(trace.seen_at, trace.departed))
        on_duty = number(setup.timetable.start, trace.went_home)
        idle = number(trace.provider_idle_since, trace.seen_at)
        idle += number(trace.idle_from, trace.finished)
        utilisation = 1 - idle.sum() / on_duty.sum() if on_duty.any() else np.nan
        series = {"on_duty": on_duty, "idle": idle, "waiting": waiting}
        metrics = {"utilisation": utilisation, "bed_occupancy": np.nan}
        queueing, in_use = np.full(len(setup.steps), waiting.mean()), trace.in_use.copy()
        in_use[setup.assessment] = utilisation
        for place, step in enumerate(setup.department.pathway):
            joined, began, ended = trace.joined[place], trace.began[place], trace.ended[place]
            queueing[place] = number(joined, np.minimum(began, ended)).mean()
            if isinstance(step, Bed):
                series["in_beds"] = number(began, trace.departed)
                in_use[place] = metrics["bed_occupancy"] = self._beds_in_use(trace, began)
            elif isinstance(step, Boarding):
                series["boarding"] = series.get("boarding", 0) + number(began, ended)
            elif isinstance(step, Task) and step.staff:
                in_use[place] = number(began, ended).mean() / np.mean(step.staff)
        if setup.department.pathway:
            series["in_department"] = number(patients.arrival, trace.departed)
        drift = self._early_and_late(series.get("in_department", waiting))
        return Occupancy(metrics, self._by_cycle(series), queueing, in_use, drift)

    def _number(self, starts: Floats, ends: Floats) -> Floats:
        """By hour of the measured days."""
        return mean_number_by_hour(starts, ends, self._setup.horizon.measured_from, self._hours)

    def _by_cycle(self, series: dict[str, Floats]) -> Floats:
        whole_cycles = np.zeros((len(HOURLY), self._hours + -self._hours % self._cycle))
        for row, name in zip(whole_cycles, HOURLY, strict=True):
            row[: self._hours] = series.get(name, np.nan)
        return whole_cycles.reshape(len(HOURLY), -1, self._cycle).sum(axis=1) / self._times

    def _beds_in_use(self, trace: Trace, began: Floats) -> float:
        """Of the beds that are open, so that chairs which close at night can still be full."""
        horizon = self._setup.horizon
        first, last = horizon.measured_from * HOUR, horizon.measured_until * HOUR
        used, available = 0.0, 0.0
        for pool in self._pools:
            own = trace.bed == pool.number
            times = np.clip([began[own], trace.departed[own]], first, last) - first
            taken, given_back = _open_minutes(pool, times / MINUTE)
            used += (given_back - taken).sum()
            available += pool.count * float(_open_minutes(pool, np.array(60.0 * self._hours)))
        return float(used / available) if available else np.nan

    def _early_and_late(self, by_hour: Floats) -> tuple[float, float]:
        """In the first hour of the early days, and of the same days of the cycle later on."""
        at_midnight, period = by_hour[::24], self._cycle // 24
        later = period * -(-len(at_midnight) // (2 * period))  # half way, in whole cycles
        if later >= len(at_midnight):
            return np.nan, np.nan
        return float(at_midnight[:-later].mean()), float(at_midnight[later:].mean())


def _open_minutes(pool: Pool, minutes: Floats) -> Floats:
    """How long a pool has been open, so many minutes after a Monday 00:00."""
    if pool.open_by_minute.all():
        return minutes
    so_far = np.append(0, np.cumsum(pool.open_by_minute))
    whole = minutes.astype(np.int64)
    weeks, minute = np.divmod(whole, WEEK_MINUTES)
    return weeks * so_far[-1] + so_far[minute] + (minutes - whole) * pool.open_by_minute[minute]
