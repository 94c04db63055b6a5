"""The sampled problem, written out with no cleverness."""

from collections import Counter
from itertools import combinations_with_replacement, product

import numpy as np

import simed
from simed.scenario.solving.methods import Context
from tests.support import small

SHORT_CURVES = {
    3: [2.5, 1.5, 0.5],
    5.5: [2.2, 2, 1.5, 1, 1, 0.6],
    9: [2, 2, 1, 1, 1, 1, 1, 0.5, 0.2],
}


def tiny(method="local-search", *, seed=1, rates=None, shifts=None, **options):
    rates = rates or list(np.random.default_rng(seed).uniform(0, 1.6, 24))
    schedule = {"method": method, "scenarios": 5, "horizon_days": 3, "min_on_duty": 0} | options
    data = small(
        shifts or ["01:00-04:00", "05:00-14:00", "12:00-21:00"],
        arrivals={"per_hour": rates},
        productivity={"method": "hourly", "patients_per_hour": SHORT_CURVES},
        simulation={"seed": seed, "days": 7, "replications": 2},
    )
    data["plans"]["built"] = {"schedule": schedule}
    return data


def sample_of(data):
    scenario = simed.load_scenario(data)
    context = Context.of(scenario)
    context.rosters["current"] = scenario.plans["current"].schedule.solve(context).answer
    return scenario.plans["built"].schedule.sample(context)


def net_arrivals(sample, choice):
    """`[scenario, hour]`"""
    net = np.zeros((sample.paths, 24 * sample.days))
    for scenario in range(sample.paths):
        block, column = divmod(scenario, sample.width)
        net[scenario] = sample.arrivals[block, :, column :: sample.width][:, 1:-1].T.ravel()
        for slot, option in enumerate(choice):
            start, draw = option // sample.space.kinds, sample.capacity.draw_of[slot, option]
            counts = sample.capacity.counts[block, draw, :, column :: sample.width]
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
    starts, hours = np.reshape(shifts, (-1, 2)).T
    return ((np.arange(336)[:, None] / 2 - starts) % 168 < hours).sum(axis=1).min()


def every_choice(space):
    by_group = [
        combinations_with_replacement(
            sorted(space.option(group, s) for s in group.shifts) + [space.off] * group.optional,
            group.size,
        )
        for group in space.groups
    ]
    by_option = [{space.option(group, s): s for s in group.shifts} for group in space.groups]
    for parts in product(*by_group):
        choice, moves, removed, keeps_the_mix = sum(parts, ()), 0, 0, True
        for group, options, shifts in zip(space.groups, parts, by_option, strict=True):
            held = [shifts[option] for option in options if option != space.off]
            if group.was:
                moves += (Counter(held) - Counter(group.was)).total()
                removed += group.size - len(held)
            keeps_the_mix &= not (group.keeps_its_mix and kinds(held) - kinds(group.was))
        roster = keeps_the_mix and space.roster(choice)
        if (
            keeps_the_mix
            and removed == space.remove
            and (space.max_moves is None or moves <= space.max_moves)
            and sum(shift.hours for shift in roster) <= (space.total_hours or np.inf)
            and cost(roster, space.cost_per_hour) <= (space.total_cost or np.inf)
            and not any(rule.shortfall_of(roster).any() for rule in space.rules)
        ):
            yield choice


def kinds(shifts):
    return Counter((s.start_hour % 1, s.hours, s.days, s.provider) for s in shifts)


def cost(roster, prices):
    return sum(shift.hours * prices[shift.provider] * len(shift.days) / 7 for shift in roster)


def optimum(sample):
    return min(map(sample.objective, every_choice(sample.space)))
