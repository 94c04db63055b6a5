"""Both decision processes by plain enumeration, for QuantEcon's DiscreteDP."""

from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
from quantecon.markov import DiscreteDP
from scipy import sparse
from scipy.stats import binom, poisson

CURVES = {
    3: [1.6, 0.9, 0.3],
    4: [1.5, 1.1, 0.7, 0.2],
    5: [1.4, 1.2, 1.0, 0.8, 0.4],
    6: [1.3, 1.3, 1.2, 1.1, 1.0, 0.9],
    9: [1.5, 1, 1, 1, 1, 1, 1, 1, 0.5],
}


def busy(curve, hour):
    """The patient taken at the start, and the Poisson mean of the others."""
    return (1, curve[0] - 1) if hour == 0 else (0, curve[hour])


@cache
def next_queue(rate, sure, mean, staying, cap):
    """`[waiting, waiting an hour later]`"""
    counts = np.arange(45)
    joint = np.outer(poisson.pmf(counts, rate), poisson.pmf(counts, mean)).ravel()
    change = np.subtract.outer(counts, counts + sure).ravel()
    after = [np.bincount(np.clip(w + change, 0, cap), joint, cap + 1) for w in range(cap + 1)]
    queue = np.arange(cap + 1)
    return binom.pmf(queue, queue[:, None], staying) @ np.array(after)


def solve(rates, kinds, depth, duty, chances, cost, *, staying, cap):
    """`duty(hour, outcomes)` and `cost(outcomes)` see this hour's outcome first."""
    cycle = len(rates)
    states = [
        (hour, history)
        for hour in range(cycle)
        for history in product(*(range(kinds[(hour - a) % cycle]) for a in range(1, depth + 1)))
    ]
    number = {state: index for index, state in enumerate(states)}
    rewards, rows, pairs = [], [], []
    for (hour, history), index in number.items():
        for action, by_outcome in enumerate(chances(hour, history)):
            row, paid = defaultdict(float), 0
            for outcome, chance in by_outcome.items():
                recent = (outcome, *history)
                sure, mean = np.sum([(0, 0), *duty(hour, recent)], axis=0)
                later = number[(hour + 1) % cycle, recent[:depth]]
                row[later] += chance * next_queue(rates[hour], int(sure), mean, staying, cap)
                paid += chance * cost(recent)
            blocks = (sparse.kron(sparse.eye(1, len(states), i), block) for i, block in row.items())
            rows.append(sum(blocks))
            rewards += [-waiting - paid for waiting in range(cap + 1)]
            pairs += [(index * (cap + 1) + waiting, action) for waiting in range(cap + 1)]
    problem = DiscreteDP(np.array(rewards), sparse.vstack(rows).tocsr(), 0.99, *np.array(pairs).T)
    result = problem.solve("policy_iteration")
    values, actions = -result.v.reshape(-1, cap + 1), result.sigma.reshape(-1, cap + 1)
    return dict(zip(states, zip(values, actions, strict=True), strict=True))


def extension(rates, shifts, alpha, notice, extra, **options):
    cycle = len(rates)

    def gain(hours):
        return sum(CURVES[hours + extra][hours - notice :]) - sum(CURVES[hours][hours - notice :])

    offers = [[] for _ in range(cycle)]
    able = [i for i, (_, hours) in enumerate(shifts) if hours + extra in CURVES and hours > notice]
    for index in sorted(able, key=lambda i: -gain(shifts[i][1])):
        offers[(sum(shifts[index]) - notice) % cycle].append(index)

    def duty(hour, recent):
        for index, (start, hours) in enumerate(shifts):
            worked = (hour - start) % cycle
            age = worked - (hours - notice)
            decided = offers[(hour - age) % cycle]
            if 0 <= age < len(recent) and index in decided[: recent[age]]:
                yield busy(CURVES[hours + extra], worked)
            elif worked < hours:
                yield busy(CURVES[hours], worked)

    kinds = [len(offered) + 1 for offered in offers]

    def chances(hour, history):
        return [{count: 1.0} for count in range(kinds[hour])]

    return solve(rates, kinds, notice + extra - 1, duty, chances, lambda r: alpha * r[0], **options)


def surge(rates, shifts, alpha, answers, lead, length, pool, **options):
    def duty(hour, recent):
        for start, hours in shifts:
            if (worked := (hour - start) % 24) < hours:
                yield busy(CURVES[hours], worked)
        yield from (busy(CURVES[length], i) for i in range(length) if recent[lead + i])

    def chances(hour, history):
        return [{0: 1.0}, {0: 1 - answers[hour], 1: answers[hour]}][: 1 + (sum(history) < pool)]

    depth = lead + length - 1
    return solve(rates, [2] * 24, depth, duty, chances, lambda r: alpha * r[lead], **options)
