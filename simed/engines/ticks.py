"""The engines' clock.

Times are whole milliseconds held in floats. Sums of them are exact, so the two engines agree
on every tie, and three 20-minute gaps end exactly on the hour.
"""

import math
from typing import Any

HOUR = 3_600_000.0
MINUTE = 60_000.0
WEEK_MINUTES = 7 * 24 * 60


def next_free(pace: Any, start: float, since: float, work: float) -> float:
    """When work begun at `since` is done, on a shift that began at `start`.

    Numba compiles this too: `pace` is a list in one engine and an array in the other.
    """
    if work <= 0.0:
        return since
    hour = int((since - start) / HOUR)
    while hour < len(pace):
        until = start + (hour + 1) * HOUR
        possible = pace[hour] * (until - since) / HOUR
        if work <= possible:
            return since + float(math.floor(work / pace[hour] * HOUR + 0.5))
        work -= possible
        since = until
        hour += 1
    return math.inf


def minute_of_week(now: float, measured_from: int) -> int:
    """From Monday 00:00. The hour `measured_from` begins a Monday."""
    return (math.floor(now / MINUTE) - 60 * measured_from) % WEEK_MINUTES
