"""The department reduced to one hourly queue, which is all that Benders and the MDPs see.

In each hour of the clock, a share of those waiting stay, arrivals join them, and every provider
on duty takes as many as they would if the queue never emptied. Provider types and the time at
which a shift starts change only those counts, as does the hour. Classes change only the share who
stay. The pace is that of the usual queue and an average day.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simed.engines.timetable import overtime_gap_hours
from simed.model.arrays import Floats, Ints
from simed.model.department import Department, hourly_factors
from simed.model.exponential_gaps import poisson_chances
from simed.model.productivity import mean_counts, saturated_counts, work_by_clock_hour
from simed.model.roster import Shift
from simed.model.steps.assessment import assessment_in, steps_of
from simed.model.steps.task import Task
from simed.model.terms import ExtensionTerms

_USUAL_LOAD = 0.85  # it only weighs the classes' patience against each other


@dataclass(frozen=True)
class OneQueue:
    """A `department` as one hourly queue, which is how Benders and the decision processes see it.

    Example:
        >>> context = simed.Context.of(simed.load_scenario("scenarios/urgent-care.yaml"))
        >>> queue = toolkit.OneQueue(context.department)
        >>> len(queue.mean_counts(simed.Shift(7.5, 8)))  # it touches nine hours of the clock
        9
    """

    department: Department

    @staticmethod
    def arrival_chances(rate: float) -> Floats:
        """The chance of each number of arrivals, from 0, in an hour with this mean `rate`."""
        return poisson_chances(np.array([rate]))[0]

    def share_staying(self) -> float:
        """The share of those waiting who stay another hour. Classes count by their part of the
        queue, since the patience of a class that is seen at once does not matter."""
        staying, waiting = self.department.staying_by_class(), self._parts_of_the_queue()
        if (staying == staying[0]).all() or not waiting.any():
            return float(staying[0])
        return float(staying @ waiting / waiting.sum())

    def _parts_of_the_queue(self) -> Floats:
        department, shares = self.department, self.department.class_shares()
        waits = np.array([1 - group.immediate for group in department.acuity] or [1], float)
        if department.priority == "accumulating":  # in a long queue, all are seen at one score
            return shares * waits / ([group.weight for group in department.acuity] or 1)
        spare = 1 - _USUAL_LOAD * np.cumsum(shares)  # Cobham's formula for strict priority
        return shares * waits / (spare * np.append(1, spare[:-1]))

    def work(self, shift: Shift, extension: ExtensionTerms | None = None) -> Floats:
        """What each hour of the clock allows a `shift`, after any `extension`."""
        model = self.department.productivity_of(shift)
        pace = extension.pace(shift, model) if extension else model.pace(shift.hours)
        hours = shift.hours + (extension.extra_hours if extension else 0)
        work = work_by_clock_hour(pace, hours, shift.start_hour)
        return work * hourly_factors(self.department, math.floor(shift.start_hour), len(work))

    def even_shares(self, shift: Shift) -> Floats:
        """The share of a `shift` that falls in each hour of the clock that it touches."""
        flat = np.ones(math.ceil(shift.hours))
        return work_by_clock_hour(flat, shift.hours, shift.start_hour) / shift.hours

    def count_chances(self, shift: Shift, extension: ExtensionTerms | None = None) -> Floats:
        """`[i, n]`: the chance of n new patients in the i-th hour of the clock that it touches.

        Args:
            shift: One that never runs out of patients.
            extension: Its terms, if it is extended.
        """
        model = self.department.productivity_of(shift)
        return model.count_distribution(shift.hours, self.work(shift, extension))

    def mean_counts(self, shift: Shift) -> Floats:
        """The mean new patients in each hour of the clock that a `shift` touches."""
        return mean_counts(self.department.productivity_of(shift), shift.hours, self.work(shift))

    def draw_counts(self, shift: Shift, rng: np.random.Generator, times: int) -> Ints:
        """The same at random, from `rng`: a column for each of the `times` that a `shift` is
        worked."""
        model = self.department.productivity_of(shift)
        return saturated_counts(model, rng, shift.hours, self.work(shift), times)

    def seen_after_closing(self, shift: Shift) -> Floats:
        """By hour of the arrivals' cycle: those seen in overtime, at the pace of a `shift`."""
        closed = self.department.arrivals.rates() == 0
        if not self.department.overtime:
            return np.zeros(len(closed))
        return closed / overtime_gap_hours(self.department.productivity_of(shift), shift.hours)

    def leaves_out(self, provider_types: Iterable[str]) -> str:
        """What may decide the waits but is not in the queue, in words; empty if nothing is.

        Args:
            provider_types: Those that the roster may use.
        """
        department, steps = self.department, steps_of(self.department)
        parts = ["the beds"] if department.beds else []
        if any(isinstance(step, Task) and step.staff for step in steps[: assessment_in(steps)]):
            parts.append("the queues before the assessment")
        if department.overtime and not department.arrivals.rates().all():
            parts.append("how long overtime lasts")
        if department.speed_up and department.speed_up.exponent:
            parts.append("that providers work faster when more wait")
        coming = department.class_shares() > 0
        parts += [
            f"that '{name}' does not see every class"
            for name in sorted(set(provider_types))
            if not np.array(department.provider(name).sees)[coming].all()
        ]
        return " and ".join(parts)
