"""The mean, quantiles and extreme of some minutes, as NumPy gives them but with no sorting."""

import math

from numpy import uint64 as index

from simed.engines.measuring.counts import BINS
from simed.jit import shared_piece
from simed.model.arrays import Floats, Ints


@shared_piece
def spread_of(values: Floats, near: Floats, in_bin: Ints, spread: Floats) -> None:
    """Write the figures of SPREAD for values of 0 or more. `near` and `in_bin` are room to work."""
    count, total, greatest = len(values), 0.0, 0.0
    if count == 0:
        for place in range(len(spread)):
            spread[place] = math.nan
        return
    for value in values:
        total += value
        greatest = max(greatest, value)
    mean, squares, scale = total / count, 0.0, (BINS - 1) / max(greatest, 1e-9)
    for place in range(len(in_bin)):
        in_bin[place] = 0
    for value in values:
        squares += (value - mean) ** 2
        in_bin[index(value * scale)] += 1
    spread[0], spread[2], spread[4] = mean, math.sqrt(squares / (count - 1)), greatest
    spread[1] = _quantile(values, 0.5, scale, near, in_bin)
    spread[3] = _quantile(values, 0.9, scale, near, in_bin)


@shared_piece
def _quantile(values: Floats, share: float, scale: float, near: Floats, in_bin: Ints) -> float:
    """The bins' counts say which few values can hold the answer."""
    exact_rank = share * (len(values) - 1)
    lower, upper = math.floor(exact_rank), math.ceil(exact_rank)
    first_bin, below = 0, 0
    while below + in_bin[first_bin] <= lower:
        below += in_bin[first_bin]
        first_bin += 1
    last_bin, up_to = first_bin, below + in_bin[first_bin]
    while up_to <= upper:
        last_bin += 1
        up_to += in_bin[last_bin]
    found = index(0)
    for value in values:  # every one is written and few are kept, so there is no branch to guess
        near[found] = value
        found += index((first_bin <= value * scale) & (value * scale < last_bin + 1))
    low = _of_rank(near[:found], lower - below)
    return low + (exact_rank - lower) * (_of_rank(near[:found], upper - below) - low)


@shared_piece
def _of_rank(values: Floats, rank: int) -> float:
    """The value that sorting would put at this place, by Hoare's selection. It reorders them."""
    first, last = 0, len(values) - 1
    while first < last:
        pivot, left, right = values[rank], first, last
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < rank:
            first = left
        if rank < left:
            last = right
    return float(values[rank])
