"""The sampled problem, written out with no cleverness."""

from itertools import combinations_with_replacement

import numpy as np

import simed
from simed.experiment.evaluation import context_of
from tests.support import small

SHORT_CURVES = {
    3: [2.5, 1.5, 0.5],
    5.5: [2.2, 2, 1.5, 1, 1, 0.6],
    9: [2, 2, 1, 1, 1, 1, 1, 0.5, 0.2],
}


def tiny(method="local-search", *, seed=1, rates=None, **options):
    rates = rates or list(np.random.default_rng(seed).uniform(0, 1.6, 24))
    schedule = {"method": method, "scenarios": 5, "horizon_days": 3, "min_on_duty": 0} | options
    data = small(
        ["01:00-04:00", "05:00-14:00", "12:00-21:00"],
        arrivals={"per_hour": rates},
        productivity={"method": "hourly", "patients_per_hour": SHORT_CURVES},
        simulation={"seed": seed, "days": 7, "replications": 2},
    )
    data["plans"]["built"] = {"schedule": schedule}
    return data


def sample_of(data):
    scenario = simed.load_scenario(data)
    context = context_of(scenario)
    context.rosters["current"] = scenario.plans["current"].schedule.solve(context).answer
    return scenario.plans["built"].schedule.sample(context)[0]


def net_arrivals(sample, choice):
    """`[scenario, hour]`"""
    net = np.zeros((sample.scenarios, 24 * sample.days))
    for scenario in range(sample.scenarios):
        block, column = divmod(scenario, sample.width)
        net[scenario] = sample.arrivals[block, :, column :: sample.width][:, 1:-1].T.ravel()
        for slot, option in enumerate(choice):
            start, kind = sample.space.parts(option)
            counts = sample.counts[block, slot, kind, :, column :: sample.width]
            for (hour, day), count in np.ndenumerate(counts):
                if start < 24 and 0 <= (time := 24 * (day - 1) + start + hour) < net.shape[1]:
                    net[scenario, time] -= count
    return net


def mean_queue(sample, choice):
    queue, total = 0, 0
    for change in net_arrivals(sample, choice).T:
        queue = np.maximum(0, sample.staying * queue + change)
        total += queue.mean()
    return total / (24 * sample.days)


def on_duty(roster):
    """The fewest on duty in any half hour of the week."""
    shifts = [(start, shift.hours) for shift in roster for start in shift.week_starts]
    return min(sum((q / 2 - start) % 168 < hours for start, hours in shifts) for q in range(336))


def every_choice(space):
    for choice in combinations_with_replacement(space.options, space.slots):
        roster = space.roster(choice)
        hours = [shift.hours for shift in roster]
        kinds = [simed.Shift(0, shift.hours, shift.days) for shift in roster]
        if space.mix and tuple(map(kinds.count, space.kinds)) != space.mix:
            continue
        if sum(hours) <= space.total_hours and (
            not space.min_on_duty or on_duty(roster) >= space.min_on_duty
        ):
            yield choice


def optimum(sample):
    return min(map(sample.objective, every_choice(sample.space)))
