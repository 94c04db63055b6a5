"""Who is on duty in each state of the two decision processes. Built once for any alpha."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from optimizers.arrays import Floats
from optimizers.policies.model import Chances, Dynamics, make_hour
from simed import ExtensionTerms, Shift, SurgeTerms
from simed.toolkit import WEEK_HOURS, Department, OneQueue, Roster, cycle_hours, remembered


def cycle_of(roster: Roster, department: Department) -> int:
    return max(cycle_hours(roster), len(department.arrivals.rates()))


def extension_depth(roster: Roster, department: Department, terms: ExtensionTerms) -> int:
    """For how many hours after a decision it still affects capacity, on this roster."""
    offered = [shift for shift in roster if terms.allows(shift, department.productivity_of(shift))]
    return terms.memory_hours + any(round(s.start_hour + s.hours, 6) % 1 for s in offered)


@remembered(4)
def extension_dynamics(roster: Roster, department: Department, terms: ExtensionTerms) -> Dynamics:
    queue, model_of = OneQueue(department), department.productivity_of
    cycle, depth = cycle_of(roster, department), extension_depth(roster, department, terms)

    @cache
    def counts(index: int, extended: bool) -> Floats:
        return queue.count_chances(roster[index], terms if extended else None)

    def hours_before_the_decision(shift: Shift) -> int:
        """Of the clock, counting the one in which the shift starts."""
        return round(shift.start_hour % 1 + terms.decided_after(shift))

    def on_duty(offered: list[int], extended: int, age: int) -> Iterator[Floats]:
        for place, index in enumerate(offered):
            shift_hour = hours_before_the_decision(roster[index]) + age
            yield from counts(index, place < extended)[shift_hour : shift_hour + 1]

    offers, ages = terms.offers(roster, model_of), range(depth + 1)
    settled = [
        counts(index, False)[: hours_before_the_decision(shift)]
        if terms.allows(shift, model_of(shift))
        else counts(index, False)
        for index, shift in enumerate(roster)
    ]
    fixed, hours = _by_hour(roster, settled), []
    for hour, rate in enumerate(_rates(department, cycle)):
        recent = [offers[(hour - age) % WEEK_HOURS] for age in ages]
        by_age = [
            [list(on_duty(offered, extended, age)) for extended in range(len(offered) + 1)]
            for age, offered in enumerate(recent)
        ]
        hours.append(make_hour(rate, fixed[hour], by_age, paid_at=0))
    kinds = tuple(len(offered) + 1 for offered in offers[:cycle])
    return Dynamics(tuple(hours), kinds, depth)


@remembered(4)
def surge_dynamics(roster: Roster, department: Department, terms: SurgeTerms) -> Dynamics:
    queue = OneQueue(department)
    cycle = max(cycle_of(roster, department), len(terms.response_rates))
    fixed = _by_hour(roster, [queue.count_chances(shift) for shift in roster])
    lead = math.floor(terms.lead_hours)  # to the hour of the clock in which they start
    on_the_way: list[list[Chances]] = [[[], []]] * lead
    by_call = [queue.count_chances(terms.shift(hour)) for hour in range(24)]
    hours = []
    for hour, rate in enumerate(_rates(department, cycle)):
        at_work: list[list[Chances]] = [
            [[], [by_call[(hour - lead - worked) % 24][worked]]]
            for worked in range(terms.memory_hours + 1 - lead)
        ]
        hours.append(make_hour(rate, fixed[hour], on_the_way + at_work, paid_at=lead))
    return Dynamics(tuple(hours), (2,) * cycle, terms.memory_hours)


def _rates(department: Department, cycle: int) -> list[float]:
    return np.resize(department.arrivals.rates(), cycle).tolist()


def _by_hour(roster: Roster, counts: list[Floats]) -> list[Chances]:
    """Each shift's hourly counts, laid on the hours of the week."""
    week: list[Chances] = [[] for _ in range(WEEK_HOURS)]
    for shift, by_shift_hour in zip(roster, counts, strict=True):
        for start in shift.week_starts:
            for shift_hour, chances in enumerate(by_shift_hour):
                week[(int(start) + shift_hour) % WEEK_HOURS].append(chances)
    return week
