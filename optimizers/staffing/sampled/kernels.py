"""The sampled hourly queue, compiled and vectorised across paths.

Paths come in blocks of `width`, small enough to stay in the processor's cache. A *series* is
an array `[block, hour of the day, day * width + path]`, with one spare day at each end so
that shifts can cross midnight.
"""

from typing import NamedTuple

import numpy as np

from optimizers.arrays import Floats, Ints
from simed.toolkit import compiled

NO_DRAW = -1


class Capacity(NamedTuple):
    """What each option of each slot can do. Options that differ only in their hour share a draw."""

    counts: Floats
    """`[block, draw, hour of the shift, day * width + path]`, without the last spare day."""
    draw_of: Ints
    """`[slot, option]`, or NO_DRAW."""
    spans: Ints
    """By draw: the hours of the clock that it touches."""


@compiled(fastmath=True)
def take_away(net: Floats, capacity: Capacity, slot: int, option: int, weight: float) -> None:
    """Subtract from a series `weight` times what one shift can do."""
    counts, draw = capacity.counts, capacity.draw_of[slot, option]
    size, start = counts.shape[3], option // (capacity.draw_of.shape[1] // 24)
    width, factor = net.shape[2] - size, np.float32(weight)
    for block in range(len(net) if draw != NO_DRAW else 0):
        for hour in range(capacity.spans[draw]):
            day, clock = divmod(start + hour, 24)
            row, seen = net[block, clock, day * width :], counts[block, draw, hour]
            for i in range(size):
                row[i] -= factor * np.float32(seen[i])


@compiled(fastmath=True)
def queue_sums(net: Floats, width: int, staying: float) -> Floats:
    """Each path's queue, summed over the hours, from arrivals net of capacity."""
    days, rho, lanes = net.shape[2] // width - 2, np.float32(staying), np.uint64(width)
    sums = np.zeros(len(net) * width)
    queue, today = np.empty(width, np.float32), np.empty(width, np.float32)
    for block in range(len(net)):
        # Flat, with unsigned indices: slicing rows this short would cost more than the sums.
        change, total = net[block].ravel(), sums[block * width :]
        queue[:] = 0
        for day in range(1, days + 1):
            today[:] = 0
            for clock in range(24):
                at = np.uint64((clock * (days + 2) + day) * width)
                for i in range(lanes):
                    queue[i] = max(np.float32(0), rho * queue[i] + change[at + i])
                    today[i] += queue[i]
            for i in range(lanes):
                total[i] += today[i]
    return sums


@compiled()
def summed_queues(
    net: Floats, capacity: Capacity, near: Ints, choices: Ints, staying: float
) -> Floats:
    """For each of many rosters, from the `net` of one that is `near` them all."""
    width = net.shape[2] - capacity.counts.shape[3]
    sums, current, held = np.zeros(len(choices)), net.copy(), near.copy()
    for roster in range(len(choices)):
        if width == 1:  # means are not whole numbers, so rounding would add up
            current, held = net.copy(), near.copy()
        for slot in range(len(held)):
            if choices[roster, slot] != held[slot]:
                take_away(current, capacity, slot, held[slot], -1.0)
                held[slot] = choices[roster, slot]
                take_away(current, capacity, slot, held[slot], 1.0)
        for each in queue_sums(current, width, staying):
            sums[roster] += each
    return sums
