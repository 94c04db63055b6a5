"""Who is on duty in each state of the two decision processes. Built once for any alpha."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from optimizers.policies.model import Counts, Dynamics, make_hour
from simed.cache import remembered
from simed.model.arrays import Floats
from simed.model.clock import WEEK_HOURS
from simed.model.department import Department
from simed.model.productivity import Productivity, work_by_hour
from simed.model.roster import Roster, cycle_hours
from simed.model.terms import ExtensionTerms, SurgeTerms


def cycle_of(roster: Roster, department: Department) -> int:
    return max(cycle_hours(roster), len(department.arrivals.rates()))


@remembered(4)
def extension_dynamics(roster: Roster, department: Department, terms: ExtensionTerms) -> Dynamics:
    model_of, cycle = department.productivity_of, cycle_of(roster, department)

    @cache
    def counts(index: int, extended: bool) -> Floats:
        shift, model = roster[index], model_of(roster[index])
        if not extended:
            return _counts(model, shift.hours)
        return model.count_distribution(shift.hours, terms.work_by_hour(shift, model))

    def on_duty(offered: list[int], extended: int, age: int) -> Iterator[Floats]:
        for place, index in enumerate(offered):
            shift_hour = round(terms.decided_after(roster[index])) + age
            yield from counts(index, place < extended)[shift_hour : shift_hour + 1]

    offers, ages = terms.offers(roster, model_of), range(terms.memory_hours + 1)
    settled = [
        counts(index, False)[: round(terms.decided_after(shift))]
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
    return Dynamics(tuple(hours), kinds, terms.memory_hours)


@remembered(4)
def surge_dynamics(roster: Roster, department: Department, terms: SurgeTerms) -> Dynamics:
    model_of = department.productivity_of
    cycle = max(cycle_of(roster, department), len(terms.response_rates))
    fixed = _by_hour(roster, [_counts(model_of(shift), shift.hours) for shift in roster])
    on_the_way: list[list[Counts]] = [[[], []]] * terms.lead_hours
    by_call = [_counts(model_of(terms.shift(hour)), terms.shift_hours) for hour in range(24)]
    hours = []
    for hour, rate in enumerate(_rates(department, cycle)):
        at_work: list[list[Counts]] = [
            [[], [by_call[(hour - terms.lead_hours - worked) % 24][worked]]]
            for worked in range(terms.shift_hours)
        ]
        hours.append(make_hour(rate, fixed[hour], on_the_way + at_work, paid_at=terms.lead_hours))
    return Dynamics(tuple(hours), (2,) * cycle, terms.memory_hours)


def _counts(model: Productivity, hours: float) -> Floats:
    return model.count_distribution(hours, work_by_hour(model.pace(hours), hours))


def _rates(department: Department, cycle: int) -> list[float]:
    return np.resize(department.arrivals.rates(), cycle).tolist()


def _by_hour(roster: Roster, counts: list[Floats]) -> list[Counts]:
    """Each shift's hourly counts, laid on the hours of the week."""
    week: list[Counts] = [[] for _ in range(WEEK_HOURS)]
    for shift, by_shift_hour in zip(roster, counts, strict=True):
        for start in shift.week_starts:
            for shift_hour, chances in enumerate(by_shift_hour):
                week[(round(start) + shift_hour) % WEEK_HOURS].append(chances)
    return week
