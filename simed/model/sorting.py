"""Sorting arrivals hour by hour. One sort of them all would take a tenth of a replication."""

import numpy as np

from simed.jit import compiled
from simed.model.arrays import Floats, Ints


@compiled()
def times_in_order(counts: Ints, fractions: Floats) -> Floats:
    """`counts[h]` of the fractions belong to hour h. It is quick only while they are few."""
    times = np.empty(len(fractions))
    first = 0
    for hour in range(len(counts)):
        own, placed = fractions[first : first + counts[hour]], times[first:]
        for newest in range(len(own)):
            # Insertion, with no branch for the processor to guess wrong.
            carried = hour + own[newest]
            for place in range(newest):
                earlier = placed[place]
                placed[place], carried = min(earlier, carried), max(earlier, carried)
            placed[newest] = carried
        first += len(own)
    return times
