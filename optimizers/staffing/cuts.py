"""Benders cuts, from the subproblem's duals in closed form.

The subproblem is the queue recursion, a linear program. Its optimal duals come from one backward
pass: price[t] = 1 + staying * price[t + 1] where the queue after hour t is positive, else 0. An
option's *worth* is its hourly counts at those prices. For every roster,

    summed queue >= arrivals at those prices - the worth of its shifts,

with equality where the prices were taken. Series are laid out as `kernels` describes.
"""

import numpy as np

from optimizers.staffing.sample import Sample
from optimizers.staffing.space import Choice
from simed.jit import compiled
from simed.model.arrays import Flags, Floats, Ints


def scenario_cuts(sample: Sample, choice: Choice) -> tuple[Floats, Floats]:
    """For each scenario, its priced arrivals and `[slot, option]` worth at this roster."""
    series = np.zeros_like(sample.arrivals)
    set_prices(sample.net(choice), sample.width, sample.staying, series)
    prices = sample.by_scenario(series).astype(float)
    constants = (prices * sample.by_scenario(sample.arrivals)).sum(axis=(1, 2))
    counts = sample.by_scenario(sample.counts)
    since_midnight = np.concatenate([prices[:, :, :-1], prices[:, :, 1:]], axis=1)
    worth = sum(
        np.einsum("std,sjkd->sjtk", since_midnight[:, hour : hour + 24], counts[:, :, :, hour])
        for hour in range(counts.shape[3])
    )
    return constants, np.pad(np.reshape(worth, (*counts.shape[:2], -1)), [(0, 0), (0, 0), (0, 1)])


@compiled(fastmath=True)
def set_prices(net: Floats, width: int, staying: float, prices: Floats) -> float:
    """Fill in the measured days of `prices`, and return the summed queue."""
    days, rho = net.shape[2] // width - 2, np.float32(staying)
    zero, one, lanes = np.float32(0), np.float32(1), np.uint64(width)
    carried = np.empty(width, np.float32)
    total = 0.0
    for block in range(len(net)):
        # Flat, with unsigned indices: slicing rows this short would cost more than the sums.
        change, series = net[block].ravel(), prices[block].ravel()
        carried[:] = 0
        for day in range(1, days + 1):
            for clock in range(24):
                at = np.uint64((clock * (days + 2) + day) * width)
                for i in range(lanes):
                    carried[i] = series[at + i] = max(zero, rho * carried[i] + change[at + i])
        for clock in range(24):
            queues, summed = prices[block, clock], zero
            for i in range(len(queues)):
                summed += queues[i]
            total += float(summed)
        carried[:] = 0
        for day in range(days, 0, -1):
            for clock in range(23, -1, -1):
                at = np.uint64((clock * (days + 2) + day) * width)
                for i in range(lanes):
                    price = one + rho * carried[i]
                    carried[i] = series[at + i] = price if series[at + i] > zero else zero
    return total


@compiled(fastmath=True)
def worth_of(prices: Floats, counts: Floats, spans: Ints, wanted: Flags) -> Floats:
    """`[slot, option]`, summed over the scenarios; 0 where not wanted."""
    size, kinds = counts.shape[4], len(spans)
    width = prices.shape[2] - size
    worth = np.zeros(wanted.shape)
    for block in range(len(prices)):
        for time in range(23 + spans[-1]):  # outermost, so that this row stays in the cache
            row = prices[block, time % 24, time // 24 * width :]
            for slot in range(len(wanted)):
                for kind in range(kinds):
                    for start in range(max(0, time + 1 - spans[kind]), min(24, time + 1)):
                        if wanted[slot, start * kinds + kind]:
                            seen, dot = counts[block, slot, kind, time - start], np.float32(0)
                            for i in range(size):
                                dot += row[i] * np.float32(seen[i])
                            worth[slot, start * kinds + kind] += dot
    return worth


@compiled(fastmath=True)
def move_towards(
    net: Floats, arrivals: Floats, counts: Floats, spans: Ints, shares: Floats, step: float
) -> None:
    """Move `net` a share `step` of the way to that of a roster with these `[slot, option]`."""
    size, kinds = counts.shape[4], len(spans)
    width = net.shape[2] - size
    new, old = np.float32(step), np.float32(1 - step)
    slots, options = np.nonzero(shares[:, :-1])
    for block in range(len(net)):
        for clock in range(24):
            whole, arriving = net[block, clock], arrivals[block, clock]
            for i in range(len(whole)):
                whole[i] = old * whole[i] + new * arriving[i]
            for used in range(len(slots)):
                start, kind = divmod(options[used], kinds)
                hour = clock - start if clock >= start else clock - start + 24
                if hour < spans[kind]:
                    row = whole[width * (clock < start) :]
                    seen = counts[block, slots[used], kind, hour]
                    factor = np.float32(step * shares[slots[used], options[used]])
                    for i in range(size):
                        row[i] -= factor * np.float32(seen[i])
