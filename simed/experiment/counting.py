"""Compiled passes over a trace. In NumPy they would take longer than the simulation."""

import math

import numpy as np

from simed.engines.ticks import HOUR, MINUTE
from simed.jit import compiled
from simed.model.arrays import Floats, Ints

OUTCOMES = ("seen", "lwbs", "unseen")
SEEN, LWBS, UNSEEN = range(3)
WAIT_STEP_MIN = 5
_BINS = 512
_WAIT_STEPS = 48 * 60 // WAIT_STEP_MIN


@compiled()
def count_waits(
    since_monday: Floats, wait: Floats, outcome: Ints, acuity: Ints, targets: Floats, cycle: int
) -> tuple[Floats, Floats, Floats]:
    """Totals by hour of arrival, by class, and of those seen by their wait.

    The first two have rows for the arrivals, LWBS, and minutes waited by the rest. The second
    also has those seen within their target. The last entry of the third holds all longer waits.
    """
    by_hour, by_class = np.zeros((3, cycle)), np.zeros((4, len(targets)))
    by_wait = np.zeros(_WAIT_STEPS + 2)
    hour, hour_ends = 0, 1.0
    for patient in range(len(wait)):
        while since_monday[patient] >= hour_ends:
            hour, hour_ends = (hour + 1) % cycle, hour_ends + 1
        group, left = acuity[patient], outcome[patient] == LWBS
        row, amount = (1, 1.0) if left else (2, wait[patient])
        by_hour[0, hour] += 1
        by_hour[row, hour] += amount
        by_class[0, group] += 1
        by_class[row, group] += amount
        if outcome[patient] == SEEN:
            by_class[3, group] += wait[patient] <= targets[group]
            by_wait[min(math.ceil(wait[patient] / WAIT_STEP_MIN), _WAIT_STEPS + 1)] += 1
    return by_hour, by_class, by_wait


@compiled()
def waits_and_outcomes(
    arrival: Floats, deadline: Floats, seen_at: Floats, end: float
) -> tuple[Floats, Ints]:
    """Minutes until seen, until patience ran out, or until the end of the run."""
    wait, outcome = np.empty(len(arrival)), np.empty(len(arrival), np.int8)
    for patient in range(len(arrival)):
        wait[patient] = (min(seen_at[patient], deadline[patient], end) - arrival[patient]) / MINUTE
        if seen_at[patient] < math.inf:
            outcome[patient] = SEEN
        else:
            outcome[patient] = LWBS if deadline[patient] <= end else UNSEEN
    return wait, outcome


@compiled()
def mean_number_by_hour(starts: Floats, ends: Floats, first_hour: int, hours: int) -> Floats:
    """In each of some hours, the mean number of these spans that are under way."""
    whole, part = np.zeros(hours + 2), np.zeros(hours + 1)
    for span in range(len(starts)):
        if starts[span] < ends[span]:
            start = min(max(starts[span] * (1 / HOUR) - first_hour, 0.0), hours)
            end = min(max(ends[span] * (1 / HOUR) - first_hour, 0.0), hours)
            # Each end counts in full from the hour in which it falls, less the part before it.
            whole[int(start)] += 1
            part[int(start)] -= start - int(start)
            whole[int(end)] -= 1
            part[int(end)] += end - int(end)
    under_way = 0.0
    for hour in range(hours):
        under_way += whole[hour]
        part[hour] = max(0.0, part[hour] + under_way)
    return part[:hours]


@compiled()
def count_by_shift(seen_at: Floats, seen_by: Ints, idle_since: Floats, shifts: int) -> Floats:
    """Rows for each shift's patients, and its idle time before them."""
    totals = np.zeros((2, shifts))
    for patient in range(len(seen_at)):
        if seen_at[patient] < math.inf:
            totals[0, seen_by[patient]] += 1
            totals[1, seen_by[patient]] += seen_at[patient] - idle_since[patient]
    return totals


@compiled()
def count_at_step(
    joined: Floats, began: Floats, ended: Floats, outcome: Ints, end: float
) -> tuple[int, int, float, float]:
    """Of those who stayed to be seen: how many came to a step and how many are still there, and
    their minutes in its queue and after it."""
    patients, unfinished, queueing, in_step = 0, 0, 0.0, 0.0
    for patient in range(len(joined)):
        if joined[patient] < math.inf and outcome[patient] != LWBS:
            patients += 1
            unfinished += ended[patient] == math.inf
            queueing += min(began[patient], end) - joined[patient]
            in_step += min(ended[patient], end) - min(began[patient], end)
    return patients, unfinished, queueing / MINUTE, in_step / MINUTE


def spread_of(values: Floats, outcome: Ints) -> tuple[float, float, float, float, float]:
    """The mean, median, SD, 90th percentile and greatest of those who stayed to be seen."""
    kept, bins, up_to, mean, deviation, greatest = _summarise(values, outcome)
    if not len(kept):
        return math.nan, math.nan, math.nan, math.nan, math.nan
    median, high = (_quantile(kept, bins, up_to, share) for share in (0.5, 0.9))
    return mean, median, deviation, high, greatest


@compiled(error_model="numpy")
def _summarise(values: Floats, outcome: Ints) -> tuple[Floats, Ints, Ints, float, float, float]:
    """Also gives each value a bin, and counts those up to each bin. Bin 0 holds the zeros."""
    count, total, greatest = 0, 0.0, 0.0
    kept = np.empty(len(values))
    for patient in range(len(values)):
        if outcome[patient] != LWBS:
            kept[count] = values[patient]
            count += 1
            total += values[patient]
            greatest = max(greatest, values[patient])
    mean, squares, scale = total / count, 0.0, (_BINS - 1) / max(greatest, 1e-9)
    bins, up_to = np.empty(count, np.uint16), np.zeros(_BINS + 1, np.int64)
    for patient in range(count):
        squares += (kept[patient] - mean) ** 2
        bins[patient] = np.uint16(kept[patient] * scale) + (kept[patient] > 0)
        up_to[bins[patient]] += 1
    for place in range(_BINS):
        up_to[place + 1] += up_to[place]
    return kept[:count], bins, up_to, mean, math.sqrt(squares / (count - 1)), greatest


def _quantile(values: Floats, bins: Ints, up_to: Ints, share: float) -> float:
    """As `np.quantile`, but it sorts only the bins that hold the answer."""
    rank, fraction = divmod(share * (len(values) - 1), 1)
    lower, upper = int(rank), int(rank) + (fraction > 0)
    first, last = up_to.searchsorted((lower, upper), side="right").tolist()
    if last == 0:
        return 0.0
    near, below = (
        np.sort(values[(bins >= first) & (bins <= last)]),
        up_to[first - 1] if first else 0,
    )
    return float(near[lower - below] + fraction * (near[upper - below] - near[lower - below]))
