"""The cheapest roster for a linear cost, by dynamic programming over the ordered slots.

The state is the last option and what is left of the budget: hours or, for `like`, shifts of each
length. The forward and backward tables together give the cheapest roster through each option.
"""

import math
from functools import cache

import numpy as np

from optimizers.staffing.space import Space
from simed.errors import InputError
from simed.jit import compiled
from simed.model.arrays import Flags, Floats, Ints

MAX_TABLE = 20_000_000
Budget = tuple[int, ...]


@cache
def budget_steps(space: Space) -> Ints:
    """`[slot, kind, state]`: the next slot's state, or -1. The last kind leaves the slot unused."""
    minutes = [round(60 * hours) for hours in space.lengths]

    def after(left: Budget, kind: int, slots_left: int) -> Budget:
        if space.mix:
            return tuple(n - (kind in (k, len(left))) for k, n in enumerate(left))
        if kind == len(minutes):
            return (0,)
        return (min(left[0] - minutes[kind], slots_left * minutes[-1]),)  # more is of no use

    layer = {space.mix or (math.floor(60 * space.total_hours + 1e-6),): 0}
    steps, widest = [], 1
    for slot in range(space.slots):
        following: dict[Budget, int] = {}
        for left, state in layer.items():
            for kind in range(len(minutes) + (not space.mix)):
                if min(budget := after(left, kind, space.slots - slot - 1)) >= 0:
                    steps.append((slot, kind, state, following.setdefault(budget, len(following))))
        layer, widest = following, max(widest, len(following))
        if widest * space.slots * space.off > MAX_TABLE:
            raise InputError(
                "these shifts have too many different lengths for algorithm: tree. Use fewer "
                "lengths, or method: local-search.",
                at=("like" if space.mix else "hours",),
            )
    table = np.full((space.slots, len(minutes) + 1, widest), -1)
    *place, target = np.array(steps).T
    table[tuple(place)] = target
    return table


@compiled()
def cheapest(cost: Floats, allowed: Flags, steps: Ints) -> tuple[Ints, Floats]:
    """The cheapest roster, and `[slot, option]`: the least cost of any roster that has it."""
    slots, options = cost.shape
    kinds, states = steps.shape[1] - 1, steps.shape[2]
    at_slot, at_option = np.nonzero(allowed)
    first = np.searchsorted(at_slot, np.arange(slots + 1))
    at_kind = np.where(at_option == options - 1, kinds, at_option % kinds)
    onward = np.full((len(at_slot), states), np.inf)  # this option and all later slots
    best = np.empty(states)
    for slot in range(slots - 1, -1, -1):
        best[:] = np.inf if slot < slots - 1 else 0.0
        later = first[min(slot + 2, slots)] - 1
        for here in range(first[slot + 1] - 1, first[slot] - 1, -1):
            while later >= first[slot + 1] and at_option[later] >= at_option[here]:
                for state in range(states):
                    best[state] = min(best[state], onward[later, state])
                later -= 1
            for state in range(states):
                target = steps[slot, at_kind[here], state]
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
            while earlier < first[slot] and at_option[earlier] <= option:
                for state in range(states):
                    best[state] = min(best[state], so_far[earlier, state])
                earlier += 1
            for state in range(states):
                target = steps[slot, at_kind[here], state]
                if target >= 0:
                    lowest = min(lowest, best[state] + onward[here, state])
                    total = best[state] + cost[slot, option]
                    so_far[here, target] = min(so_far[here, target], total)
            through[slot, option] = lowest

    choice, left = np.zeros(slots, np.int64), 0
    for slot in range(slots if through[0].min() < np.inf else 0):
        here = first[slot] + (at_option[first[slot] : first[slot + 1]] < choice.max()).sum()
        here += onward[here : first[slot + 1], left].argmin()
        choice[slot] = at_option[here]
        left = steps[slot, at_kind[here], left]
    return choice, through
