"""The cheapest roster for a linear cost, by dynamic programming over the ordered slots.

The state is the last option of the group and what has been used of each limit. The forward and
backward tables together give the cheapest roster through each option.
"""

from typing import NamedTuple

import numpy as np

from optimizers.arrays import Flags, Floats, Ints
from optimizers.staffing.choices.space import Space
from simed.toolkit import compiled

MAX_TABLE = 20_000_000


class TooManyStates(Exception):
    """The shifts have so many lengths and costs that the tables would not fit."""


class LimitSteps(NamedTuple):
    """A space's limits, as steps from state to state."""

    use_of: Ints
    """`[slot, option]`: a number that options share if they use the same of each limit."""
    steps: Ints
    """`[slot, use, state]`: the next slot's state, or -1."""
    follows: Flags
    """By slot: whether its option may not be below that of the slot before."""


def limit_steps_of(space: Space) -> LimitSteps:
    (uses, least, most), (at_least, at_most) = space.limits, space.yet_to_use
    use_of = np.zeros(space.usable.shape, np.int64)
    layer, steps, widest = [(0,) * len(most)], [], 1
    for slot in range(space.slots):
        numbers: dict[tuple[int, ...], int] = {}
        following: dict[tuple[int, ...], int] = {}
        for option in np.flatnonzero(space.usable[slot]):
            use_of[slot, option] = numbers.setdefault(tuple(uses[slot, option]), len(numbers))
        for use, number in numbers.items():
            used = np.array(layer, np.int64).reshape(len(layer), len(most)) + np.array(
                use, np.int64
            )
            possible = (used + at_least[slot] <= most) & (used + at_most[slot] >= least)
            used = np.maximum(used, most - at_most[slot])  # more room than that is of no use
            for state in np.flatnonzero(possible.all(axis=1)):
                target = following.setdefault(tuple(used[state].tolist()), len(following))
                steps.append((slot, number, state, target))
        layer, widest = list(following), max(widest, len(following))
        if widest * space.usable.sum() > MAX_TABLE:
            raise TooManyStates
    table = np.full((space.slots, use_of.max() + 1, widest), -1)
    *place, target = np.array(steps).T
    table[tuple(place)] = target
    return LimitSteps(use_of, table, space.follows)


@compiled()
def cheapest(cost: Floats, allowed: Flags, limit_steps: LimitSteps) -> tuple[Ints, Floats]:
    """The cheapest roster, and `[slot, option]`: the least cost of any roster that has it."""
    use_of, steps, follows = limit_steps
    slots, states = len(cost), steps.shape[2]
    at_slot, at_option = np.nonzero(allowed)
    first = np.searchsorted(at_slot, np.arange(slots + 1))
    onward = np.full((len(at_slot), states), np.inf)  # this option and all later slots
    best = np.empty(states)
    for slot in range(slots - 1, -1, -1):
        best[:] = np.inf if slot < slots - 1 else 0.0
        later = first[min(slot + 2, slots)] - 1
        for here in range(first[slot + 1] - 1, first[slot] - 1, -1):
            floor = at_option[here] if slot < slots - 1 and follows[slot + 1] else 0
            while later >= first[slot + 1] and at_option[later] >= floor:
                for state in range(states):
                    best[state] = min(best[state], onward[later, state])
                later -= 1
            for state in range(states):
                target = steps[slot, use_of[slot, at_option[here]], state]
                if target >= 0:
                    onward[here, state] = cost[slot, at_option[here]] + best[target]

    through = np.full(cost.shape, np.inf)
    so_far = np.full((len(at_slot), states), np.inf)  # by the state that this option leads to
    for slot in range(slots):
        best[:] = np.inf
        best[0] = np.inf if slot else 0.0
        earlier = first[max(slot - 1, 0)]
        for here in range(first[slot], first[slot + 1]):
            option, lowest = at_option[here], np.inf
            while earlier < first[slot] and (at_option[earlier] <= option or not follows[slot]):
                for state in range(states):
                    best[state] = min(best[state], so_far[earlier, state])
                earlier += 1
            for state in range(states):
                target = steps[slot, use_of[slot, at_option[here]], state]
                if target >= 0:
                    lowest = min(lowest, best[state] + onward[here, state])
                    total = best[state] + cost[slot, option]
                    so_far[here, target] = min(so_far[here, target], total)
            through[slot, option] = lowest

    choice, left = np.zeros(slots, np.int64), 0
    for slot in range(slots if through[0].min() < np.inf else 0):
        here = first[slot]
        while follows[slot] and at_option[here] < choice[slot - 1]:
            here += 1
        here += onward[here : first[slot + 1], left].argmin()
        choice[slot] = at_option[here]
        left = steps[slot, use_of[slot, at_option[here]], left]
    return choice, through
