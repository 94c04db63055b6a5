"""The engines' clock.

Times are whole milliseconds held in floats. Sums of them are exact, so the two engines agree
on every tie, and three 20-minute gaps end exactly on the hour.
"""

import math
from typing import Any

HOUR = 3_600_000.0
MINUTE = 60_000.0
WEEK_MINUTES = 7 * 24 * 60
_SLOWEST_OVERTIME = 0.1  # so that overtime ends even in an hour whose factor is 0


def next_free(pace: Any, tempo: Any, start: float, since: float, work: float) -> float:
    """When work begun at `since` is done, on a shift that began at `start`.

    `pace` is by hour of the shift, and any `tempo` multiplies it by hour of the run.
    Numba compiles this too: they are lists in one engine and arrays in the other.
    """
    if work <= 0.0:
        return since
    hour = int((since - start) / HOUR)
    while hour < len(pace):
        until = hour_ends = start + (hour + 1) * HOUR
        rate = pace[hour]
        if len(tempo):
            clock = math.floor(since / HOUR)
            until, rate = min(until, (clock + 1) * HOUR), rate * tempo[clock % len(tempo)]
        possible = rate * (until - since) / HOUR
        if work <= possible:
            return since + float(math.floor(work / rate * HOUR + 0.5))
        work -= possible
        since = until
        hour += until == hour_ends
    return math.inf


def overtime_gap(tempo: Any, now: float, work: float) -> float:
    """The time that `work` takes in overtime, at the `tempo` of the hour in which it begins."""
    if len(tempo):
        work /= max(tempo[math.floor(now / HOUR) % len(tempo)], _SLOWEST_OVERTIME)
    return float(math.floor(work))


def minute_of_week(now: float, measured_from: int) -> int:
    """From Monday 00:00. The hour `measured_from` begins a Monday."""
    return (math.floor(now / MINUTE) - 60 * measured_from) % WEEK_MINUTES
