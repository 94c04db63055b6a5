"""The delay that even a patient in an empty department has, for registration and triage.

Of those who find the fewest waiting, some still wait for a provider or a bed. So each waits the
longer of two times: the delay, which is lognormal, and the time until one is free, which is 0 with
some chance and otherwise exponential. Both are fitted together, by maximum likelihood.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

from simed.data.fitting.curves import ObservedQueue
from simed.data.reading.stamps import tick
from simed.model.arrays import Floats, Ints

_QUIETEST, _FEWEST = 0.1, 40
_AT_ONCE = 0.15  # if this share of them wait no time, there is no delay
_SHORTEST_MIN = 1.5
_MOST_OF_THE_WAIT = 0.85


class Delay(NamedTuple):
    """In minutes."""

    mean: float = 0.0
    sd: float = 0.0
    nearly_all_within: float = 0.0


def fit_delay(visits: pd.DataFrame, until: pd.Series) -> Delay:
    """`until` is the seconds to a bed if that is known, and else to the assessment."""
    known = until.notna() & (until >= 0)
    if known.sum() < _FEWEST:
        return Delay()
    arrival, waits = visits.arrival[known].to_numpy(), until[known].to_numpy()
    found = ObservedQueue(arrival, arrival + waits).waiting_before(arrival)
    minutes = waits[found <= np.quantile(found, _QUIETEST)] / 60
    step = max(tick(waits) / 60, 0.5)
    if len(minutes) < _FEWEST or (minutes < step).mean() > _AT_ONCE:
        return Delay()
    centre, spread = _most_likely(*np.unique(np.round(minutes / step), return_counts=True), step)
    mean = math.exp(centre + spread**2 / 2)
    if mean < _SHORTEST_MIN:
        return Delay()
    scale = min(1.0, _MOST_OF_THE_WAIT * visits.wait.mean() / 60 / mean)
    sd, longest = mean * math.sqrt(math.expm1(spread**2)), math.exp(centre + 1.645 * spread)
    return Delay(scale * mean, scale * sd, scale * longest)


def _most_likely(steps: Floats, counts: Ints, step: float) -> tuple[float, float]:
    """The mean and SD of the delay's logarithm."""
    edges = np.maximum(1e-9, step * (steps + np.array([[-0.5], [0.5]])))

    def misfit(values: Floats) -> float:
        centre, spread, chance_free, log_until_free = values
        is_free = 1 - (1 - chance_free) * np.exp(-edges / math.exp(log_until_free))
        low, high = special.ndtr((np.log(edges) - centre) / spread) * is_free
        return float(-counts @ np.log(high - low + 1e-7) / counts.sum())

    waits = np.repeat(np.maximum(steps, 0.5) * step, counts)
    limits = [(-4.0, 7.0), (0.05, 1.2), (0.02, 1.0), (0.0, 7.0)]
    starts = [
        [math.log(np.quantile(waits, q)), 0.5, 2 * q, math.log(waits.mean())]
        for q in (0.05, 0.2, 0.45)
    ]
    fits = [
        optimize.minimize(misfit, np.clip(each, *np.transpose(limits)), bounds=limits)
        for each in starts
    ]
    centre, spread, *_ = min(fits, key=lambda found: found.fun).x
    return float(centre), float(spread)
