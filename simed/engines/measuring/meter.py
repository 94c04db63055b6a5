"""Measures a plan's replications, and turns their totals into metrics."""

from typing import NamedTuple

import numpy as np

from simed.engines.draws import Replication, Setup
from simed.engines.measuring import kernel
from simed.engines.measuring.counts import (
    HOURLY,
    OUTCOMES,
    SEEN,
    SPREAD,
    Pass,
    blank_counts,
    gauge_of,
    scratch_for,
)
from simed.engines.measuring.sums import Sums
from simed.engines.ticks import HOUR, WEEK_MINUTES
from simed.engines.trace import Trace
from simed.model.arrays import Floats, Ints
from simed.model.metrics import metric_names
from simed.model.roster import hours_per_day
from simed.model.steps.bed import pools_of
from simed.model.steps.task import Task, cost_of_tasks

Metrics = dict[str, Floats]
"""Each by replication."""


class Visits(NamedTuple):
    """The patients who arrived in the measured days."""

    arrival_hour: Floats
    """Since the first measured Monday 00:00."""
    wait_min: Floats
    """Until seen, until patience ran out, or until the run ended."""
    outcome: Ints
    acuity: Ints
    provider: Ints
    """The type of whoever saw them; -1 for nobody."""
    stay_min: Floats
    """Until they left or the run ended. NaN with no pathway."""


class Measured(NamedTuple):
    """Some replications of one plan. The first axis of each array is the replication."""

    metrics: Floats
    """In the order of `metric_names`."""
    early_and_late: Floats
    """The mean number in the department early in the run, and at the same times later on."""
    sums: Sums
    visits: list[Visits]


class Meter:
    """What measuring needs to know of one plan, with the cycle over which hours are averaged."""

    def __init__(self, setup: Setup, cycle: int) -> None:
        self.setup, self.cycle, self.gauge = setup, cycle, gauge_of(setup)
        self.department, self.horizon = setup.department, setup.horizon
        self.names = metric_names(self.department)


class Batch:
    """Replications of one plan that are measured one by one, and worked out together."""

    def __init__(self, meter: Meter, size: int, *, keep_visits: bool) -> None:
        self._meter, self._keep_visits = meter, keep_visits
        self._setup, self._department = meter.setup, meter.department
        self._counts = blank_counts(meter.setup, meter.cycle, size)
        self._scratch = scratch_for(meter.gauge, 0)
        self._in_use: list[Floats] = []
        self._visits: list[Visits] = []

    def add(self, replication: Replication, trace: Trace) -> None:
        gauge, patients = self._meter.gauge, replication.patients
        if len(self._scratch.kept) <= len(patients.arrival):
            self._scratch = scratch_for(gauge, int(1.1 * len(patients.arrival)) + 1)
        limits = (gauge.first_hour * HOUR, (gauge.first_hour + gauge.hours) * HOUR)
        first, last = patients.arrival.searchsorted(limits).tolist()
        answers, row = replication.work.answers, len(self._in_use)
        kernel.count(
            Pass(gauge, patients, trace, answers, first, last, self._counts, row, self._scratch)
        )
        self._in_use.append(trace.in_use)
        if self._keep_visits:
            self._visits.append(self._visits_of(replication, trace, slice(first, last)))

    def measured(self) -> Measured:
        with np.errstate(invalid="ignore", divide="ignore"):  # 0 of 0 is NaN, as it should be
            metrics = self._waits() | self._stays() | self._staffing() | self._occupancy()
            sums = self._sums(metrics)
        overall = self._counts.overall
        return Measured(
            np.column_stack([metrics[name] for name in self._meter.names]),
            np.column_stack([overall["early_number"], overall["late_number"]]),
            sums,
            self._visits,
        )

    def _visits_of(self, replication: Replication, trace: Trace, own: slice) -> Visits:
        patients, scratch, gauge = replication.patients, self._scratch, self._meter.gauge
        outcome, types = scratch.outcome[own].copy(), np.append(gauge.shift_type, -1)
        return Visits(
            arrival_hour=(patients.arrival[own] - gauge.first_hour * HOUR) / HOUR,
            wait_min=scratch.wait_min[own].copy(),
            outcome=outcome,
            acuity=patients.acuity[own],
            provider=types[np.where(outcome == SEEN, trace.seen_by[own], -1)],
            stay_min=np.where(gauge.has_a_pathway, scratch.stay_min[own], np.nan),
        )

    def _waits(self) -> Metrics:
        counts = self._counts
        metrics = dict(zip(OUTCOMES, counts.outcomes.T, strict=True))
        metrics["arrivals"] = counts.outcomes.sum(axis=1)
        metrics["lwbs_rate"] = metrics["lwbs"] / metrics["arrivals"]
        metrics |= {f"{n}_wait_min": own for n, own in zip(SPREAD, counts.waits.T, strict=True)}
        for place, group in enumerate(self._department.acuity):
            arrivals, lwbs, waited, within = counts.by_class[:, :, place].T
            with_a_target = np.nan if group.target_minutes is None else arrivals
            metrics[f"mean_wait_min_{group.name}"] = waited / (arrivals - lwbs)
            metrics[f"within_target_{group.name}"] = within / with_a_target
            metrics[f"lwbs_rate_{group.name}"] = lwbs / arrivals
        return metrics

    def _stays(self) -> Metrics:
        counts, boards = self._counts, self._meter.gauge.is_boarding
        spread = dict(zip(SPREAD, counts.stays.T, strict=True))
        seen, _, unseen = counts.outcomes.T
        with_a_target = np.nan if self._department.stay_target_hours is None else seen + unseen
        boarders, _, _, minutes = counts.at_steps[:, :, boards].sum(axis=2).T
        return {
            "mean_stay_min": spread["mean"],
            "p90_stay_min": spread["p90"],
            "within_stay_target": counts.overall["within_stay_target"] / with_a_target,
            "mean_boarding_min": minutes / (np.maximum(boarders, 1) if boards.any() else np.nan),
        }

    def _staffing(self) -> Metrics:
        plan, days, overall = self._setup.plan, self._setup.horizon.days, self._counts.overall
        types = list(self._department.providers)
        # These are all `[replication, type of provider]`, for an average day.
        overtime, extensions, called_in, _ = np.moveaxis(self._counts.by_type, 1, 0) / days
        rostered = [hours_per_day(tuple(s for s in plan.roster if s.provider == t)) for t in types]
        hours, premium = rostered + overtime, np.zeros_like(overtime)
        if plan.extension:
            hours += (added := extensions * plan.extension.extra_hours)
            premium += added * (plan.extension.cost_factor - 1)
        if plan.surge:
            hours += (added := called_in * plan.surge.shift_hours)
            premium += added * (plan.surge.cost_factor - 1)
            hours[:, types.index(plan.surge.provider)] += plan.surge.standby_hours_per_day
        costs = [each.cost_per_hour or 0.0 for each in self._department.providers.values()]
        prices = np.array(costs) if self._department.has_costs else np.nan
        providers = ((hours + premium) * prices).sum(axis=1)
        return {
            "physician_hours_per_day": hours.sum(axis=1),
            "cost_per_day": providers + cost_of_tasks(self._department),
            "overtime_min_per_day": 60 * overtime.sum(axis=1),
            "extensions_per_day": extensions.sum(axis=1),
            "surge_calls_per_day": overall["calls"] / days,
            "surge_shifts_per_day": called_in.sum(axis=1),
            "idle_min_per_shift": overall["idle_min"] / overall["shifts"],
            **{f"hours_per_day_{name}": own for name, own in zip(types, hours.T, strict=True)},
        }

    def _occupancy(self) -> Metrics:
        hours = dict(zip(HOURLY, self._counts.present.sum(axis=2).T, strict=True))
        weeks, minute = divmod(60 * self._meter.gauge.hours, WEEK_MINUTES)
        open_so_far = self._meter.gauge.open_so_far
        open_minutes = weeks * open_so_far[:, -1] + open_so_far[:, minute]
        bed_minutes = sum(p.count * open_minutes[p.number] for p in pools_of(self._department))
        return {
            "utilisation": 1 - hours["idle"] / hours["on_duty"],
            "bed_occupancy": self._counts.overall["bed_minutes"] / (bed_minutes or np.nan),
        }

    def _sums(self, metrics: Metrics) -> Sums:
        counts = self._counts
        arrivals, lwbs, waited = np.moveaxis(counts.by_hour, 1, 0)
        came, unfinished, queueing, in_step = np.moveaxis(counts.at_steps, 1, 0)
        by_step = [*_for_a_ratio(came, queueing), in_step, unfinished, *self._at_steps(metrics)]
        return Sums(
            by_hour=np.stack([arrivals, lwbs, *_for_a_ratio(arrivals - lwbs, waited)], axis=1),
            present=self._mean_present(),
            by_step=np.stack(by_step, axis=1),
            by_shift=counts.by_shift,
            extended=counts.extended,
            surge_calls=counts.surge_calls,
            seen_by_wait=counts.seen_by_wait,
            seen_in_overtime=counts.by_type[:, 3],
            left_at_closing=counts.overall["left_at_closing"],
        )

    def _at_steps(self, metrics: Metrics) -> tuple[Floats, Floats]:
        """By step: the mean number in its queue, and the share of its staff or beds in use."""
        gauge, in_use = self._meter.gauge, np.array(self._in_use)
        queueing, being_served = np.moveaxis(self._counts.step_hours, 1, 0) / gauge.hours
        if not gauge.has_a_pathway:
            waiting = self._counts.present[:, HOURLY.index("waiting")]
            queueing = waiting.sum(axis=1, keepdims=True) / gauge.hours
        in_use[:, self._setup.assessment] = metrics["utilisation"]
        in_use[:, gauge.is_bed] = metrics["bed_occupancy"][:, None]
        for place, step in enumerate(self._setup.steps):
            if isinstance(step, Task) and step.staff:
                in_use[:, place] = being_served[:, place] / np.mean(step.staff)
        return queueing, in_use

    def _mean_present(self) -> Floats:
        gauge, cycle = self._meter.gauge, self._meter.cycle
        times = np.bincount(np.arange(gauge.hours) % cycle, minlength=cycle)
        present: Floats = self._counts.present / times
        modelled = {
            "in_department": gauge.has_a_pathway,
            "in_beds": gauge.is_bed.any(),
            "boarding": gauge.is_boarding.any(),
        }
        present[:, [not modelled.get(name, True) for name in HOURLY]] = np.nan
        return present


def _for_a_ratio(n: Floats, w: Floats) -> list[Floats]:
    """What `statistics.ratio_half_width` needs for the interval of Σw / Σn."""
    return [n, w, n * n, n * w, w * w]
