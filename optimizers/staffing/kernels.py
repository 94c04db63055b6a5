"""The sampled hourly queue, compiled and vectorised across scenarios.

Scenarios come in blocks of `width`, small enough to stay in the processor's cache. A *series* is
an array `[block, hour of the day, day * width + scenario]`, with one spare day at each end so
that shifts can cross midnight. `counts` is `[block, slot, length, hour of the shift, the same]`,
without the last spare day.
"""

import numpy as np

from simed.jit import compiled
from simed.model.arrays import Floats, Ints


@compiled(fastmath=True)
def take_away(net: Floats, counts: Floats, spans: Ints, choice: Ints, weight: float) -> None:
    """Subtract from a series `weight` times what each slot's chosen shift can do."""
    size = counts.shape[4]
    width = net.shape[2] - size
    factor = np.float32(weight)
    for block in range(len(net)):
        for slot in range(len(choice)):
            start, kind = divmod(choice[slot], len(spans))
            for hour in range(spans[kind] if start < 24 else 0):
                day, clock = divmod(start + hour, 24)
                row, seen = net[block, clock, day * width :], counts[block, slot, kind, hour]
                for i in range(size):
                    row[i] -= factor * np.float32(seen[i])


@compiled(fastmath=True)
def queue_sums(net: Floats, width: int, staying: float) -> Floats:
    """Each scenario's queue, summed over the hours, from arrivals net of capacity."""
    sums = np.zeros((len(net), width))
    for block in range(len(net)):
        queue, total = np.zeros(width), sums[block]
        for day in range(1, net.shape[2] // width - 1):
            for clock in range(24):
                row = net[block, clock, day * width :]
                for i in range(width):
                    queue[i] = max(0.0, staying * queue[i] + row[i])
                    total[i] += queue[i]
    return sums.ravel()
