"""Benders cuts, from the subproblem's duals in closed form.

The subproblem is the queue recursion, a linear program. Its optimal duals come from one backward
pass: price[t] = 1 + staying * price[t + 1] where the queue after hour t is positive, else 0. An
option's *worth* is its hourly counts at those prices. For every roster,

    summed queue >= arrivals at those prices - the worth of its shifts,

with equality where the prices were taken. Series are laid out as `kernels` describes.
"""

import numpy as np

from optimizers.arrays import Flags, Floats, Ints
from optimizers.staffing.choices.space import Choice, Choices
from optimizers.staffing.sampled.kernels import NO_DRAW, Capacity
from optimizers.staffing.sampled.sample import Sample
from simed.toolkit import compiled


def path_cuts(sample: Sample, choice: Choice) -> tuple[Floats, Floats]:
    """For each path, its priced arrivals and `[slot, option]` worth at this roster."""
    series = np.zeros_like(sample.arrivals)
    set_prices(sample.net(choice), sample.width, sample.staying, series)
    prices = sample.by_path(series).astype(float)
    constants = (prices * sample.by_path(sample.arrivals)).sum(axis=(1, 2))
    counts, draw_of = sample.by_path(sample.capacity.counts), sample.capacity.draw_of
    since_midnight = np.concatenate([prices[:, :, :-1], prices[:, :, 1:]], axis=1)
    by_draw_and_start = sum(
        np.einsum("std,sjd->sjt", since_midnight[:, hour : hour + 24], counts[:, :, hour])
        for hour in range(counts.shape[2])
    )
    starts = np.arange(draw_of.shape[1]) // sample.space.kinds % 24
    return constants, np.asarray(by_draw_and_start)[:, draw_of, starts] * (draw_of != NO_DRAW)


def lower_bounds(sample: Sample, choice: Choice, net: Floats, others: Choices) -> Floats:
    """Of the objectives of other rosters, from the cut at a roster whose `net` this is."""
    prices, slots = np.zeros_like(net), np.arange(len(choice))
    summed = set_prices(net, sample.width, sample.staying, prices)
    wanted = np.zeros(sample.space.usable.shape, bool)
    wanted[slots, others] = wanted[slots, choice] = True
    worth = worth_of(prices, sample.capacity, wanted)
    gained = (worth - worth[slots, choice, None])[slots, others].sum(axis=1)
    return np.maximum(0, sample.scale * (summed - gained))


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
def worth_of(prices: Floats, capacity: Capacity, wanted: Flags) -> Floats:
    """`[slot, option]`, summed over the paths; 0 where not wanted."""
    counts, size = capacity.counts, capacity.counts.shape[3]
    width, worth = prices.shape[2] - size, np.zeros(wanted.shape)
    listed = _listed(capacity, wanted)
    for block in range(len(prices)):
        for time in range(23 + counts.shape[2]):  # outermost, so that this row stays in the cache
            row = prices[block, time % 24, time // 24 * width :]
            for each in range(len(listed)):
                start, draw = listed[each, 2], listed[each, 3]
                if start <= time < start + capacity.spans[draw]:
                    seen, dot = counts[block, draw, time - start], np.float32(0)
                    for i in range(size):
                        dot += row[i] * np.float32(seen[i])
                    worth[listed[each, 0], listed[each, 1]] += dot
    return worth


@compiled(fastmath=True)
def move_towards(
    net: Floats, arrivals: Floats, capacity: Capacity, shares: Floats, used: Flags, step: float
) -> None:
    """Move `net` a share `step` of the way to that of a roster with these `[slot, option]`.

    `used` is true wherever a share is not 0.
    """
    counts, size = capacity.counts, capacity.counts.shape[3]
    width, new, old = net.shape[2] - size, np.float32(step), np.float32(1 - step)
    listed = _listed(capacity, used)
    for block in range(len(net)):
        for clock in range(24):
            whole, arriving = net[block, clock], arrivals[block, clock]
            for i in range(len(whole)):
                whole[i] = old * whole[i] + new * arriving[i]
            for each in range(len(listed)):
                start, draw = listed[each, 2], listed[each, 3]
                for day in range(2):
                    if 0 <= 24 * day + clock - start < capacity.spans[draw]:
                        row = whole[width * day :]
                        seen = counts[block, draw, 24 * day + clock - start]
                        factor = np.float32(step * shares[listed[each, 0], listed[each, 1]])
                        for i in range(size):
                            row[i] -= factor * np.float32(seen[i])


@compiled()
def _listed(capacity: Capacity, wanted: Flags) -> Ints:
    """A row for each wanted shift: its slot, option, starting hour and draw."""
    listed, count = np.empty((wanted.size, 4), np.int64), 0
    for slot, option in np.ndindex(wanted.shape):
        if wanted[slot, option] and capacity.draw_of[slot, option] != NO_DRAW:
            listed[count, 0], listed[count, 1] = slot, option
            listed[count, 2] = option // (wanted.shape[1] // 24)
            listed[count, 3] = capacity.draw_of[slot, option]
            count += 1
    return listed[:count]
